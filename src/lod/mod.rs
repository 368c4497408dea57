//! Which nodes exist. Six quadtrees expand towards the camera and contract behind it, within a budget.
//!
//! Each frame calls [`Lod::receive`], [`Lod::select`] and [`Lod::wake_workers`]. None waits for a worker.

mod bintree;
mod budget;
mod corners;
mod draws;
mod intake;
mod mesh;
mod nodes;
mod pack;
mod parents;
mod probe;
mod retouch;
mod select;
mod sight;
#[cfg(test)]
mod tests;
mod workers;

use std::sync::Arc;

pub(crate) use bintree::VERTEX_BITS;
use budget::Budget;
pub(crate) use budget::{DEFAULT_BUDGET_MB, MAX_BUDGET_MB, MB, MIN_BUDGET_MB};
pub(crate) use draws::{BUNDLE, Draw, Draws, Instance, SHADOW_STEP, Shape};
use glam::{DVec3, Vec3, Vec4};
pub(crate) use mesh::{GRID, Mesher, Meshing, PARENT_GRID, QUADS, SKIRT, strip_indices};
pub(crate) use nodes::{MESH_COLUMNS, NoStore, PAGE_COLUMNS, Slot, Store};
use nodes::{Moment, Nodes};
pub(crate) use pack::{
    BLOCK_HEIGHT, BLOCK_WIDTH, FIRST_TRIANGLE, MESH_WIDTH, Packed, Packer, SLOPE_KNEE, VALLEY_RANGE, mesh_words,
};
use retouch::Retouch;
use select::{Selection, Walk};
use sight::Lens;
pub(crate) use sight::{MAX_SHADOW_BOXES, ShadowBox, Sight};
use workers::{Delivery, Request, Source, Workers};

use crate::sphere::{TILE, TileId};
use crate::{Error, Planet};

/// The share of the slots that is held back for the first tree of another planet.
const RESERVE: usize = 5;
/// That first tree has at most this detail, so that a slider gets an answer within a few frames.
const DRAFT_DETAIL: f64 = 1.6;
/// Detail drops while the load is above the first share of what is allowed, and returns while it is below the second.
const LOAD: (f64, f64) = (0.95, 0.75);
const DETAIL_STEP: (f64, f64) = (0.97, 1.01);
const MIN_DETAIL: f64 = 0.3;
const MAX_TRIANGLES: usize = 1_450_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub budget_bytes: usize,
    /// The part of it that plants get, apart from their walker.
    pub plant_bytes: usize,
    pub meshing: Meshing,
    /// The workers make only what a frame asks for, so that a run which waits for them repeats exactly.
    pub lockstep: bool,
}

/// The state of the tree. All of it is counted, none estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub nodes: usize,
    pub per_level: [usize; 32],
    pub cpu_bytes: usize,
    pub gpu_bytes: usize,
    pub tiles_generated: u64,
    /// In the last frame.
    pub uploads: usize,
    /// The most levels by which ground on the screen is coarser than it should be.
    pub lag: f32,
    /// The share of the wanted detail that the budget and the limit on triangles allow.
    pub detail_share: f64,
}

impl Figures {
    pub fn heights(&self) -> usize {
        self.nodes * TILE * TILE
    }
}

struct Tree {
    source: Source,
    roots: [Option<Slot>; 6],
    deepest_m: f32,
}

impl Tree {
    fn new(source: Source) -> Self {
        Self { source, roots: [None; 6], deepest_m: f32::MAX }
    }

    fn lens(&self, sight: Sight) -> Lens {
        Lens::new(&self.source.planet, sight, self.deepest_m)
    }
}

pub(crate) struct Lod {
    settings: Settings,
    budget: Budget,
    capacity: usize,
    nodes: Nodes,
    shown: Tree,
    /// Another planet's tree. It takes over when it is whole, so the picture is never blank or a mix of the two.
    draft: Option<Tree>,
    retouch: Option<Retouch>,
    workers: Workers,
    deliveries: Vec<Delivery>,
    selection: Selection,
    draft_selection: Selection,
    draws: Draws,
    lens: Option<Lens>,
    now: Moment,
    swept: usize,
    /// How many more nodes the growing tree may have.
    room: usize,
    steady: bool,
    pool_bytes: usize,
    figures: Figures,
    failure: Option<Error>,
}

impl Lod {
    /// Waits for the six roots, so that the first frame has a planet to draw.
    pub fn new(planet: Arc<Planet>, settings: Settings) -> Result<Self, Error> {
        let budget = Budget::new(settings, &planet);
        let source = Source {
            planet,
            meshing: settings.meshing,
            epoch: 0,
            #[cfg(test)]
            panic_at: None,
        };
        let mut lod = Self {
            settings,
            budget,
            capacity: budget.slots().map_err(too_small)?,
            nodes: Nodes::default(),
            shown: Tree::new(source),
            draft: None,
            retouch: None,
            workers: Workers::new(budget.workers)?,
            deliveries: Vec::new(),
            selection: Selection::default(),
            draft_selection: Selection::default(),
            draws: Draws::default(),
            lens: None,
            now: Moment::default(),
            swept: 0,
            room: 6,
            steady: false,
            pool_bytes: 0,
            figures: Figures { detail_share: 1.0, ..Figures::default() },
            failure: None,
        };
        lod.provide();
        lod.workers.request(&lod.shown.source, &[0, 1, 2, 3, 4, 5].map(TileId::root).map(Request::at_once), None);
        lod.wait();
        Ok(lod)
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The planet that is drawn.
    pub fn planet(&self) -> &Arc<Planet> {
        &self.shown.source.planet
    }

    /// The planet that will be drawn as soon as its tiles have come.
    pub fn next_planet(&self) -> Option<&Arc<Planet>> {
        self.draft.as_ref().map(|draft| &draft.source.planet).or(self.retouch.as_ref().map(|next| &next.source.planet))
    }

    pub fn change_planet(&mut self, planet: Arc<Planet>, store: &mut dyn Store) -> Result<(), Error> {
        if self.shown.roots.contains(&None) {
            self.receive(store);
        }
        let budget = self.budget.with(&planet);
        match budget.slots() {
            Ok(capacity) if capacity >= self.nodes.slots() => (self.budget, self.capacity) = (budget, capacity),
            // The new grammar needs memory that is now in pages.
            _ => {
                *self = Self::new(planet, self.settings)?;
                store.resize(&[]);
                return Ok(());
            }
        }
        self.cancel_retouch();
        if self.draft.is_some() || !self.begin_retouch(&planet) {
            let epoch = self.draft.as_ref().unwrap_or(&self.shown).source.epoch + 1;
            let draft = Tree::new(Source { planet, epoch, ..self.shown.source.clone() });
            if let Some(old) = self.draft.replace(draft) {
                self.fell(old);
            }
        }
        self.provide();
        (self.steady, self.room) = (false, 0);
        Ok(())
    }

    fn fell(&mut self, tree: Tree) {
        tree.roots.into_iter().flatten().for_each(|root| self.nodes.remove(root));
    }

    fn provide(&mut self) {
        let slots = self.nodes.slots();
        self.pool_bytes = self.workers.provide(self.settings.meshing, Budget::blanks(slots), self.budget.planes(slots));
    }

    /// Chooses what to draw and asks for what is missing.
    pub fn select(&mut self, frame: &Frame) {
        let travelled_m = self.lens.map_or(0.0, |last| last.offset(frame.sight.focus).length().into());
        self.now = Moment { frame: self.now.frame + 1, odometer_m: self.now.odometer_m + travelled_m };
        let detail = (frame.sight.detail * self.figures.detail_share).max(MIN_DETAIL);
        let mut lens = self.shown.lens(Sight { detail, ..frame.sight });
        self.selection.clear();
        let light = frame.shadows.first().map_or(Vec3::AXES, |shadow| shadow.axes.map(|axis| axis.as_vec3()));
        let mut boxes = [Vec4::ZERO; MAX_SHADOW_BOXES];
        for (target, shadow) in boxes.iter_mut().zip(frame.shadows) {
            *target =
                Vec3::from(light.map(|axis| axis.dot(lens.offset(shadow.centre)))).extend(shadow.half_width_m as f32);
        }
        let (boxes, out) = (&boxes[..frame.shadows.len()], &mut self.selection);
        Walk { nodes: &mut self.nodes, lens: &lens, light, boxes, now: self.now, out }.tree(
            self.shown.roots,
            true,
            frame.step_s,
        );
        let radius_m = self.planet().radius_m();
        self.draws.build(&self.selection, &self.nodes, &lens, self.settings.meshing, radius_m, frame.camera);
        self.lens = Some(lens);

        let limit = self.capacity - self.capacity / RESERVE;
        self.room = limit.saturating_sub(self.selection.needed);
        self.govern(limit, detail);

        let (mut source, mut selection) = (&self.shown.source, &mut self.selection);
        if let Some(draft) = &self.draft {
            let (needed, focus) = (selection.needed, frame.next_focus.unwrap_or(frame.sight.focus));
            let sea = frame.sight.sea && draft.source.planet.look.sea;
            lens = draft.lens(Sight { focus, eye: focus, detail: detail.min(DRAFT_DETAIL), sea, ..frame.sight });
            (source, selection) = (&draft.source, &mut self.draft_selection);
            selection.clear();
            Walk { nodes: &mut self.nodes, lens: &lens, light, boxes: &[], now: self.now, out: selection }.tree(
                draft.roots,
                false,
                0.0,
            );
            self.room = self.capacity.saturating_sub(needed + selection.needed);
        }
        if let Some(retouch) = &self.retouch {
            (source, selection) = (&retouch.source, &mut self.draft_selection);
            selection.clear();
            selection.requests.extend(retouch.missing.iter().copied().map(Request::at_once));
            self.room = retouch.missing.len();
        }
        let (requests, most) = (&mut selection.requests, self.workers.blanks().min(self.room));
        if requests.len() > most {
            requests.select_nth_unstable(most);
            requests.truncate(most);
        }
        let ahead = !self.settings.lockstep && self.retouch.is_none() && self.room > self.workers.blanks();
        self.workers.request(source, requests, ahead.then_some(lens));
        self.steady &= requests.is_empty() && self.draft.is_none() && self.retouch.is_none();
        self.count();
    }

    /// Makes these tiles resident, whatever a camera would want. Parents must come before their children.
    pub fn hold(&mut self, tiles: &[TileId], store: &mut dyn Store) {
        self.receive(store);
        for batch in tiles.chunks(self.workers.blanks()) {
            self.room = batch.len();
            self.workers.request(
                &self.shown.source,
                &batch.iter().copied().map(Request::at_once).collect::<Vec<_>>(),
                None,
            );
            self.wait();
            self.receive(store);
        }
        self.count();
    }

    fn count(&mut self) {
        let planets =
            self.draft.iter().chain([&self.shown]).map(|tree| tree.source.planet.terrain.bytes()).sum::<usize>();
        let lists = self.selection.bytes() + self.draft_selection.bytes() + self.draws.bytes();
        self.figures.cpu_bytes = self.nodes.bytes() + self.pool_bytes + self.budget.working_bytes() + planets + lists;
        (self.figures.nodes, self.figures.per_level, self.figures.lag) =
            (self.nodes.live(), self.nodes.per_level, self.selection.lag);
    }

    /// Lowers the detail everywhere, a little each frame, until the view fits; and raises it when there is room.
    fn govern(&mut self, limit: usize, detail: f64) {
        let nodes = (self.selection.needed + self.selection.requests.len()) as f64 / limit as f64;
        let load = nodes.max(self.draws.triangles as f64 / MAX_TRIANGLES as f64);
        let before = self.figures.detail_share;
        if load > LOAD.0 && detail > MIN_DETAIL {
            self.figures.detail_share *= DETAIL_STEP.0;
        } else if load < LOAD.1 && self.selection.lag < 0.5 {
            self.figures.detail_share = (before * DETAIL_STEP.1).min(1.0);
        }
        self.steady = self.figures.detail_share == before && !self.selection.fading;
    }

    /// Whether the last frame had all that it wanted, so that the next would be the same.
    pub fn is_steady(&self) -> bool {
        self.steady
    }

    /// Whether the last frame lacked no tile, though some may still be fading in.
    pub fn is_complete(&self) -> bool {
        self.next_planet().is_none() && self.selection.requests.is_empty()
    }

    /// Sets idle workers on the tiles that the last frame asked for. It comes after the frame has been submitted,
    /// because a thread that is woken may take the caller's core for some milliseconds.
    pub fn wake_workers(&self) {
        self.workers.wake();
    }

    /// Waits for the tiles that the last frame asked for.
    pub fn wait(&self) {
        self.workers.wait();
    }

    /// The first tile that could not be made since the last call.
    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub fn draws(&self) -> &Draws {
        &self.draws
    }

    pub fn figures(&self) -> &Figures {
        &self.figures
    }
}

/// What one frame asks of the tree.
pub(crate) struct Frame<'a> {
    pub sight: Sight,
    /// Where the focus will be on the next planet.
    pub next_focus: Option<DVec3>,
    /// The point that instances are relative to: the eye, unless the tree is frozen.
    pub camera: DVec3,
    pub shadows: &'a [ShadowBox],
    /// Seconds since the last frame. Infinity shows new tiles at once.
    pub step_s: f32,
}

fn too_small(needed: usize) -> Error {
    Error::Invalid(format!("this world's grammars need a budget of at least {} MB", needed.div_ceil(MB)))
}
