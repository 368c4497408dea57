//! Turns the selected patches into instances and a short list of draws.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::DVec3;

use super::mesh::{Mesher, Meshing, QUADS, strip_triangles};
use super::nodes::Nodes;
use super::select::{PICTURE, Patch, Selection};
use super::sight::{Lens, MAX_SHADOW_BOXES};
use crate::sphere::TILE;

/// Triangles of a binary triangle tree that one instance draws.
pub(crate) const BUNDLE: usize = 32;
/// Shadows are cast by strips over every other vertex.
pub(crate) const SHADOW_STEP: usize = 2;
/// The picture's draws are split into bands of distance, nearest first, as far as this many draws allow.
const PICTURE_DRAWS: usize = 64;
const MAX_BANDS: usize = 4;
/// Skirts hang at least this share of a cell, which covers rounding and the curve between vertices.
const MIN_SKIRT_CELLS: f32 = 0.5;

/// One patch, as `shaders/tile.wgsl` takes it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    /// The tile's centre, from the camera; and its height.
    origin: [f32; 4],
    /// The centre's warped coordinates; the tile's width in radians; its cells' width in metres.
    place: [f32; 4],
    /// The distance at which the morph starts; one over its length; the least morph; the skirt's depth.
    morph: [f32; 4],
    /// The height code's knee, low end and step; and the level.
    code: [f32; 4],
    /// The slot and its place in its page; the face and the first vertex; the first triangle; the number of them.
    numbers: [u32; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Whole,
    Quadrant,
    Bundle,
}

#[derive(Clone, Debug)]
pub(crate) struct Draw {
    /// 0 is the picture, and the shadow boxes follow.
    pub pass: usize,
    pub page: usize,
    pub shape: Shape,
    pub instances: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Draws {
    pub instances: Vec<Instance>,
    pub draws: Vec<Draw>,
    /// In all passes, with skirts and padding.
    pub triangles: usize,
    /// One for each patch.
    placed: Vec<Instance>,
    /// The picture's patches: band, page and shape; then the distance; then the patch's number.
    order: Vec<u64>,
}

impl Draws {
    pub(super) fn build(
        &mut self,
        selection: &Selection,
        nodes: &Nodes,
        lens: &Lens,
        meshing: Meshing,
        radius_m: f64,
        eye: DVec3,
    ) {
        let patches = &selection.patches;
        self.placed.clear();
        self.placed.extend(
            patches
                .iter()
                .map(|patch| Instance::new(patch, selection.skirt_m(patch, nodes), nodes, lens, radius_m, eye)),
        );
        self.instances.clear();
        self.draws.clear();
        self.triangles = 0;

        self.sort(patches, nodes, meshing.mesher);
        let order = std::mem::take(&mut self.order);
        for run in order.chunk_by(|a, b| a >> 40 == b >> 40) {
            let group = (run[0] >> 40) as usize;
            let shape = [Shape::Whole, Shape::Quadrant, Shape::Bundle][group & 3];
            for nth in run.iter().map(|key| (key & 0xff_ffff) as usize) {
                match shape {
                    Shape::Bundle => self.placed[nth].bundle(&patches[nth], nodes, &mut self.instances),
                    _ => self.instances.push(self.placed[nth]),
                }
            }
            self.close(0, group >> 2 & 255, shape, meshing.step);
        }
        self.order = order;

        for (pass, shape) in (1..=MAX_SHADOW_BOXES).flat_map(|pass| [(pass, Shape::Whole), (pass, Shape::Quadrant)]) {
            let casts =
                |patch: &Patch| patch.passes >> pass & 1 == 1 && patch.quadrant.is_some() == (shape == Shape::Quadrant);
            self.instances.extend(
                patches.iter().zip(&self.placed).filter(|(patch, _)| casts(patch)).map(|(_, instance)| instance),
            );
            self.close(pass, 0, shape, SHADOW_STEP);
        }
    }

    /// Near ground goes first, so that the depth test spares the shading of what it hides.
    fn sort(&mut self, patches: &[Patch], nodes: &Nodes, mesher: Mesher) {
        let bands = (PICTURE_DRAWS / (2 * nodes.pages().max(1))).clamp(1, MAX_BANDS) as u32;
        // A float's bits grow with its logarithm.
        let depth = |patch: &Patch| patch.distance_m.max(1.0).to_bits() >> 15;
        let pictured = patches.iter().zip(0u64..).filter(|(patch, _)| patch.passes & PICTURE != 0);
        let (near, far) = pictured
            .clone()
            .fold((u32::MAX, 0), |(near, far), (patch, _)| (near.min(depth(patch)), far.max(depth(patch))));
        self.order.clear();
        self.order.extend(pictured.map(|(patch, nth)| {
            let shape = if mesher == Mesher::Bintree { 2 } else { u32::from(patch.quadrant.is_some()) };
            let band = (depth(patch) - near) * bands / (far - near + 1);
            u64::from(band << 10 | u32::from(nodes[patch.slot].page) << 2 | shape) << 40
                | u64::from(depth(patch)) << 24
                | nth
        }));
        self.order.sort_unstable();
    }

    /// Makes a draw of the instances since the last one.
    fn close(&mut self, pass: usize, page: usize, shape: Shape, step: usize) {
        let instances = self.draws.last().map_or(0, |draw| draw.instances.end)..self.instances.len() as u32;
        self.triangles += instances.len()
            * match shape {
                Shape::Whole => strip_triangles(QUADS / step),
                Shape::Quadrant => strip_triangles(QUADS / step / 2),
                Shape::Bundle => BUNDLE,
            };
        if !instances.is_empty() {
            self.draws.push(Draw { pass, page, shape, instances });
        }
    }

    pub(super) fn bytes(&self) -> usize {
        (self.instances.capacity() + self.placed.capacity()) * size_of::<Instance>()
            + self.order.capacity() * size_of::<u64>()
    }
}

impl Instance {
    #[inline]
    fn new(patch: &Patch, skirt_m: f32, nodes: &Nodes, lens: &Lens, radius_m: f64, eye: DVec3) -> Self {
        let node = &nodes[patch.slot];
        let (id, summary) = (node.id, &node.summary);
        let origin = (node.up * (radius_m + f64::from(summary.middle_m)) - eye).as_vec3();
        let (angle, cell_m) = (FRAC_PI_2 / (1 << id.level) as f32, lens.width_m(id.level) as f32 / TILE as f32);
        let (start, end) = lens.morph_m(id.level);
        let rate = if id.level == 0 { 0.0 } else { 1.0 / (end - start) };
        let corner =
            patch.quadrant.map_or([0; 2], |nth| [nth & 1, nth >> 1].map(|half| u32::from(half) * QUADS as u32 / 2));
        Self {
            origin: origin.extend(summary.middle_m).into(),
            place: [node.warped.x, node.warped.y, angle, cell_m],
            morph: [start as f32, rate as f32, 1.0 - node.shown, skirt_m + MIN_SKIRT_CELLS * cell_m],
            code: [summary.code.knee, summary.code.low, summary.code.step, id.level.into()],
            numbers: [
                u32::from(patch.slot) | u32::from(node.place_in_page) << 16,
                u32::from(id.face) | corner[0] << 8 | corner[1] << 16,
                0,
                0,
            ],
        }
    }

    /// One copy for each bundle of the patch's triangles.
    fn bundle(mut self, patch: &Patch, nodes: &Nodes, out: &mut Vec<Self>) {
        let runs = nodes[patch.slot].summary.runs.map(u32::from);
        let run = |nth: usize| nth.checked_sub(1).map_or(0, |before| runs[before])..runs[nth];
        let ranges = patch.quadrant.map_or([0..runs[3], 0..0], |nth| [run(nth.into()), run(usize::from(nth) + 4)]);
        // A tree's triangles name their vertices from the tile's corner, not the quadrant's.
        self.numbers[1] &= 255;
        for range in ranges {
            for first in range.clone().step_by(BUNDLE) {
                self.numbers[2..].copy_from_slice(&[first, range.end - first]);
                out.push(self);
            }
        }
    }
}
