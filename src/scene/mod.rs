//! A camera and a sun over a planet's tree: all that a frame needs, short of a GPU.
//! The window, `render` and `bench` each drive one of these.

mod camera;
mod flight;
mod ground;
mod journey;
mod options;
mod sun;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use camera::Camera;
pub(crate) use flight::Flight;
use glam::{DQuat, DVec2, DVec3};
use ground::Ground;
pub(crate) use journey::Journey;
pub(crate) use options::{Options, Quality, View};
pub(crate) use sun::Sun;

use crate::forest::{Forest, Garden, Room, Wish};
use crate::lod::{Frame, Lod, ShadowBox, Sight, Store};
use crate::sphere::TILE;
use crate::world::{MAX_ALTITUDE_M, Pose};
use crate::{Error, Planet};

/// The eye keeps this far above the drawn ground, which is more than the near plane reaches.
const CLEARANCE_M: f64 = 0.3;
/// Even a tiny picture has tiles that split this many widths away.
const LEAST_DETAIL: f64 = 1.5;
/// From high up the view holds few levels, so each can be finer: by this factor, reached between these altitudes.
const HIGH_DETAIL: (f64, f64, f64) = (1.7, 4e3, 400e3);
/// Refining gives up after this many rounds, far more than any view has needed.
const MAX_ROUNDS: usize = 5000;

/// The terrain and the plants together keep below this.
const MAX_TRIANGLES: usize = 1_490_000;

/// Where the GPU keeps both tiles and plants.
pub(crate) trait Stores: Store + Garden {}

impl<T: Store + Garden> Stores for T {}

/// What a frame holds and draws.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Load {
    pub cpu_bytes: usize,
    pub gpu_bytes: usize,
    pub triangles: usize,
    pub draws: usize,
}

/// A ring on the ground.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub up: DVec3,
    pub radius_m: f64,
}

pub(crate) struct Scene {
    pub lod: Lod,
    pub forest: Forest,
    pub camera: Camera,
    pub sun: Sun,
    /// The sun keeps its place in the camera's sky, so that no journey ends in the dark.
    pub sun_follows: bool,
    pub options: Options,
    /// The tree stays as it was while the camera flies on.
    pub frozen: bool,
    pub cursor: Option<Cursor>,
    /// The part of the last update that went to the plants.
    pub plants_time: Duration,
    ground: Ground,
    sight: Option<Sight>,
    shadows: Vec<ShadowBox>,
    eye: DVec3,
    size: [u32; 2],
}

impl Scene {
    /// With `lockstep`, a run that waits for the workers between frames repeats exactly.
    pub fn new(planet: Arc<Planet>, pose: Pose, sun: Sun, options: Options, lockstep: bool) -> Result<Self, Error> {
        let camera = Camera::at(pose);
        Ok(Self {
            forest: Forest::new(planet.clone(), Room::within(options.budget_mb))?,
            lod: Lod::new(planet, options.settings(lockstep))?,
            camera,
            sun,
            sun_follows: true,
            options,
            frozen: false,
            cursor: None,
            plants_time: Duration::ZERO,
            ground: Ground::new(),
            sight: None,
            shadows: Vec::new(),
            eye: camera.up,
            size: [1, 1],
        })
    }

    pub fn planet(&self) -> &Arc<Planet> {
        self.lod.planet()
    }

    /// Starts the tree again from its roots, for new options or a new and empty store.
    pub fn replant(&mut self, options: Options, store: &mut dyn Stores) -> Result<(), Error> {
        let planet = self.lod.next_planet().unwrap_or(self.planet()).clone();
        self.lod = Lod::new(planet, options.settings(self.lod.settings().lockstep))?;
        self.forest = Forest::new(self.planet().clone(), Room::within(options.budget_mb))?;
        self.options = options;
        store.resize(&[]);
        store.open(None);
        Ok(())
    }

    pub fn set_options(&mut self, options: Options, store: &mut dyn Stores) -> Result<(), Error> {
        if options.settings(self.lod.settings().lockstep) != self.lod.settings() {
            return self.replant(options, store);
        }
        self.options = options;
        Ok(())
    }

    /// Puts the camera somewhere else, at the same altitude above whatever ground is there.
    pub fn place_camera(&mut self, camera: Camera) {
        if self.sun_follows {
            self.sun.0 = (DQuat::from_rotation_arc(self.camera.up, camera.up) * self.sun.0).normalize();
        }
        self.camera = Camera { altitude_m: camera.altitude_m.clamp(0.0, MAX_ALTITUDE_M), ..camera };
    }

    /// Like [`Scene::place_camera`], but the camera holds its level over hills and valleys, and rises only to keep `least_m`.
    pub fn fly_camera(&mut self, camera: Camera, least_m: f64) {
        let before = self.floor_m();
        self.place_camera(camera);
        self.camera.altitude_m = (self.camera.altitude_m + before - self.floor_m()).max(least_m);
    }

    /// The distance from the planet's centre to the ground or the sea under the camera.
    pub fn floor_m(&mut self) -> f64 {
        self.ground.floor_m(self.lod.planet(), &self.camera)
    }

    /// One frame's work on the terrain and the plants, for a picture of `size` pixels, `step_s` seconds after the last.
    pub fn update(&mut self, store: &mut dyn Stores, size: [u32; 2], step_s: f32) {
        self.lod.receive(store);
        let (camera, recipe) = (self.camera, self.options.quality.recipe());
        let focus = camera.up * (self.floor_m() + camera.altitude_m);
        let sea = self.planet().look.sea && self.options.view != View::Mask;
        let mut drawn_m = self.lod.underfoot(camera.up, sea).1;
        if self.lod.figures().lag > 1.0 {
            // While tiles are late, the next tile's ground may stand higher than this one's, right beside the eye.
            for step in [camera.ahead, -camera.ahead, camera.right(), -camera.right()] {
                drawn_m = drawn_m.max(self.lod.underfoot((focus + step).normalize(), sea).1);
            }
        }
        self.eye = camera.up * focus.length().max(self.planet().radius_m() + drawn_m + CLEARANCE_M);
        self.size = size;

        let lines = f64::from(size[1]);
        let focal_px = Camera::focal_px(lines.max((lines * recipe.full_detail_lines).sqrt()));
        let (most, from_m, to_m) = HIGH_DETAIL;
        let height = ((camera.altitude_m / from_m).ln() / (to_m / from_m).ln()).clamp(0.0, 1.0);
        let detail =
            (focal_px / (TILE as f64 * recipe.cell_px)).max(LEAST_DETAIL) * most.powf(height) * self.options.detail;
        let live = Sight { focus, eye: self.eye, sides: camera.sides(size), detail, sea };
        let sight = self.sight.filter(|_| self.frozen).map_or(live, |frozen| Sight { sea, ..frozen });
        self.sight = Some(sight);

        let boxes = if self.options.view == View::Shaded && !self.frozen { recipe.shadow_boxes } else { 0 };
        self.sun.shadow_boxes(&camera, self.eye, boxes, recipe.shadow_texels, &mut self.shadows);
        let next_floor =
            self.lod.next_planet().filter(|_| !self.frozen).map(|next| self.ground.glimpse_m(next, &camera));
        let next_focus = next_floor.map(|floor_m| camera.up * (floor_m + camera.altitude_m));
        self.lod.select(&Frame { sight, next_focus, camera: self.eye, shadows: &self.shadows, step_s });

        let start = Instant::now();
        let triangles = recipe.plant_triangles.min(MAX_TRIANGLES.saturating_sub(self.lod.draws().triangles));
        let reach_m = |shadow: &ShadowBox| (shadow.centre.distance(self.eye) + 2.0 * shadow.half_width_m) as f32;
        let box_reaches_m = std::array::from_fn(|nth| self.shadows.get(nth).map_or(0.0, reach_m));
        let wish = Wish { sight, camera: self.eye, ranges: recipe.plants, triangles, box_reaches_m, step_s };
        self.forest.update(
            &self.lod,
            Some(wish).filter(|_| self.options.plants && self.options.view == View::Shaded),
            store,
        );
        self.plants_time = start.elapsed();
    }

    /// Sets the threads on what the last frame asked for. See [`Lod::wake_workers`].
    pub fn wake_workers(&self) {
        self.lod.wake_workers();
        self.forest.wake();
    }

    /// Waits for what the last frame asked for.
    pub fn wait(&self) {
        self.forest.wake();
        self.lod.wait();
        self.forest.wait();
    }

    /// Whether the next frame would be the same as the last.
    pub fn is_steady(&self) -> bool {
        self.lod.is_steady() && self.forest.is_steady()
    }

    /// The first tile or species that could not be made since the last call.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.lod.take_failure().or_else(|| self.forest.take_failure())
    }

    pub fn plant_load(&self) -> Load {
        let (forest, lists) = (&self.forest, self.forest.lists());
        Load {
            cpu_bytes: forest.cpu_bytes(),
            gpu_bytes: forest.gpu_bytes(),
            triangles: lists.triangles(),
            draws: lists.draws(),
        }
    }

    /// Without the sky.
    pub fn load(&self) -> Load {
        let (plants, figures, draws) = (self.plant_load(), self.lod.figures(), self.lod.draws());
        Load {
            cpu_bytes: plants.cpu_bytes + figures.cpu_bytes,
            gpu_bytes: plants.gpu_bytes + figures.gpu_bytes,
            triangles: plants.triangles + draws.triangles,
            draws: plants.draws + draws.draws.len(),
        }
    }

    /// Updates until the view has all its tiles and plants. `between` runs after each round.
    pub fn refine<S: Stores>(
        &mut self,
        store: &mut S,
        size: [u32; 2],
        mut between: impl FnMut(&mut S),
    ) -> Result<(), Error> {
        for _ in 0..MAX_ROUNDS {
            self.update(store, size, f32::INFINITY);
            between(store);
            if let Some(failure) = self.take_failure() {
                return Err(failure);
            }
            if self.is_steady() {
                return Ok(());
            }
            self.wait();
        }
        Err(Error::Invalid(format!("the view was still changing after {MAX_ROUNDS} rounds of refinement")))
    }

    /// The distance from the planet's centre to the drawn ground or the sea.
    pub fn surface_m(&self, direction: DVec3) -> f64 {
        self.planet().radius_m() + self.lod.ground_m(direction).max(if self.planet().look.sea { 0.0 } else { f64::MIN })
    }

    /// The direction of the ground that the last frame showed at a point, from 0 to 1 across and down the picture.
    pub fn pick(&self, within: DVec2) -> Option<DVec3> {
        let ([right, up, forward], at) = (self.camera.axes(), (2.0 * within - 1.0) * Camera::half_extent(self.size));
        let ray = (forward + right * at.x - up * at.y).normalize();
        let point = |distance_m: f64| self.eye + ray * distance_m;
        let above_m = |distance_m| point(distance_m).length() - self.surface_m(point(distance_m).normalize());
        let (mut near, mut far) = (0.0, 0.0);
        while let clear_m @ 0.0.. = above_m(far) {
            (near, far) = (far, far + (0.5 * clear_m).max(0.01 * far).max(0.05));
            if far > 2.0 * self.eye.length() {
                return None;
            }
        }
        for _ in 0..20 {
            let middle = (near + far) / 2.0;
            *if above_m(middle) < 0.0 { &mut far } else { &mut near } = middle;
        }
        point(far).try_normalize()
    }

    /// Where the last frame was seen from, in metres from the planet's centre.
    pub fn eye(&self) -> DVec3 {
        self.eye
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub fn sight(&self) -> Option<&Sight> {
        self.sight.as_ref()
    }

    pub fn shadow_boxes(&self) -> &[ShadowBox] {
        &self.shadows
    }

    /// The width of the finest cells that are drawn under the camera.
    pub fn cell_underfoot_m(&self) -> f64 {
        self.planet().cell_m(self.lod.underfoot(self.camera.up, false).0)
    }
}
