//! What the left mouse button does to the ground: the brushes, and the placing of regions. And the way back.

use std::sync::Arc;

use egui::PointerButton;
use glam::{DVec2, DVec3};

use super::editor::Editor;
use crate::scene::{Cursor, Scene};
use crate::sphere::square_point;
use crate::world::{Brush, MAX_DABS, MAX_REGIONS, Region, Stroke, Touch};
use crate::{Error, LatLon, Planet, World};

pub(super) const RADIUS_M: std::ops::RangeInclusive<f64> = 1.0..=500_000.0;
/// A held brush dabs this often, and a moving one at this share of its radius, but at most so often in a frame.
const DAB_INTERVAL_S: f64 = 0.1;
const DAB_SPACING: f64 = 0.3;
const DABS_PER_FRAME: f64 = 16.0;
/// One dab at full strength lifts by this share of its radius. Beyond so many metres of radius that grows more slowly.
const LIFT: (f64, f64) = (0.08, 2000.0);
/// From lower than this, the brush is as large as from here.
const LOWEST_M: f64 = 12.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Tool {
    #[default]
    Fly,
    Brush(Brush),
    /// A click puts this there.
    Place(Box<Region>),
}

enum Step {
    Stroke(Option<Arc<Stroke>>),
    /// The regions on the other side of the step.
    Regions(Vec<Region>),
}

/// The stroke that is being drawn.
struct Drawing {
    last: DVec3,
    idle_s: f64,
    /// The ground's height where it began.
    level_m: f64,
}

pub(super) struct Tools {
    pub tool: Tool,
    pub radius_m: f64,
    /// From 0 to 1.
    pub strength: f64,
    /// The brush keeps its size in the picture as the camera climbs and sinks.
    pub follows: bool,
    altitude_m: Option<f64>,
    drawing: Option<Drawing>,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The regions after the last step.
    regions: Vec<Region>,
}

impl Tools {
    pub fn new(world: &World) -> Self {
        let (tool, altitude_m, drawing, done, undone) = Default::default();
        let regions = world.regions.clone();
        Self { tool, radius_m: 100.0, strength: 0.5, follows: true, altitude_m, drawing, done, undone, regions }
    }

    /// Starts the history again, for another world.
    pub fn forget(&mut self, world: &World) {
        (self.drawing, self.done, self.undone) = Default::default();
        self.regions.clone_from(&world.regions);
    }

    /// `view` is the part of the window that the panels leave.
    pub fn work(
        &mut self,
        view: &egui::Response,
        scene: &mut Scene,
        editor: &mut Editor,
        step_s: f64,
    ) -> Result<Option<String>, Error> {
        let (world, has_mistake) = (&mut editor.world, editor.mistake.is_some());
        let altitude_m = scene.camera.altitude_m.max(LOWEST_M);
        if self.drawing.is_none() {
            let before = self.altitude_m.replace(altitude_m).unwrap_or(self.radius_m * 4.0);
            self.radius_m *= if self.follows { altitude_m / before } else { 1.0 };
        }
        let (held, pointer) = view.ctx.input(|input| (input.pointer.primary_down(), input.pointer.interact_pos()));
        if !held && world.regions != self.regions {
            self.step(Step::Regions(self.regions.clone()));
            self.regions.clone_from(&world.regions);
        }
        let pressed = (held && view.is_pointer_button_down_on()) || view.clicked_by(PointerButton::Primary);
        let pointer = pointer.filter(|_| self.tool != Tool::Fly && (view.contains_pointer() || pressed));
        let within = pointer.map(|at| (at - view.rect.min) / view.rect.size());
        let under = within.and_then(|within| scene.pick(DVec2::new(within.x.into(), within.y.into())));
        let radius_m = match &self.tool {
            Tool::Place(region) => region.width_m / 2.0,
            _ => self.radius_m(),
        };
        scene.cursor = under.map(|up| Cursor { up, radius_m });

        let mut outcome = Ok(None);
        match (&self.tool, under) {
            (Tool::Brush(_), Some(_)) if pressed && has_mistake => {
                outcome = Err(Error::Invalid("no stroke would show while the world has a mistake".into()));
            }
            (&Tool::Brush(brush), Some(up)) if pressed => {
                outcome = self.paint(brush, up, scene, world, step_s).map(|()| None)
            }
            (Tool::Place(region), Some(up)) if view.clicked_by(PointerButton::Primary) => {
                outcome = place(world, Region { centre: rounded(up), ..(**region).clone() }, scene.planet());
                self.tool = Tool::Fly;
            }
            _ => {}
        }
        self.drawing.take_if(|_| !(held && pressed));
        outcome
    }

    pub fn radius_m(&self) -> f64 {
        self.radius_m.clamp(*RADIUS_M.start(), *RADIUS_M.end())
    }

    fn paint(&mut self, brush: Brush, up: DVec3, scene: &Scene, world: &mut World, step_s: f64) -> Result<(), Error> {
        if world.strokes.iter().map(|stroke| stroke.touches.len()).sum::<usize>() + DABS_PER_FRAME as usize > MAX_DABS {
            return Err(Error::Invalid(format!("the world has reached the limit of {MAX_DABS} dabs")));
        }
        let (strokes, planet) = (Arc::make_mut(&mut world.strokes), scene.planet());
        if self.drawing.is_none() || strokes.is_empty() {
            strokes.push(Arc::new(Stroke { brush, radius_m: round(self.radius_m(), 1e2), touches: Vec::new() }));
            self.step(Step::Stroke(None));
            self.drawing = Some(Drawing { last: up, idle_s: DAB_INTERVAL_S, level_m: scene.lod.ground_m(up) });
        }
        let (Some(drawing), Some(stroke)) = (&mut self.drawing, strokes.last_mut()) else { return Ok(()) };
        let (brush, radius_m) = (stroke.brush, stroke.radius_m);
        drawing.idle_s += step_s;
        let spacings = drawing.last.distance(up) * planet.radius_m() / (DAB_SPACING * radius_m);
        let count = spacings.floor().max(f64::from(drawing.idle_s >= DAB_INTERVAL_S)).min(DABS_PER_FRAME);
        for nth in 1..=count as u32 {
            let place = rounded(drawing.last.lerp(up, f64::from(nth) / count));
            let lift_m = LIFT.0 * radius_m.min(LIFT.1 * (radius_m / LIFT.1).powf(0.25));
            let (amount, [height_m, east, north]) = match brush {
                Brush::Raise | Brush::Lower => (self.strength * lift_m, [-planet.sea_level_m(), 0.0, 0.0]),
                Brush::Flatten => (self.strength, [drawing.level_m, 0.0, 0.0]),
                Brush::Smooth => (self.strength / 2.0, best_plane(scene, place, radius_m)),
            };
            let plane = [round(height_m + planet.sea_level_m(), 1e3), round(east, 1e6), round(north, 1e6)];
            Arc::make_mut(stroke).touches.push(Touch { place, amount: round(amount, 1e4), plane });
        }
        if count > 0.0 {
            (drawing.last, drawing.idle_s) = (up, 0.0);
        }
        Ok(())
    }

    fn step(&mut self, step: Step) {
        self.done.push(step);
        self.undone.clear();
    }

    /// Strokes from an opened file can be undone too.
    pub fn can_undo(&self, world: &World) -> bool {
        !self.done.is_empty() || !world.strokes.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self, world: &mut World) {
        if self.can_undo(world) {
            let step = self.done.pop().unwrap_or(Step::Stroke(None));
            let back = self.take(step, world);
            self.undone.push(back);
        }
    }

    pub fn redo(&mut self, world: &mut World) {
        if let Some(step) = self.undone.pop() {
            let back = self.take(step, world);
            self.done.push(back);
        }
    }

    /// Gives the step that leads back.
    fn take(&mut self, step: Step, world: &mut World) -> Step {
        self.drawing = None;
        match step {
            Step::Stroke(None) => Step::Stroke(Arc::make_mut(&mut world.strokes).pop()),
            Step::Stroke(Some(stroke)) => {
                Arc::make_mut(&mut world.strokes).push(stroke);
                Step::Stroke(None)
            }
            Step::Regions(regions) => {
                self.regions.clone_from(&regions);
                Step::Regions(std::mem::replace(&mut world.regions, regions))
            }
        }
    }
}

/// Gives a warning if strokes will hide it.
pub(super) fn place(world: &mut World, region: Region, planet: &Planet) -> Result<Option<String>, Error> {
    if world.regions.len() >= MAX_REGIONS {
        return Err(Error::Invalid(format!("the world has reached the limit of {MAX_REGIONS} regions")));
    }
    let (centre, width_m) = (region.centre.direction(), region.width_m);
    let hides = |stroke: &Arc<Stroke>| {
        let near = |touch: &Touch| touch.place.direction().distance(centre) * planet.radius_m() < stroke.radius_m;
        matches!(stroke.brush, Brush::Smooth | Brush::Flatten)
            && stroke.radius_m > width_m / 8.0
            && stroke.touches.iter().any(near)
    };
    world.regions.push(region);
    Ok(world
        .strokes
        .iter()
        .any(hides)
        .then(|| "Ground that was smoothed or flattened here lies over the region.".into()))
}

/// Short numbers keep the saved file small.
fn round(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps
}

/// To a millimetre on Earth.
fn rounded(direction: DVec3) -> LatLon {
    let place = LatLon::from_direction(direction);
    LatLon::new(round(place.latitude(), 1e8), round(place.longitude(), 1e8)).unwrap_or(place)
}

/// By least squares, to the drawn ground under a brush: its height, and its slopes east and north.
fn best_plane(scene: &Scene, centre: LatLon, radius_m: f64) -> [f64; 3] {
    let (point, planet_m) = (square_point(centre), scene.planet().radius_m());
    let offsets = (0..49).map(|nth| DVec2::new(f64::from(nth % 7 - 3), f64::from(nth / 7 - 3)) * radius_m / 4.0);
    let (mut count, mut sum, mut moments, mut spread) = (0.0, 0.0, DVec2::ZERO, 0.0);
    for offset in offsets.filter(|offset| offset.length() < 0.85 * radius_m) {
        let height_m = scene.lod.ground_m(point(offset / planet_m));
        (count, sum, moments, spread) =
            (count + 1.0, sum + height_m, moments + offset * height_m, spread + offset.x * offset.x);
    }
    let slopes = (moments / spread).clamp(DVec2::splat(-100.0), DVec2::splat(100.0));
    [sum / count, slopes.x, slopes.y]
}
