//! Exports the land under the camera.

use std::sync::Arc;

use crate::{LatLon, Planet};

#[derive(Default)]
pub(in crate::viewer) struct Exporter {}

impl Exporter {
    pub fn show(&mut self, _ui: &mut egui::Ui, _planet: &Arc<Planet>, _centre: LatLon) {}
}
