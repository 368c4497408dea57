//! The plant lab: a grammar, its sliders and its picture.

use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Lab {}

impl Lab {
    /// Fills `ui`. `species` has the grammars of the world's species that were edited, by name.
    pub fn show(&mut self, _ui: &mut egui::Ui, _species: &mut BTreeMap<String, String>) {}
}
