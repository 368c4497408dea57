//! Sculpted ground, kept apart from the tree.
//!
//! Every brush turns a height `h` into `h - loss * h + offset`, and so does any run of them. Those two fields are kept
//! in small blocks, in a sparse quadtree for each face, at a depth that suits the brush. Reading a tile then costs the
//! same after ten thousand dabs as after one. Blocks act from coarse to fine, and versions share what has not changed.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2};

use super::edges::Window;
use super::tile::{Plane, index};
use crate::sphere::{Cell, Disc, FACES, TILE, TileId, on_cube, warp};

/// A block is this many generations finer than its square, and has one more sample all round.
const BLOCK_GENERATION: u8 = 3;
const BLOCK: usize = 1 << BLOCK_GENERATION;
const SIDE: usize = BLOCK + 2;
/// A dab's radius spans at least this many samples.
const SAMPLES_PER_RADIUS: f64 = 6.0;
const MAX_DEPTH: u8 = 27;
/// A levelling brush has its full strength within this share of its radius.
const PLATEAU: f64 = 0.45;

/// One touch of a brush.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dab {
    pub disc: Disc,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Effect {
    /// Metres at the centre.
    Lift(f64),
    /// Pulls the ground towards a plane, which rises by `slope` metres for each radius of the planet.
    Level { strength: f64, height_m: f64, slope: DVec3 },
}

impl Dab {
    /// All ground that it can change: interpolation reaches a little past the brush.
    pub fn reach(&self) -> Disc {
        Disc { radius: self.disc.radius * (1.0 + 2.5 / SAMPLES_PER_RADIUS), ..self.disc }
    }

    /// Its loss and its offset.
    #[inline]
    fn at(&self, direction: DVec3) -> Vec2 {
        let away = direction - self.disc.centre;
        let inside = (1.0 - away.length() / self.disc.radius).max(0.0);
        let ease = |t: f64| t * t * t * (10.0 + t * (6.0 * t - 15.0));
        match self.effect {
            Effect::Lift(metres) => Vec2::new(0.0, (metres * ease(inside)) as f32),
            Effect::Level { strength, height_m, slope } => {
                let loss = strength * ease((inside / (1.0 - PLATEAU)).min(1.0));
                DVec2::new(loss, loss * (height_m + slope.dot(away))).as_vec2()
            }
        }
    }
}

/// The loss and the offset of each sample.
type Block = [[Vec2; SIDE]; SIDE];

#[derive(Clone, Default)]
struct Node {
    block: Option<Arc<Block>>,
    children: [Option<Arc<Node>>; 4],
}

/// A node's square.
#[derive(Clone, Copy)]
struct Square {
    depth: u8,
    x: i64,
    y: i64,
}

impl Square {
    const WHOLE: Self = Self { depth: 0, x: 0, y: 0 };

    fn child(self, quadrant: usize) -> Self {
        Self { depth: self.depth + 1, x: 2 * self.x + (quadrant & 1) as i64, y: 2 * self.y + (quadrant >> 1) as i64 }
    }

    fn width(self) -> f64 {
        1.0 / f64::from(1u32 << self.depth)
    }

    /// The cells of a generation whose centres lie in it, among those `wanted`.
    fn cells(self, generation: u8, wanted: &Window) -> Option<Window> {
        let first = |at: i64| (((at << (generation + 1)) + (1 << self.depth) - 1) >> (self.depth + 1)) as i32;
        let along = |at: i64, wanted: &Range<i32>| first(at).max(wanted.start)..first(at + 1).min(wanted.end);
        let (xs, ys) = (along(self.x, &wanted.xs), along(self.y, &wanted.ys));
        (!xs.is_empty() && !ys.is_empty()).then_some(Window { xs, ys })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Edits {
    faces: [Option<Arc<Node>>; 6],
    bytes: usize,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.bytes == 0
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn add(&mut self, dab: &Dab) {
        let Disc { centre, radius } = dab.disc;
        let fine_enough = |&depth: &u8| FRAC_PI_2 / (BLOCK << depth) as f64 * SAMPLES_PER_RADIUS <= radius;
        let depth = (0..MAX_DEPTH).find(fine_enough).unwrap_or(MAX_DEPTH);
        for (root, face) in self.faces.iter_mut().zip(0..) {
            let [normal, right, down] = FACES[usize::from(face)].map(|axis| axis.as_dvec3().dot(centre));
            if normal + dab.reach().radius < 0.5 {
                continue;
            }
            let along = DVec2::new(right, down);
            let middle = along.map(|along| libm::atan2(along, normal) / FRAC_PI_2 + 0.5);
            let half =
                along.map(|along| radius / ((along * along + normal * normal).sqrt() - radius).max(0.01) / FRAC_PI_2);
            let mut brush = Brush { dab, face, depth, low: middle - half, high: middle + half, bytes: &mut self.bytes };
            brush.paint(root, Square::WHOLE);
        }
    }

    /// Whether they may change a tile, or the cells around it.
    pub(super) fn touches(&self, id: TileId) -> bool {
        if self.is_empty() {
            return false;
        }
        let (origin, last) = (id.origin(), (1 << id.level) - 1);
        let around = |first: i32| first - 1..first + TILE as i32 + 1;
        let (cells, root) = (Window { xs: around(origin.x), ys: around(origin.y) }, &self.faces[usize::from(id.face)]);
        let on_edge = [id.x, id.y].iter().any(|at| [0, last].contains(at));
        on_edge || has_block(root, Square::WHOLE, origin.generation, &cells)
    }

    /// Reshapes a window of a tile's heights. Its valleys fade where the ground was levelled.
    pub(super) fn apply(&self, origin: Cell, window: &Window, [heights, valleys]: &mut [Plane; 2]) {
        let mut change = |at: usize, [loss, offset]: [f32; 2]| {
            let height = &mut heights.values_mut()[at];
            *height = *height - loss * *height + offset;
            valleys.values_mut()[at] *= 1.0 - loss;
        };
        let side = 1 << origin.generation;
        let own = |range: &Range<i32>, first: i32| (range.start + first).max(0)..(range.end + first).min(side);
        let cells = Window { xs: own(&window.xs, origin.x), ys: own(&window.ys, origin.y) };
        let mut own_change = |x, y, fields| change(index(x - origin.x, y - origin.y), fields);
        read(&self.faces[usize::from(origin.face)], Square::WHOLE, origin.generation, &cells, &mut own_change);
        if cells.xs.len() * cells.ys.len() == window.xs.len() * window.ys.len() {
            return;
        }
        // A cell of another face is read there, so that both sides agree to the bit.
        for (x, y) in window.cells() {
            let (cell, real) = (origin.offset(x, y), origin.offset(x, y).resolve());
            if real != cell {
                let one = Window { xs: real.x..real.x + 1, ys: real.y..real.y + 1 };
                let root = &self.faces[usize::from(real.face)];
                read(root, Square::WHOLE, origin.generation, &one, &mut |_, _, fields| change(index(x, y), fields));
            }
        }
    }
}

fn has_block(node: &Option<Arc<Node>>, square: Square, generation: u8, cells: &Window) -> bool {
    node.as_ref().zip(square.cells(generation, cells)).is_some_and(|(node, cells)| {
        let mut children = node.children.iter().enumerate();
        node.block.is_some() || children.any(|(nth, child)| has_block(child, square.child(nth), generation, &cells))
    })
}

/// Hands over the loss and the offset that each block has for each of a face's cells, coarsest block first.
fn read(
    node: &Option<Arc<Node>>,
    square: Square,
    generation: u8,
    cells: &Window,
    take: &mut dyn FnMut(i32, i32, [f32; 2]),
) {
    let Some(node) = node else { return };
    let Some(cells) = square.cells(generation, cells) else { return };
    if let Some(block) = &node.block {
        let scale = (BLOCK << square.depth) as f64 / f64::from(1 << generation);
        // A quadratic B-spline: smooth, and never beyond its samples.
        let taps = |cell: i32, square: i64| {
            let at = (f64::from(cell) + 0.5) * scale - (square * BLOCK as i64) as f64;
            let (first, t) = (at as usize, (at - (at as usize) as f64) as f32);
            (first, [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t])
        };
        for y in cells.ys.clone() {
            let (top, [a, b, c]) = taps(y, square.y);
            let row: [Vec2; SIDE] =
                std::array::from_fn(|x| block[top][x] * a + block[top + 1][x] * b + block[top + 2][x] * c);
            for x in cells.xs.clone() {
                let (left, [a, b, c]) = taps(x, square.x);
                take(x, y, (row[left] * a + row[left + 1] * b + row[left + 2] * c).into());
            }
        }
    }
    for (quadrant, child) in node.children.iter().enumerate() {
        read(child, square.child(quadrant), generation, &cells, take);
    }
}

/// One dab on its way into one face's tree.
struct Brush<'a> {
    dab: &'a Dab,
    face: u8,
    depth: u8,
    /// The corners of a rectangle around it, in the face's coordinates.
    low: DVec2,
    high: DVec2,
    bytes: &'a mut usize,
}

impl Brush<'_> {
    fn paint(&mut self, slot: &mut Option<Arc<Node>>, square: Square) {
        let corner = DVec2::new(square.x as f64, square.y as f64) * square.width();
        let margin = 0.5 / (BLOCK << square.depth.max(self.depth)) as f64;
        let apart = (corner - margin).cmpgt(self.high) | (corner + square.width() + margin).cmplt(self.low);
        if apart.any() || (slot.is_none() && square.depth > self.depth) {
            return;
        }
        let node = Arc::make_mut(slot.get_or_insert_with(|| {
            *self.bytes += size_of::<Node>();
            Arc::default()
        }));
        if square.depth == self.depth || (square.depth > self.depth && node.block.is_some()) {
            self.paint_block(&mut node.block, square, corner);
        }
        for (quadrant, child) in node.children.iter_mut().enumerate() {
            self.paint(child, square.child(quadrant));
        }
    }

    fn paint_block(&mut self, block: &mut Option<Arc<Block>>, square: Square, corner: DVec2) {
        let (finer, lifts) = (square.depth > self.depth, matches!(self.dab.effect, Effect::Lift(_)));
        if finer && lifts && block.iter().all(|block| block.as_flattened().iter().all(|sample| sample.x == 0.0)) {
            return;
        }
        let lines: [DVec2; SIDE] =
            std::array::from_fn(|nth| (corner + (nth as f64 - 0.5) * square.width() / BLOCK as f64).map(warp));
        let dabs = lines.map(|row| lines.map(|column| self.dab.at(on_cube(self.face, column.x, row.y).normalize())));
        if dabs.as_flattened().iter().all(|dab| *dab == Vec2::ZERO) {
            return;
        }
        let block = Arc::make_mut(block.get_or_insert_with(|| {
            *self.bytes += size_of::<Block>();
            Arc::default()
        }));
        for (old, new) in block.as_flattened_mut().iter_mut().zip(dabs.as_flattened()) {
            if finer {
                // The dab comes later but will act before this block, which is changed to make up for that.
                old.y = (1.0 - new.x) * old.y + new.y * old.x;
            } else {
                *old = *old * (1.0 - new.x) + *new;
            }
        }
    }
}
