//! The plants around the camera: which plots exist, and what a frame draws of them.
//!
//! `plot` says where plants stand and `model` what they look like. The `nursery` makes both, off the main thread.
//! Plots follow the terrain's tree, so plants stand only on ground that is drawn about as finely as they were set.

mod impostor;
mod lists;
mod model;
mod nursery;
mod plot;
mod plots;
mod pool;
mod room;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::DVec3;
pub(crate) use impostor::{MARGIN, VIEW_STEP, VIEWS, levels as impostor_levels, size as impostor_size};
use lists::{Eye, Frame, Seen};
pub(crate) use lists::{GROWING, HANDOVER, Lists, Ranges, Run, SHADOW_BOXES, SHEAF, Sheaf, WHOLE};
pub(crate) use model::{MODELS, Model, Shape, TALL_MODELS, VARIANTS, first_triangle};
use nursery::{Crop, Harvest, Job, Nursery};
use plot::{Grade, Layer, Planting, SPARSE};
pub(crate) use plot::{MAX_PLANTS, PLACE_BITS, SIZES, Seedling};
use plots::Plots;
pub(crate) use pool::RUN;
pub(crate) use room::{Garden, Room};

use crate::lod::{Lod, Sight};
use crate::terrain::Walker;
use crate::{Error, Planet};

/// Seconds in which a new plot's plants grow up.
const FADE_S: f32 = 0.35;
/// Plots within this distance get exact heights, and keep their plants on the CPU for the meshes.
const EXACT_M: f32 = 260.0;
/// A plot is filled in when this share of a sparse one shows, well before the rest is missed.
const FILL_AT: f32 = 0.75;
/// Plots that are out of view are made only this near, and after the others.
const BEHIND_M: f32 = 1000.0;
/// No quality shows trees from farther.
pub(crate) const FARTHEST_M: f32 = 5000.0;
/// With more dabs than this, all plots are made again.
const MAX_DISCS: usize = 256;

/// What one frame asks of the forest.
#[derive(Clone, Copy)]
pub(crate) struct Wish {
    pub sight: Sight,
    /// The point that instances are relative to.
    pub camera: DVec3,
    pub ranges: Ranges,
    pub triangles: usize,
    /// How far each of the nearest shadow boxes reaches, or 0 if there is none.
    pub box_reaches_m: [f32; SHADOW_BOXES],
    pub step_s: f32,
}

pub(crate) struct Forest {
    room: Room,
    planet: Arc<Planet>,
    nursery: Nursery,
    plots: Plots,
    /// Whether the garden's textures exist. They are made for the first plant.
    is_open: bool,
    has_walked: bool,
    shapes: [Shape; MODELS],
    /// Whether each model is that of the world's grammar.
    current: [bool; MODELS],
    seen: [Vec<Seen>; 2],
    jobs: Vec<(u32, Job)>,
    lists: Lists,
    frame: u64,
    steady: bool,
    failure: Option<Error>,
}

impl Forest {
    pub fn new(planet: Arc<Planet>, room: Room) -> Result<Self, Error> {
        let (is_open, has_walked, shapes, current, seen, jobs, lists, frame, failure) = Default::default();
        let (nursery, plots) = (Nursery::new(room.texels)?, Plots::new(room.rows, room.plots));
        Ok(Self {
            room,
            planet,
            nursery,
            plots,
            is_open,
            has_walked,
            shapes,
            current,
            seen,
            jobs,
            lists,
            frame,
            steady: true,
            failure,
        })
    }

    /// Takes in what the nursery has made, chooses what to draw and asks for what is missing. Without a wish, it shows nothing.
    pub fn update(&mut self, lod: &Lod, wish: Option<Wish>, garden: &mut dyn Garden) {
        self.follow(lod.planet());
        self.plots.forget_cramped(self.frame);
        self.nursery.collect().into_iter().for_each(|harvest| self.admit(harvest, garden));
        self.jobs.clear();
        self.frame += 1;
        self.steady = true;
        let Some(wish) = wish.filter(|_| self.planet.look.rain > 0.0 && self.room.rows > 0) else {
            return self.lists.clear();
        };
        let mut ranges = Ranges { trees: wish.ranges.trees.min(FARTHEST_M * self.room.reach()), ..wish.ranges };
        ranges.trees = ranges.trees.min(self.look_at(lod, &wish, Layer::Tall, ranges.trees));
        ranges.herbs = ranges.herbs.min(self.look_at(lod, &wish, Layer::Low, ranges.herbs));
        if self.is_open {
            self.jobs.extend((0..MODELS).filter(|&model| !self.current[model]).map(|model| (0, Job::Model(model))));
        }
        self.jobs.sort_unstable();
        self.nursery.request(&self.planet, self.jobs.iter().take(2 * nursery::WAITING).map(|job| job.1));
        self.has_walked |= !self.jobs.is_empty();

        let eye = Eye { position: wish.camera, sides: wish.sight.sides.map(|side| side.as_vec3()) };
        let (before, Wish { triangles, box_reaches_m, .. }) = (self.lists.ranges, wish);
        let frame =
            Frame { eye, plots: &self.plots.all, seen: &self.seen, shapes: &self.shapes, triangles, box_reaches_m };
        self.lists.build(&frame, ranges, wish.step_s);
        self.steady &= self.jobs.is_empty() && self.lists.ranges == before;
    }

    /// Notes the plots of a layer that are within range, and those that are missing. Gives the range that the tree allows.
    fn look_at(&mut self, lod: &Lod, wish: &Wish, layer: Layer, wanted_m: f32) -> f32 {
        let (level, seen) = (layer.level(&self.planet), &mut self.seen[layer as usize]);
        let range_m = wanted_m.min(lod.range_m(level - 1));
        let has_models = self.shapes.iter().all(|shape| shape.top_m > 0.0);
        let height_m = if layer == Layer::Tall { tallest_m(&self.shapes) } else { 1.0 };
        seen.clear();
        lod.for_each_tile(level, range_m, height_m, &mut |id, distance_m, in_view| {
            if !in_view && distance_m > BEHIND_M * self.room.reach() {
                return;
            }
            let grade = match layer {
                Layer::Tall if distance_m > EXACT_M && lists::share(distance_m, range_m) < FILL_AT * SPARSE => {
                    Grade::Sparse
                }
                Layer::Tall if distance_m > EXACT_M => Grade::Full,
                _ => Grade::Exact,
            };
            let place = self.plots.place((layer, id));
            if place.is_none_or(|place| self.plots.all[place].grade < Some(grade)) {
                let urgency = distance_m + if in_view { 0.0 } else { BEHIND_M };
                self.jobs.push((urgency.to_bits(), Job::Plot(layer, id, grade)));
            }
            let Some(place) = place else { return };
            let plot = &mut self.plots.all[place];
            plot.needed = self.frame;
            if plot.bed.runs > 0 && has_models {
                self.steady &= plot.shown == 1.0;
                plot.shown = (plot.shown + wish.step_s / FADE_S).min(1.0);
                seen.push(Seen { plot: place, distance_m, in_view });
            }
        });
        seen.sort_unstable_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
        range_m
    }

    /// Plots that strokes have touched stay until their successors come. After any other change they go at once.
    fn follow(&mut self, planet: &Arc<Planet>) {
        if Arc::ptr_eq(planet, &self.planet) {
            return;
        }
        let discs = planet.differences(&self.planet).map(|discs| discs.take(MAX_DISCS + 1).collect::<Vec<_>>());
        self.plots.retain(|plot| {
            let (Some(discs), own) = (&discs, plot.key.1.disc()) else { return false };
            plot.grade.take_if(|_| discs.len() > MAX_DISCS || discs.iter().any(|disc| disc.meets(own)));
            plot.grade.is_some() || plot.needed == self.frame
        });
        for (number, current) in self.current.iter_mut().enumerate() {
            *current &= model::grammar(planet.world(), number) == model::grammar(self.planet.world(), number);
        }
        self.planet = planet.clone();
    }

    fn admit(&mut self, Harvest { planet, job, crop }: Harvest, garden: &mut dyn Garden) {
        let crop = crop.map_err(|failure| Some(failure).filter(|_| Arc::ptr_eq(&planet, &self.planet)));
        match (job, crop) {
            (Job::Model(number), _)
                if model::grammar(planet.world(), number) != model::grammar(self.planet.world(), number) => {}
            (Job::Model(number), Ok(Crop::Model(model))) => {
                (self.shapes[number], self.current[number]) = (model.shape, true);
                garden.write_model(&model);
            }
            (Job::Model(number), failure) => {
                // The last good model stays. Without one, the species shows nothing.
                self.shapes[number].top_m = self.shapes[number].top_m.max(f32::MIN_POSITIVE);
                self.current[number] = true;
                self.failure = self.failure.take().or(failure.err().flatten());
            }
            // A plot of the planet before the last stroke is still newer than the one that shows.
            (Job::Plot(layer, id, grade), crop) if planet.differences(&self.planet).is_some() => {
                let planting = if let Ok(Crop::Plot(planting)) = crop { planting } else { Planting::default() };
                let grade = Arc::ptr_eq(&planet, &self.planet).then_some(grade);
                if !planting.plants.is_empty() && !std::mem::replace(&mut self.is_open, true) {
                    garden.open(Some(self.room));
                }
                self.plots.insert((layer, id), grade, planting, self.frame, garden);
            }
            (Job::Plot(..), _) => {}
        }
    }

    /// As [`Lod::wake_workers`].
    pub fn wake(&self) {
        self.nursery.wake();
    }

    pub fn wait(&self) {
        self.nursery.wait();
    }

    /// Whether the next frame would be the same as the last.
    pub fn is_steady(&self) -> bool {
        self.steady
    }

    /// The first species that could not be grown since the last call.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub fn lists(&self) -> &Lists {
        &self.lists
    }

    pub fn shapes(&self) -> &[Shape; MODELS] {
        &self.shapes
    }

    /// Whether models are being made. Their working memory is counted all that time.
    pub fn is_growing(&self) -> bool {
        self.is_open && self.current.contains(&false)
    }

    pub fn cpu_bytes(&self) -> usize {
        let seen: usize = self.seen.iter().map(|seen| seen.capacity() * size_of::<Seen>()).sum();
        let growing = if self.is_growing() { self.room.growing_bytes() } else { 0 };
        let walker = if self.has_walked { Walker::bytes(&self.planet.terrain) } else { 0 };
        self.plots.bytes()
            + seen
            + self.jobs.capacity() * size_of::<(u32, Job)>()
            + self.lists.bytes()
            + growing
            + walker
    }

    pub fn gpu_bytes(&self) -> usize {
        if self.is_open { self.room.gpu_bytes() } else { 0 }
    }
}

fn tallest_m(shapes: &[Shape]) -> f32 {
    shapes.iter().map(|shape| shape.top_m.max(shape.radius_m) * SIZES.1).fold(0.0, f32::max)
}
