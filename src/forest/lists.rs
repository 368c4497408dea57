//! What a frame draws of the plots: meshes for the nearest plants, cards for the others, and cards for the shadows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use super::model::{self, MODELS, Shape, TALL_MODELS};
use super::plot::{MAX_PLANTS, Seedling};
use super::plots::Plot;
use super::pool::RUN;

/// The triangles of a mesh that one instance draws.
pub(crate) const SHEAF: usize = 32;
/// A plant starts to grow when the share that is shown reaches its rank, and is whole at this much more.
pub(crate) const GROWING: f32 = 1.35;
/// All trees show within this share of the forest's reach.
pub(crate) const WHOLE: f32 = 0.34;
/// Over this last share of the meshes' range the card fades in, and then the mesh shrinks away.
pub(crate) const HANDOVER: f32 = 0.24;
/// A tree has all its leaves within so many of its heights, and never less than this share. A herb has more room.
const THINNING: (f32, f32) = (1.1, 0.3);
const HERB_THINNING: (f32, f32) = (9.0, 0.15);
/// This many triangles of wood are always drawn.
const TRUNK: usize = 320;
/// The most of a frame's triangles that go to the meshes of trees, to those of herbs and to shadows.
const SHARES: [f32; 3] = [0.46, 0.14, 0.12];
/// Plants cast shadows into this many of the nearest boxes; those out of view only from this near.
pub(crate) const SHADOW_BOXES: usize = 2;
const UNSEEN_CASTERS_M: f32 = 150.0;
/// A range grows while it takes less than the first share of its triangles, and shrinks above the second.
const LOAD: [f32; 2] = [0.88, 0.92];
/// It does so by this factor in a second, and starts again from this far.
const PACE: f32 = 1.6;
const LEAST_M: f32 = 15.0;

/// Some plants of a plot, as cards.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Run {
    /// The plot's centre, from the camera; and its extent.
    origin: [f32; 4],
    /// The first plant's place in the pool, and the number of them.
    first: u32,
    count: u32,
    /// From 0 to 1 while the plot grows in.
    shown: f32,
}

/// Some triangles of one plant.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sheaf {
    /// The root, from the camera; and the scale.
    root: [f32; 4],
    /// The triangles of wood and of leaves that are drawn; the leaves' scale; and that of all triangles.
    thinning: [f32; 4],
    /// The plant's traits; the model's first triangle; its first leaf; and this sheaf's first among those drawn.
    numbers: [u32; 4],
}

/// The distances at which things end, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ranges {
    pub trees: f32,
    pub meshes: f32,
    pub herbs: f32,
    pub shadows: f32,
}

/// The share of the ranks that show at a distance. `share` in `shaders/plant.wgsl` is the same.
#[inline]
pub(super) fn share(distance_m: f32, range_m: f32) -> f32 {
    let near = WHOLE * range_m / distance_m.max(1e-3);
    GROWING * (near * near).min(1.0) * ((1.0 - distance_m / range_m) / 0.4).clamp(0.0, 1.0)
}

/// No plant of this rank shows beyond this share of the range.
fn last_share(rank: f32) -> f32 {
    (WHOLE * (GROWING / rank).sqrt()).min(1.0)
}

/// A plot that a frame needs.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    /// Its place in the list of plots.
    pub plot: usize,
    pub distance_m: f32,
    pub in_view: bool,
}

/// A plant that is near enough for a mesh.
#[derive(Clone, Copy)]
struct Near {
    root: Vec3,
    distance_m: f32,
    plant: Seedling,
    shown: f32,
}

/// Where a frame is seen from.
pub(super) struct Eye {
    pub position: DVec3,
    /// The inward normals of the view's sides.
    pub sides: [Vec3; 4],
}

#[derive(Default)]
pub(crate) struct Lists {
    pub runs: Vec<Run>,
    /// The runs of the picture, and then those of each shadow box.
    pub passes: [Range<usize>; 1 + SHADOW_BOXES],
    pub sheaves: Vec<Sheaf>,
    pub ranges: Ranges,
    /// Trees and shrubs, and then herbs.
    pub plants: [usize; 2],
    pub meshes: usize,
    near: Vec<Near>,
}

impl Lists {
    /// In all passes, with padding.
    pub fn triangles(&self) -> usize {
        2 * RUN * self.passes.iter().map(Range::len).sum::<usize>() + SHEAF * self.sheaves.len()
    }

    pub fn draws(&self) -> usize {
        usize::from(!self.sheaves.is_empty()) + self.passes.iter().filter(|runs| !runs.is_empty()).count()
    }

    pub(super) fn bytes(&self) -> usize {
        self.runs.capacity() * size_of::<Run>()
            + self.sheaves.capacity() * size_of::<Sheaf>()
            + self.near.capacity() * size_of::<Near>()
    }

    pub(super) fn clear(&mut self) {
        self.runs.clear();
        self.sheaves.clear();
        (self.passes, self.plants, self.meshes) = Default::default();
    }

    /// Takes each range as far towards `wanted` as the triangles allow. `seen` is nearest first.
    pub(super) fn build(&mut self, frame: &Frame, wanted: Ranges, step_s: f32) {
        self.clear();
        // With nothing to draw, a range is as long as it likes.
        if frame.seen.iter().all(Vec::is_empty) {
            self.ranges = wanted;
        }
        let (last, most) = (self.ranges, SHARES.map(|share| (share * frame.triangles as f32) as usize));
        for (herbs, wanted_m, last_m) in [(false, wanted.meshes, last.meshes), (true, wanted.herbs, last.herbs)] {
            self.gather(frame, herbs, wanted_m.min(last_m.max(LEAST_M) * PACE.powf(step_s)));
            let cost = |range_m| self.near.iter().map(|near| near.sheaves(frame.shapes, range_m).2 * SHEAF).sum();
            let range_m = steer(last_m, wanted_m, step_s, most[usize::from(herbs)], cost);
            *if herbs { &mut self.ranges.herbs } else { &mut self.ranges.meshes } = range_m;
            self.add_meshes(frame, range_m);
        }
        let cost =
            |pass, range_m| frame.cards(pass, range_m).map(|(_, count)| 2 * count.next_multiple_of(RUN)).sum::<usize>();
        let shadows = |range_m| (1..=SHADOW_BOXES).map(|pass| cost(pass, range_m)).sum::<usize>();
        let for_shadows = most[2] + most[0].saturating_sub(SHEAF * self.sheaves.len()) / 2;
        self.ranges.shadows = steer(last.shadows, wanted.shadows, step_s, for_shadows, shadows);
        let left = frame.triangles.saturating_sub(SHEAF * self.sheaves.len() + shadows(self.ranges.shadows));
        self.ranges.trees = steer(last.trees, wanted.trees, step_s, left, |range_m| cost(0, range_m));
        self.plants[0] = self.add_cards(frame, 0, self.ranges.trees);
        (1..=SHADOW_BOXES).for_each(|pass| _ = self.add_cards(frame, pass, self.ranges.shadows));
    }

    fn gather(&mut self, frame: &Frame, herbs: bool, range_m: f32) {
        self.near.clear();
        let up = frame.eye.position.normalize().as_vec3();
        let close = frame.seen[usize::from(herbs)].iter().take_while(|seen| seen.distance_m < range_m);
        for plot in close.filter(|seen| seen.in_view).map(|seen| &frame.plots[seen.plot]) {
            let origin = (plot.centre - frame.eye.position).as_vec3();
            for &plant in &plot.plants {
                let root = origin + plant.place() * plot.extent_m;
                let far_m = range_m * if herbs { last_share(plant.rank()) } else { 1.0 };
                if root.length_squared() < far_m * far_m {
                    let Shape { radius_m, top_m, .. } = frame.shapes[plant.model()];
                    let half_m = plant.size() * top_m / 2.0;
                    let reach = |side: &Vec3| {
                        side.dot(root + up * half_m) + side.dot(up).abs() * half_m + plant.size() * radius_m
                    };
                    if frame.eye.sides.iter().all(|side| reach(side) > 0.0) {
                        self.near.push(Near { root, distance_m: root.length(), plant, shown: plot.shown });
                    }
                }
            }
        }
        self.near.sort_unstable_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
    }

    fn add_meshes(&mut self, frame: &Frame, range_m: f32) {
        for near in &self.near {
            let (model, (scale, thinning, count)) = (near.plant.model(), near.sheaves(frame.shapes, range_m));
            let (first, root) = (model::first_triangle(model) as u32, near.root.extend(scale).into());
            let numbers =
                |nth| [near.plant.traits(), first, first + frame.shapes[model].wood as u32, (nth * SHEAF) as u32];
            self.sheaves.extend((0..count).map(|nth| Sheaf { root, thinning, numbers: numbers(nth) }));
            *if model < TALL_MODELS { &mut self.meshes } else { &mut self.plants[1] } += usize::from(count > 0);
        }
    }

    /// Gives the number of plants.
    fn add_cards(&mut self, frame: &Frame, pass: usize, range_m: f32) -> usize {
        let (first_run, mut plants) = (self.runs.len(), 0);
        for (plot, count) in frame.cards(pass, range_m) {
            let origin = (plot.centre - frame.eye.position).as_vec3().extend(plot.extent_m).into();
            let first = plot.bed.row * MAX_PLANTS + plot.bed.column();
            let run = |done: usize| Run {
                origin,
                first: (first + done) as u32,
                count: (count - done) as u32,
                shown: plot.shown,
            };
            self.runs.extend((0..count).step_by(RUN).map(run));
            plants += count;
        }
        self.passes[pass] = first_run..self.runs.len();
        plants
    }
}

/// All that the lists are made from.
pub(super) struct Frame<'a> {
    pub eye: Eye,
    pub plots: &'a [Plot],
    /// The plots of trees, and those of herbs.
    pub seen: &'a [Vec<Seen>; 2],
    pub shapes: &'a [Shape; MODELS],
    pub triangles: usize,
    pub box_reaches_m: [f32; SHADOW_BOXES],
}

impl Frame<'_> {
    /// Each plot with cards in a pass within a range, and how many.
    fn cards(&self, pass: usize, range_m: f32) -> impl Iterator<Item = (&Plot, usize)> {
        let reach_m = pass.checked_sub(1).map_or(range_m, |nth| range_m.min(self.box_reaches_m[nth]));
        let close = self.seen[0].iter().take_while(move |seen| seen.distance_m < reach_m);
        close.filter(move |seen| seen.in_view || (pass > 0 && seen.distance_m < UNSEEN_CASTERS_M)).map(move |seen| {
            let plot = &self.plots[seen.plot];
            (plot, plot.count_below(if pass > 0 { 1.0 } else { share(seen.distance_m, range_m) }))
        })
    }
}

impl Near {
    /// Its scale, its [`Sheaf::thinning`] and the number of its sheaves.
    #[inline]
    fn sheaves(&self, shapes: &[Shape; MODELS], range_m: f32) -> (f32, [f32; 4], usize) {
        let (shape, rank) = (&shapes[self.plant.model()], self.plant.rank());
        let (grown, solid, (heights, least)) = if self.plant.model() < TALL_MODELS {
            (1.0, ((1.0 - self.distance_m / range_m) / (HANDOVER / 2.0)).clamp(0.0, 1.0), THINNING)
        } else {
            (
                ((share(self.distance_m, range_m) - rank) / ((GROWING - 1.0) * rank + 0.02)).clamp(0.0, 1.0),
                1.0,
                HERB_THINNING,
            )
        };
        // Fewer leaves are drawn larger, so that the crown stays as dense. After Cook, Halstead, Planck and Ryu.
        let kept = (heights * shape.top_m.max(shape.radius_m) * self.plant.size() / self.distance_m).clamp(least, 1.0);
        let wood = ((shape.wood as f32 * kept) as usize).max(TRUNK).min(shape.wood);
        let leaves = shape.leaves as f32 * kept;
        let count = if grown * solid > 0.0 { (wood + leaves.ceil() as usize).div_ceil(SHEAF) } else { 0 };
        let thinning = [wood as f32, leaves, (kept * shape.leaf_share).sqrt().recip(), solid.sqrt()];
        (self.plant.size() * grown * self.shown, thinning, count)
    }
}

/// Moves a range at a pace that the eye does not catch, to keep its cost a little below `most`. It never costs more.
fn steer(last_m: f32, wanted_m: f32, step_s: f32, most: usize, cost: impl Fn(f32) -> usize) -> f32 {
    let ([ample, tight], pace) = (LOAD.map(|share| (share * most as f32) as usize), PACE.powf(step_s));
    let longest = |up_to_m: f32, most: usize| {
        let fits = |fits_m: f32, halvings: u32| {
            let further_m = fits_m + up_to_m / (1 << halvings) as f32;
            if cost(further_m) <= most { further_m } else { fits_m }
        };
        if cost(up_to_m) <= most { up_to_m } else { (1..=8).fold(0.0, fits) }
    };
    let (last_m, further_m) = (last_m.min(wanted_m), (last_m.max(LEAST_M) * pace).min(wanted_m));
    match cost(last_m) {
        _ if step_s.is_infinite() => longest(wanted_m, ample),
        now if now > tight => longest(last_m / pace, most),
        now if now < ample && further_m > last_m && cost(further_m) <= ample => further_m,
        _ => last_m,
    }
}
