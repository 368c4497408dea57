//! One walk down a tree: what to draw in each pass, and which tiles are missing.

use glam::{Vec3, Vec4};

use super::nodes::{Moment, Nodes, Slot};
use super::sight::{ALL_SIDES, Lens};
use super::workers::Request;
use crate::sphere::TileId;

/// The bit of the picture itself in a set of passes. Each shadow box has one of the bits above it.
pub(super) const PICTURE: u8 = 1;
/// Seconds in which a tile that came late turns from its parent into itself.
const FADE_S: f32 = 0.25;
/// The same while its children wait their turn.
const HURRIED_FADE_S: f32 = 0.04;
/// A shadow box is drawn with tiles no narrower than this share of its width.
const SHADOW_TILE_SHARE: f32 = 1.0 / 48.0;

/// A tile, or one quadrant of it, that is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub slot: Slot,
    pub quadrant: Option<u8>,
    pub passes: u8,
    pub distance_m: f32,
    /// It stands in for finer tiles, or has not finished fading in.
    pub late: bool,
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
    /// The largest gap at each level.
    gaps_m: [f32; 32],
}

pub(super) struct Walk<'a> {
    pub nodes: &'a mut Nodes,
    pub lens: &'a Lens,
    /// The shadow boxes' axes; and each box's centre along them from the focus, with its half width.
    pub light: [Vec3; 3],
    pub boxes: &'a [Vec4],
    pub now: Moment,
    pub out: &'a mut Selection,
}

impl Walk<'_> {
    /// `step_s` is the time since the last frame.
    pub fn tree(&mut self, roots: [Option<Slot>; 6], drawn: bool, step_s: f32) {
        let passes = if drawn { (2 << self.boxes.len()) - 1 } else { 0 };
        for (root, face) in roots.into_iter().zip(0..) {
            match root {
                Some(slot) => self.node(slot, passes, ALL_SIDES, step_s),
                None => self.out.requests.push(Request::at_once(TileId::root(face))),
            }
        }
    }

    fn node(&mut self, slot: Slot, passes: u8, doubt: Option<u8>, mut step_s: f32) {
        let node = &mut self.nodes[slot];
        node.needed = self.now;
        self.out.needed += 1;
        // A child starts from its parent's finished shape, so it gets only the time that the parent leaves.
        if node.shown < 1.0 {
            let duration = if node.children.iter().any(Option::is_some) { HURRIED_FADE_S } else { FADE_S };
            let left = (1.0 - node.shown) * duration;
            node.shown = if step_s >= left { 1.0 } else { node.shown + step_s / duration };
            step_s = (step_s - left).max(0.0);
            self.out.fading |= node.shown < 1.0;
        }
        let (node, lens) = (&self.nodes[slot], self.lens);
        let (id, children, failed, fading) = (node.id, node.children, node.failed, node.shown < 1.0);
        let verdict = lens.judge(&node.summary.bounds, id.level + 1, doubt);
        let gap_m = &mut self.out.gaps_m[usize::from(id.level)];
        *gap_m = gap_m.max(node.summary.gap_m);

        // Each quadrant's passes, one to a byte.
        let spread = |quadrants: u32| (quadrants * 0x0020_4081) & 0x0101_0101;
        let (mut inside, mut passed_on) = (spread(verdict.visible), if fading { 0 } else { passes });
        if passes > PICTURE {
            let [(x, reach_x), (y, reach_y), (z, reach_z)] = self.light.map(|axis| verdict.cylinders.span(axis));
            for (shadow, bit) in self.boxes.iter().zip(1..) {
                // A box is open towards the sun.
                let outside =
                    ((x - shadow.x).abs() - reach_x).max((y - shadow.y).abs() - reach_y).max(shadow.z - z - reach_z);
                inside |= spread(outside.cmplt(Vec4::splat(shadow.w)).bitmask()) << bit;
                passed_on &=
                    !(u8::from((lens.width_m(id.level + 1) as f32) < 2.0 * shadow.w * SHADOW_TILE_SHARE) << bit);
            }
        }
        let mut kept = inside.to_le_bytes().map(|inside| inside & passes);

        let (mut missing, mut late) = (0, false);
        for quadrant in 0..4 {
            let (wanted, visible) = (verdict.wanted >> quadrant & 1 == 1, verdict.visible >> quadrant & 1 == 1);
            let child = children[quadrant].filter(|_| wanted);
            missing |= u32::from(wanted && child.is_none() && !failed[quadrant]) << quadrant;
            if wanted && visible && (fading || child.is_none()) && passes & PICTURE != 0 {
                self.out.lag = self.out.lag.max(lens.levels_short(id.level, verdict.distance_m[quadrant]));
                late = true;
            }
            if let Some(child) = child {
                self.node(child, kept[quadrant] & passed_on, verdict.doubt(quadrant), step_s);
                kept[quadrant] &= !passed_on;
            }
        }
        if missing != 0 {
            self.out.requests.extend(Request::siblings(id, missing, verdict.urgency));
        }

        let (whole, late) = (kept[0] & kept[1] & kept[2] & kept[3], late || fading);
        if whole != 0 {
            let distance_m = verdict.distance_m.min_element();
            self.out.patches.push(Patch { slot, quadrant: None, passes: whole, distance_m, late });
        }
        for quadrant in (0..4).filter(|&quadrant| kept[quadrant] != whole) {
            let (passes, distance_m) = (kept[quadrant] & !whole, verdict.distance_m[quadrant]);
            self.out.patches.push(Patch { slot, quadrant: Some(quadrant as u8), passes, distance_m, late });
        }
    }
}

impl Selection {
    pub fn clear(&mut self) {
        self.patches.clear();
        self.requests.clear();
        (self.needed, self.fading, self.lag, self.gaps_m) = Default::default();
    }

    /// How far a patch's skirt must hang. Where tiles are on time, the morph closes the steps between levels. Where they
    /// are late, neighbours differ by at most the lag and one level, and a step is at most the sum of those levels' gaps.
    #[inline]
    pub fn skirt_m(&self, patch: &Patch, nodes: &Nodes) -> f32 {
        let (node, levels) = (&nodes[patch.slot], self.lag.ceil() as usize + 1);
        let above = std::iter::successors(Some(node), |node| node.parent.map(|parent| &nodes[parent]));
        let to_coarser: f32 = above.take(levels).map(|node| node.summary.gap_m).sum();
        let finer = self.gaps_m.iter().skip(node.id.level.into()).take(if patch.late { levels + 1 } else { 0 });
        to_coarser.max(finer.sum()).max(2.0 * node.summary.gap_m)
    }

    pub fn bytes(&self) -> usize {
        self.patches.capacity() * size_of::<Patch>() + self.requests.capacity() * size_of::<Request>()
    }
}
