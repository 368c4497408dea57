//! A binary triangle tree over a square of 2^n + 1 points.
//!
//! A triangle splits at the middle of its long side if any point under it, or under its partner across that side,
//! lies too far from it. A split also forces those that it depends on, so triangles always meet edge to edge.

use glam::{IVec2, Vec3};
use rayon::prelude::*;

/// The ends of the long side, then the right angle.
type Triangle = [IVec2; 3];

struct Tree<'a> {
    points: &'a [Vec3],
    /// The last column and row.
    last: i32,
    tolerance: f32,
    /// The points at which triangles split.
    splits: Vec<bool>,
}

/// Triangles that pass within `tolerance` of every point. With rows running south and Y up, they face up.
/// `whole_rim` keeps every point of the rim, so that any two squares fit together.
pub(super) fn triangulate(points: &[Vec3], tolerance: f32, whole_rim: bool) -> Vec<[u32; 3]> {
    let last = points.len().isqrt() as i32 - 1;
    let mut tree = Tree { points, last, tolerance, splits: vec![false; points.len()] };
    for half in (0..last.ilog2()).map(|power| 1 << power) {
        tree.decide(
            half,
            |cell| (cell.x + cell.y) % 2 == 1,
            |tree, cell| {
                let at = cell * half;
                let finer = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(|step| at + IVec2::from(step) * (half / 2));
                let on_rim = at.min_element() == 0 || at.max_element() == last;
                (whole_rim && on_rim) || tree.any_split(finer) || tree.strays(at, cell % 2 * half)
            },
        );
        tree.decide(
            half,
            |cell| cell % 2 == IVec2::ONE,
            |tree, cell| {
                let (at, slant) = (cell * half, if (cell.x / 2 + cell.y / 2) % 2 == 0 { 1 } else { -1 });
                tree.any_split(IVec2::AXES.into_iter().flat_map(|axis| [at + axis * half, at - axis * half]))
                    || tree.strays(at, IVec2::new(1, slant) * half)
            },
        );
    }
    let (mut triangles, far) = (Vec::new(), IVec2::splat(last));
    tree.leaves([far, IVec2::ZERO, IVec2::new(0, last)], &mut triangles);
    tree.leaves([IVec2::ZERO, far, IVec2::new(last, 0)], &mut triangles);
    triangles
}

impl Tree<'_> {
    fn index(&self, at: IVec2) -> Option<usize> {
        (at.min_element() >= 0 && at.max_element() <= self.last).then(|| (at.y * (self.last + 1) + at.x) as usize)
    }

    fn any_split(&self, places: impl IntoIterator<Item = IVec2>) -> bool {
        places.into_iter().filter_map(|at| self.index(at)).any(|index| self.splits[index])
    }

    /// Decides for the chosen points among those that are `half` apart, which are given in that unit.
    fn decide(&mut self, half: i32, chosen: fn(IVec2) -> bool, splits: impl Fn(&Self, IVec2) -> bool + Sync) {
        let (tree, count) = (&*self, self.last / half);
        let row = |y| (0..=count).map(move |x| IVec2::new(x, y)).filter(|&cell| chosen(cell) && splits(tree, cell));
        let found: Vec<_> =
            (0..=count).into_par_iter().flat_map_iter(row).filter_map(|cell| tree.index(cell * half)).collect();
        found.into_iter().for_each(|index| self.splits[index] = true);
    }

    /// Whether the triangles on either side of the line from `middle - reach` to `middle + reach` miss a point.
    fn strays(&self, middle: IVec2, reach: IVec2) -> bool {
        let point = |offset: IVec2| self.index(middle + offset).map(|index| self.points[index]);
        let (Some(start), Some(end)) = (point(-reach), point(reach)) else { return false };
        let (centre, along, size) = ((start + end) / 2.0, (end - start) / 2.0, reach.length_squared());
        let apexes = [reach.perp(), -reach.perp()].map(|offset| point(offset).map_or(Vec3::ZERO, |apex| apex - centre));
        let half = reach.abs().max_element();
        (-half..=half).flat_map(|y| (-half..=half).map(move |x| IVec2::new(x, y))).any(|offset| {
            let (u, v) = (offset.dot(reach), offset.dot(reach.perp()));
            u.abs() + v.abs() <= size
                && point(offset).is_some_and(|point| {
                    let flat = (along * u as f32 + apexes[usize::from(v < 0)] * v.abs() as f32) / size as f32;
                    (point - centre).distance_squared(flat) > self.tolerance * self.tolerance
                })
        })
    }

    fn leaves(&self, triangle: Triangle, out: &mut Vec<[u32; 3]>) {
        let [a, b, c] = triangle;
        let middle = (a + b) / 2;
        if middle * 2 == a + b && self.any_split([middle]) {
            self.leaves([c, a, middle], out);
            self.leaves([b, c, middle], out);
        } else {
            out.push(triangle.map(|at| self.index(at).unwrap_or(0) as u32));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use glam::Vec3Swizzles;
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn ground(side: usize, height: impl Fn(usize) -> f32) -> Vec<Vec3> {
        (0..side * side).map(|at| Vec3::new((at % side) as f32, height(at), (at / side) as f32)).collect()
    }

    #[test]
    fn a_plane_takes_two_triangles() {
        assert_eq!(triangulate(&ground(33, |at| (at % 33 + 2 * (at / 33)) as f32), 0.01, false).len(), 2);
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn triangles_face_up_meet_edge_to_edge_and_keep_the_tolerance(
            power in 0..5u32, tolerance in 0.0..3.0f32, whole_rim: bool,
            bumps in prop::collection::vec(prop::option::weighted(0.1, -3.0..3.0f32), 289),
        ) {
            let side = (1 << power) + 1;
            let points = ground(side, |at| bumps[at].unwrap_or(0.0));
            let (mut edges, mut area) = (BTreeSet::new(), 0.0);
            for [i, j, k] in triangulate(&points, tolerance, whole_rim) {
                edges.extend([(i, j), (j, k), (k, i)]);
                let [a, b, c] = [i, j, k].map(|index| points[index as usize]);
                let normal = (b - a).cross(c - a);
                prop_assert!(normal.y > 0.0);
                area += normal.y / 2.0;
                let under = |p: &&Vec3| [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| (to - from).cross(**p - from).y >= 0.0);
                for &point in points.iter().filter(under) {
                    prop_assert!(((point - a).dot(normal) / normal.y).abs() <= tolerance + 1e-4);
                }
            }
            prop_assert_eq!(area, ((side - 1) * (side - 1)) as f32);
            for &(from, to) in edges.iter().filter(|(from, to)| !edges.contains(&(*to, *from))) {
                let (from, to) = (points[from as usize].xz(), points[to as usize].xz());
                let middle = (from + to) / 2.0;
                prop_assert!(middle.min_element() == 0.0 || middle.max_element() == (side - 1) as f32);
                prop_assert!(!whole_rim || from.distance(to) == 1.0);
            }
        }
    }
}
