//! Which nodes exist. Six quadtrees expand towards the camera and contract behind it, within a budget.
//!
//! Each frame calls [`Lod::receive`] and then [`Lod::select`]. Neither waits for a worker.

mod bintree;
mod budget;
mod corners;
mod draws;
mod mesh;
mod nodes;
mod pack;
mod parents;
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
use select::{PICTURE, Selection, Walk};
use sight::Lens;
pub(crate) use sight::{MAX_SHADOW_BOXES, ShadowBox, Sight};
use workers::{Delivery, Request, Source, Workers};

use crate::sphere::{FacePoint, TILE, TileId};
use crate::{Error, Planet};

/// A node is removed when the camera has travelled this many of its widths without needing it. So the trail behind
/// a flight is short, and turning on the spot loses nothing.
const KEEP: f64 = 1.0;
/// Slots that are checked for that in one frame.
const SWEEP: usize = 256;
/// The share of the slots that is held back for the first tree of another planet.
const RESERVE: usize = 5;
/// That first tree has at most this detail, so that a slider gets an answer within a few frames.
const DRAFT_DETAIL: f64 = 1.6;
/// Detail drops while the load is above the first share of what is allowed, and returns while it is below the second.
const LOAD: (f64, f64) = (0.95, 0.75);
const DETAIL_STEP: (f64, f64) = (0.97, 1.01);
const MIN_DETAIL: f64 = 0.3;
/// The GPU's f32 may misplace a tile's vertices by this share of a cell.
const ROUNDING_CELLS: f64 = 1e-3;
const MAX_TRIANGLES: usize = 1_450_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub budget_bytes: usize,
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
        let budget = Budget::new(settings.budget_bytes, settings.meshing.mesher, &planet);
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

    /// The planet that will be drawn as soon as its first tree is whole.
    pub fn next_planet(&self) -> Option<&Arc<Planet>> {
        self.draft.as_ref().map(|draft| &draft.source.planet)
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
        let epoch = self.draft.as_ref().unwrap_or(&self.shown).source.epoch + 1;
        let draft = Tree::new(Source { planet, epoch, ..self.shown.source.clone() });
        if let Some(old) = self.draft.replace(draft) {
            self.fell(old);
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

    /// Takes in what the workers have finished, and removes what the camera has left behind.
    pub fn receive(&mut self, store: &mut dyn Store) {
        let slots = self.nodes.slots();
        let whole =
            |draft: &mut Tree| draft.roots.iter().all(Option::is_some) && self.draft_selection.requests.is_empty();
        if let Some(draft) = self.draft.take_if(whole) {
            let old = std::mem::replace(&mut self.shown, draft);
            self.fell(old);
            self.lens = None;
        }
        self.sweep();
        self.nodes.trim(store);

        let mut deliveries = std::mem::take(&mut self.deliveries);
        self.workers.collect(&mut deliveries);
        deliveries.sort_unstable_by_key(|delivery| delivery.id);
        self.figures.uploads = 0;
        for nth in 0..deliveries.len() {
            if !self.nodes.make_room(self.capacity, store) {
                self.evict(deliveries.len() - nth);
            }
            self.admit(&mut deliveries[nth], store);
        }
        self.workers.release(&mut deliveries);
        self.deliveries = deliveries;

        let mesher = self.settings.meshing.mesher;
        self.figures.gpu_bytes = self.nodes.slots() * Nodes::gpu_bytes(mesher);
        if self.nodes.slots() != slots {
            // For this frame the meshes' old texture exists beside the new.
            self.figures.gpu_bytes += slots * Nodes::mesh_bytes(mesher);
            self.provide();
        }
    }

    fn admit(&mut self, delivery: &mut Delivery, store: &mut dyn Store) {
        let (id, drafting) = (delivery.id, self.draft.is_some());
        let tree = self.draft.as_mut().unwrap_or(&mut self.shown);
        let root = &mut tree.roots[usize::from(id.face)];
        let parent = id.parent().map(|parent| self.nodes.find(*root, parent));
        if delivery.epoch != tree.source.epoch || parent == Some(None) || self.nodes.find(*root, id).is_some() {
            return;
        }
        if let Some(failure) = delivery.failure.take() {
            parent.flatten().inspect(|&parent| self.nodes[parent].failed[id.quadrant()] = true);
            self.failure.get_or_insert(failure);
            // The last good planet stays.
            if let Some(draft) = self.draft.take() {
                self.shown.source.epoch = draft.source.epoch + 1;
                self.fell(draft);
            }
            return;
        }
        self.figures.tiles_generated += 1;
        if self.room == 0 {
            return;
        }
        let Some(slot) = self.nodes.insert(id, parent.flatten(), &delivery.packed, self.now) else { return };
        root.get_or_insert(slot);
        tree.deepest_m = tree.deepest_m.min(delivery.packed.summary.bounds.lowest_m());
        if drafting {
            self.nodes[slot].shown = 1.0;
        }
        // A worker may have run ahead of what the last frame needed.
        let mut above = parent.flatten();
        while let Some(slot) = above.filter(|&slot| self.nodes[slot].needed != self.now) {
            (self.nodes[slot].needed, above) = (self.now, self.nodes[slot].parent);
        }
        store.upload(slot, &delivery.packed);
        self.figures.uploads += 1;
        self.room -= 1;
    }

    fn sweep(&mut self) {
        let Some(lens) = self.lens else { return };
        for _ in 0..SWEEP.min(self.nodes.touched()) {
            self.swept = (self.swept + 1) % self.nodes.touched();
            let node = &self.nodes[self.swept as Slot];
            if node.live
                && node.parent.is_some()
                && self.now.odometer_m - node.needed.odometer_m > KEEP * lens.width_m(node.id.level)
            {
                self.nodes.remove(self.swept as Slot);
            }
        }
    }

    /// Frees slots by removing the nodes that were needed longest ago, deepest first.
    fn evict(&mut self, count: usize) {
        let all = (0..self.nodes.touched() as Slot).map(|slot| (slot, &self.nodes[slot]));
        let idle = all.filter(|(_, node)| node.live && node.needed != self.now && node.parent.is_some());
        let mut idle: Vec<_> =
            idle.map(|(slot, node)| (node.needed.frame, std::cmp::Reverse(node.id.level), slot)).collect();
        if idle.len() > count {
            idle.select_nth_unstable(count);
            idle.truncate(count);
        }
        for (_, _, slot) in idle {
            if self.nodes[slot].live {
                self.nodes.remove(slot);
            }
        }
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
        let (requests, most) = (&mut selection.requests, self.workers.blanks().min(self.room));
        if requests.len() > most {
            requests.select_nth_unstable(most);
            requests.truncate(most);
        }
        let ahead = !self.settings.lockstep && self.room > self.workers.blanks();
        self.workers.request(source, requests, ahead.then_some(lens));
        self.steady &= requests.is_empty() && self.draft.is_none();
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
        self.draft.is_none() && self.selection.requests.is_empty()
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

    /// The finest tile under a point that the last frame showed, and the most that its drawn ground can be above the sea.
    pub fn underfoot(&self, direction: DVec3, sea: bool) -> (u8, f64) {
        let point = FacePoint::under(direction);
        let (nodes, last, floor_m) =
            (&self.nodes, self.planet().terrain.last_level(), if sea { 0.0 } else { f32::MIN });
        let under = |&slot: &Slot| nodes[slot].children[TileId::containing(point, nodes[slot].id.level + 1).quadrant()];
        let branch = std::iter::successors(self.shown.roots[usize::from(point.face)], under);
        let settled =
            branch.clone().take_while(|&slot| nodes[slot].shown == 1.0 && nodes[slot].needed == self.now).count();
        let level = settled.saturating_sub(1);
        // The coming frame may show any of the tiles from there on down.
        let heights = branch.skip(level).map(|slot| {
            let (node, meshing) = (&nodes[slot], self.settings.meshing);
            let height = |morph| nodes.vertices(slot).height(meshing.step, node.id.within(point), morph, floor_m);
            let morphs = node.parent.is_some() && node.id.level < last;
            let slack = if meshing.mesher == Mesher::Bintree { node.summary.error_m } else { 0.0 };
            f64::from(height(0.0).max(height(f32::from(morphs))) + slack)
                + ROUNDING_CELLS * self.planet().cell_m(node.id.level)
        });
        (level as u8, heights.reduce(f64::max).unwrap_or(0.0))
    }

    /// For each patch of the picture, the pixels by which its mesh may stray from its heights.
    pub fn errors_px(&self, focal_px: f64) -> impl Iterator<Item = f32> {
        let (last, lens) = (self.planet().terrain.last_level(), self.lens);
        let patches = self.selection.patches.iter().filter(|patch| patch.passes & PICTURE != 0);
        patches.filter_map(move |patch| {
            let node = &self.nodes[patch.slot];
            // The finest tiles come arbitrarily close, and no mesher could do better there.
            let nearest = if node.id.level == last { lens?.range_m(last + 1) as f32 } else { f32::MIN_POSITIVE };
            let drowned = lens?.is_drowned(&node.summary.bounds);
            (!drowned).then(|| node.summary.error_m * focal_px as f32 / patch.distance_m.max(nearest))
        })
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
    Error::Invalid(format!("this grammar needs a budget of at least {} MB", needed.div_ceil(MB)))
}
