//! A right-triangulated irregular network for one tile.
//!
//! A triangle splits at the middle of its long side while that vertex's error is above the tolerance. A vertex's
//! error includes those of the vertices that depend on it, so triangles always meet edge to edge.

use glam::IVec2;

use super::corners::Corners;
use super::mesh::{CELLS_PER_QUAD, GRID, QUADS, SKIRT, Vertices};

/// All triangles of the finest mesh, and a skirt around each quadrant.
pub(crate) const MAX_TRIANGLES: usize = 2 * QUADS * QUADS + 16 * QUADS;
/// The error that a triangle may have, in cell widths. Strips have about as much on hills.
const TOLERANCE_CELLS: f32 = 0.3;
/// Bits of one vertex in a packed triangle.
pub(crate) const VERTEX_BITS: u32 = 10;

/// Where each run of the list ends: each quadrant's ground with its share of the tile's skirt,
/// and then each quadrant's inner skirts, which it needs only when it is drawn alone.
pub(super) type Runs = [u16; 8];

type Errors = [[f32; GRID]; GRID];

/// The ends of the long side, then the right angle; clockwise.
type Triangle = [IVec2; 3];

/// Writes the triangles to `out`, and gives the runs and the largest error against the tile's corners.
pub(super) fn triangulate(
    vertices: &Vertices,
    corners: &Corners,
    cell_m: f32,
    radius_m: f32,
    out: &mut [u32],
) -> (Runs, f32) {
    let errors = errors(vertices, cell_m, radius_m);
    let (mut runs, mut count, mut worst) = ([0; 8], 0, 0.0f32);
    let mut push = |triangle: [u16; 3]| {
        out[count] = triangle.iter().rev().fold(0, |bits, &vertex| bits << VERTEX_BITS | u32::from(vertex));
        count += 1;
        count as u16
    };
    let (half, mut end) = (QUADS as i32 / 2, 0);
    for (run, run_end) in runs.iter_mut().enumerate() {
        let (outer, centre) = (IVec2::new(run as i32 & 1, run as i32 >> 1 & 1) * 2 * half, IVec2::splat(half));
        let turn = (centre - outer).perp();
        let middle_twice = outer + centre;
        for triangle in [[outer, centre, (middle_twice + turn) / 2], [centre, outer, (middle_twice - turn) / 2]] {
            leaves(triangle, &errors, TOLERANCE_CELLS * cell_m, &mut |triangle| {
                if run < 4 {
                    end = push(triangle.map(number));
                    worst = worst.max(error_m(triangle, vertices, corners));
                }
                for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (triangle[a], triangle[b])) {
                    let line = if run < 4 { outer } else { centre };
                    if (a.x == line.x && b.x == line.x) || (a.y == line.y && b.y == line.y) {
                        push([number(a), number(a) | SKIRT, number(b)]);
                        end = push([number(b), number(a) | SKIRT, number(b) | SKIRT]);
                    }
                }
            });
        }
        *run_end = end;
    }
    (runs, worst)
}

fn number(vertex: IVec2) -> u16 {
    (vertex.y * GRID as i32 + vertex.x) as u16
}

fn leaves(triangle: Triangle, errors: &Errors, tolerance_m: f32, leaf: &mut impl FnMut(Triangle)) {
    let [a, b, c] = triangle;
    let middle = (a + b) / 2;
    if middle * 2 == a + b && errors[middle.y as usize][middle.x as usize] > tolerance_m {
        leaves([c, a, middle], errors, tolerance_m, leaf);
        leaves([b, c, middle], errors, tolerance_m, leaf);
    } else {
        leaf(triangle);
    }
}

/// Each vertex's error, from the finest up. It counts the ground, the ground raised to the sea,
/// the parent's ground and the curve of the planet.
fn errors(vertices: &Vertices, cell_m: f32, radius_m: f32) -> Errors {
    let mut errors = [[0.0f32; GRID]; GRID];
    let heights = |at: IVec2| {
        let (x, y) = (at.x as usize, at.y as usize);
        [vertices.own[y][x], vertices.own[y][x].max(0.0), vertices.morphed(1, x, y)]
    };
    let mut update = |at: IVec2, reach: IVec2, dependants: [IVec2; 4]| {
        let (middle, a, b) = (heights(at), heights(at - reach), heights(at + reach));
        let half_m = reach.as_vec2().length() * CELLS_PER_QUAD as f32 * cell_m;
        let mut error = (0..3).map(|nth| (middle[nth] - (a[nth] + b[nth]) / 2.0).abs()).fold(0.0, f32::max);
        error += half_m * half_m / (2.0 * radius_m);
        for other in dependants.map(|offset| at + offset) {
            error = error
                .max(errors.get(other.y as usize).and_then(|row| row.get(other.x as usize)).copied().unwrap_or(0.0));
        }
        errors[at.y as usize][at.x as usize] = error;
    };
    for size in [1, 2, 4] {
        let grid = || (0..=QUADS as i32 / size).flat_map(|y| (0..=QUADS as i32 / size).map(move |x| IVec2::new(x, y)));
        for at in grid().filter(|at| (at.x + at.y) % 2 == 1) {
            let diagonals = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(|step| IVec2::from(step) * (size / 2));
            update(at * size, at % 2 * size, diagonals);
        }
        for at in grid().filter(|at| at.x % 2 == 1 && at.y % 2 == 1) {
            let slant = if (at.x / 2 + at.y / 2) % 2 == 0 { 1 } else { -1 };
            update(
                at * size,
                IVec2::new(1, slant) * size,
                [(1, 0), (-1, 0), (0, 1), (0, -1)].map(|step| IVec2::from(step) * size),
            );
        }
    }
    errors
}

fn error_m(triangle: Triangle, vertices: &Vertices, corners: &Corners) -> f32 {
    let heights = triangle.map(|at| vertices.own[at.y as usize][at.x as usize]);
    let [a, b, c] = triangle.map(|at| at * CELLS_PER_QUAD as i32);
    let (low, high, area) = (a.min(b).min(c), a.max(b).max(c), (b - a).perp_dot(c - a) as f32);
    let mut worst = 0.0f32;
    for point in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
        let (towards_b, towards_c) = ((a - c).perp_dot(point - c), (b - a).perp_dot(point - a));
        if towards_b >= 0 && towards_c >= 0 && (c - b).perp_dot(point - b) >= 0 {
            let rise =
                (towards_b as f32 * (heights[1] - heights[0]) + towards_c as f32 * (heights[2] - heights[0])) / area;
            worst = worst.max((heights[0] + rise - corners.at(0, point.x as usize, point.y as usize)).abs());
        }
    }
    worst
}
