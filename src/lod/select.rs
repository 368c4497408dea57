//! One walk down a tree: what to draw in each pass, and which tiles are missing.

use rustc_hash::FxHashMap;

use super::nodes::{Nodes, Slot};
use super::sight::{Lens, ShadowBox};
use super::workers::Request;
use crate::sphere::TileId;

/// The bit of the picture itself in a set of passes. Each shadow box has one of the bits above it.
pub(super) const PICTURE: u8 = 1;
/// Seconds in which a tile that came late turns from its parent into itself.
const FADE_S: f32 = 0.25;
/// The same while its children wait their turn.
const HURRIED_FADE_S: f32 = 0.04;
/// A shadow box is drawn with tiles no narrower than this share of its width.
const SHADOW_TILE_SHARE: f64 = 1.0 / 48.0;

/// A tile, or one quadrant of it, that is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub slot: Slot,
    pub quadrant: Option<u8>,
    pub passes: u8,
    pub distance_m: f32,
    /// How far its skirt hangs.
    pub skirt_m: f32,
}

/// What a walk found.
#[derive(Default)]
pub(super) struct Selection {
    pub patches: Vec<Patch>,
    pub requests: Vec<Request>,
    /// Nodes that exist and are needed.
    pub needed: usize,
    pub fading: bool,
    /// The most levels by which ground on the screen is coarser than it should be.
    pub lag: f32,
    areas: FxHashMap<TileId, u32>,
}

pub(super) struct Walk<'a> {
    pub nodes: &'a mut Nodes,
    pub lens: &'a Lens,
    pub shadows: &'a [ShadowBox],
    pub frame: u64,
    pub out: &'a mut Selection,
}

impl Walk<'_> {
    /// `step_s` is the time since the last frame.
    pub fn tree(&mut self, roots: [Option<Slot>; 6], drawn: bool, step_s: f32) {
        let passes = if drawn { (2 << self.shadows.len()) - 1 } else { 0 };
        for (root, face) in roots.into_iter().zip(0..) {
            match root {
                Some(slot) => self.node(slot, passes, true, step_s),
                None => self.out.requests.push(Request::root(face)),
            }
        }
    }

    fn node(&mut self, slot: Slot, passes: u8, visible: bool, mut step_s: f32) {
        let node = &mut self.nodes[slot];
        node.needed = self.frame;
        self.out.needed += 1;
        // A child starts from its parent's finished shape, so it gets only the time that the parent leaves.
        if node.shown < 1.0 {
            let duration = if node.children.iter().any(Option::is_some) { HURRIED_FADE_S } else { FADE_S };
            let left = (1.0 - node.shown) * duration;
            node.shown = if step_s >= left { 1.0 } else { node.shown + step_s / duration };
            step_s = (step_s - left).max(0.0);
            self.out.fading |= node.shown < 1.0;
        }
        let (id, skirt_m) = (node.id, 2.0 * node.summary.gap_m);
        let mut passed_on = if node.shown < 1.0 { 0 } else { passes };
        for (shadow, bit) in self.shadows.iter().zip(1..) {
            if self.lens.width_m(id.level + 1) < 2.0 * shadow.half_width_m * SHADOW_TILE_SHARE {
                passed_on &= !(1 << bit);
            }
        }

        let (mut kept, mut distances, mut missing) = ([0; 4], [0.0; 4], [None; 4]);
        for quadrant in 0..4 {
            let node = &self.nodes[slot];
            let verdict = self.lens.judge(&node.summary.bounds[quadrant], id.level + 1, visible);
            let mut inside = if verdict.visible { passes & PICTURE } else { 0 };
            for (shadow, bit) in self.shadows.iter().zip(1..) {
                inside |= u8::from(passes >> bit & 1 == 1 && verdict.cylinder.casts_into(shadow)) << bit;
            }
            (kept[quadrant], distances[quadrant]) = (inside, verdict.distance_m as f32);
            match (verdict.urgency, node.children[quadrant]) {
                (Some(_), Some(child)) => {
                    kept[quadrant] &= !passed_on;
                    self.node(child, inside & passed_on, verdict.visible, step_s);
                }
                (Some(urgency), None) if !node.failed[quadrant] => {
                    missing[quadrant] = Some(urgency);
                    if verdict.visible {
                        self.out.lag = self.out.lag.max(self.lens.levels_short(id.level, verdict.distance_m));
                    }
                }
                _ => {}
            }
        }
        self.out.requests.extend(Request::siblings(id, missing));

        let whole = kept[0] & kept[1] & kept[2] & kept[3];
        if whole != 0 {
            let distance_m = distances.into_iter().fold(f32::MAX, f32::min);
            self.out.patches.push(Patch { slot, quadrant: None, passes: whole, distance_m, skirt_m });
        }
        for quadrant in (0..4).filter(|&quadrant| kept[quadrant] != whole) {
            let (passes, distance_m) = (kept[quadrant] & !whole, distances[quadrant]);
            self.out.patches.push(Patch { slot, quadrant: Some(quadrant as u8), passes, distance_m, skirt_m });
        }
    }
}

impl Patch {
    /// The ground that it covers.
    pub fn area(&self, nodes: &Nodes) -> TileId {
        let id = nodes[self.slot].id;
        self.quadrant.map_or(id, |quadrant| id.child(quadrant.into()))
    }
}

impl Selection {
    pub fn clear(&mut self) {
        self.patches.clear();
        self.requests.clear();
        (self.needed, self.fading, self.lag) = (0, false, 0.0);
    }

    /// Lengthens skirts where levels meet. When tiles are late, neighbours may differ by any number of levels;
    /// the step between them is at most the sum of the gaps of the levels in between.
    pub fn close_gaps(&mut self, nodes: &Nodes) {
        self.areas.clear();
        let pictured = self.patches.iter().zip(0..).filter(|(patch, _)| patch.passes & PICTURE != 0);
        self.areas.extend(pictured.map(|(patch, nth)| (patch.area(nodes), nth)));
        for (&area, &own) in &self.areas {
            let own = own as usize;
            // Whatever covers a sibling's ground is no coarser, and finds this patch from its own side.
            let outward = [(2 * (area.x & 1) - 1, 0), (0, 2 * (area.y & 1) - 1)];
            let inward = outward.map(|(dx, dy)| (-dx, -dy));
            let steps = if self.patches[own].quadrant.is_some() { &[outward, inward][..] } else { &[outward] };
            for &(dx, dy) in steps.as_flattened() {
                let beside = area.neighbour(dx, dy);
                let above = (0..=area.level).rev().take_while(|&level| beside.ancestor(level) != area.ancestor(level));
                let Some(&other) = above.into_iter().find_map(|level| self.areas.get(&beside.ancestor(level))) else { continue };
                let [a, b] = [own, other as usize].map(|nth| &nodes[self.patches[nth].slot]);
                if a.id.level != b.id.level {
                    let (fine, coarse) = if a.id.level > b.id.level { (a, b) } else { (b, a) };
                    let common = (coarse.id.level..fine.id.level).fold(fine, |node, _| node.parent.map_or(node, |up| &nodes[up]));
                    let step_m = (fine.gaps_m - common.gaps_m) as f32 + coarse.summary.gap_m;
                    for nth in [own, other as usize] {
                        self.patches[nth].skirt_m = self.patches[nth].skirt_m.max(step_m);
                    }
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.patches.capacity() * size_of::<Patch>()
            + self.requests.capacity() * size_of::<Request>()
            + self.areas.capacity() * (size_of::<(TileId, u32)>() + 1)
    }
}
