//! The floor under a camera: the finest generation's ground or the sea, whichever is higher.

use std::sync::{Arc, Weak};

use glam::DVec3;

use crate::Planet;
use crate::sphere::{FacePoint, TileId};
use crate::terrain::Walker;

pub(super) struct Ground {
    /// It keeps the branch under the camera, so a step costs a tile or two and standing still costs none.
    walker: Walker,
    planet: Weak<Planet>,
}

impl Ground {
    pub fn new() -> Self {
        Self { walker: Walker::new(), planet: Weak::new() }
    }

    /// The floor's distance from the planet's centre.
    pub fn floor_m(&mut self, planet: &Arc<Planet>, direction: DVec3) -> f64 {
        if self.planet.as_ptr() != Arc::as_ptr(planet) {
            self.planet = Arc::downgrade(planet);
            self.walker.forget();
        }
        let point = FacePoint::under(direction);
        let id = TileId::containing(point, planet.terrain.last_level());
        floor_m(planet, self.walker.tile(&planet.terrain, id).ok().map(|tile| tile.heights().sample(id.within(point))))
    }

    /// The same on another planet, leaving the branch alone.
    pub fn glimpse_m(&mut self, planet: &Planet, direction: DVec3) -> f64 {
        floor_m(
            planet,
            self.walker.height(&planet.terrain, FacePoint::under(direction), planet.terrain.last_level()).ok(),
        )
    }
}

/// A height that is not finite counts as the sea's; the worker that meets it reports it.
fn floor_m(planet: &Planet, height: Option<f64>) -> f64 {
    let lowest = if planet.look.sea { 0.0 } else { -planet.relief_limit_m() };
    let height = height.filter(|height| height.is_finite()).map_or(0.0, |height| height - planet.sea_level_m());
    planet.radius_m() + height.clamp(lowest, planet.relief_limit_m())
}
