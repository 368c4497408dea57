//! Which ground matters from where the camera stands.

use glam::{BVec4A, DVec2, DVec3, DVec4, Vec3, Vec4};

use crate::Planet;
use crate::sphere::{TILE, TileId, on_cube, warp};

/// Ground that is off the screen is refined to this share of the detail, for shadows and for turning round.
const OFF_SCREEN: f32 = 0.25;
/// A tile starts to morph at this share of the distance at which it gives way to its parent.
const MORPH_START: f64 = 0.7;

pub(crate) const MAX_SHADOW_BOXES: usize = 4;

/// The camera, as the tree sees it. Positions are metres from the planet's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sight {
    /// Where detail is finest.
    pub focus: DVec3,
    /// Where the picture is taken. It is above the focus while coarse ground stands in the way.
    pub eye: DVec3,
    /// The inward normals of the view's four sides.
    pub sides: [DVec3; 4],
    /// A tile splits when the camera is within this many of its widths.
    pub detail: f64,
    /// Whether ground under the sea is drawn at the sea's surface.
    pub sea: bool,
}

/// A box whose ground casts shadows. It is open towards the sun.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ShadowBox {
    pub centre: DVec3,
    /// Two directions across the light, and the one towards the sun.
    pub axes: [DVec3; 3],
    pub half_width_m: f64,
}

/// The ground of a tile's four quadrants, one in each lane: a cone from the planet's centre, between two heights.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounds {
    /// The cones' axes: all x, all y, all z.
    up: [DVec4; 3],
    sin: Vec4,
    /// One less the cosine.
    sag: Vec4,
    low_m: Vec4,
    high_m: Vec4,
}

impl Bounds {
    pub fn lowest_m(&self) -> f32 {
        self.low_m.min_element()
    }

    pub fn new(tile: TileId, low_m: Vec4, high_m: Vec4) -> Self {
        let lines = [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| tile.point(DVec2::splat(at)).at.map(warp));
        let direction = |x: usize, y: usize| on_cube(tile.face, lines[x].x, lines[y].y).normalize();
        let cones = [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(x, y)| {
            let corners = [(x - 1, y - 1), (x + 1, y - 1), (x - 1, y + 1), (x + 1, y + 1)];
            let sines = corners.map(|corner| direction(corner.0, corner.1).cross(direction(x, y)).length());
            (direction(x, y), sines.into_iter().fold(0.0, f64::max))
        });
        let (up, sin) =
            ([0, 1, 2].map(|axis| DVec4::from(cones.map(|cone| cone.0[axis]))), DVec4::from(cones.map(|cone| cone.1)));
        Self { up, sin: sin.as_vec4(), sag: (1.0 - (1.0 - sin * sin).sqrt()).as_vec4(), low_m, high_m }
    }
}

/// Upright cylinders around [`Bounds`], placed from the focus so that f32 is enough.
#[derive(Clone, Copy)]
pub(super) struct Cylinders {
    centre: [Vec4; 3],
    up: [Vec4; 3],
    half_height: Vec4,
    radius: Vec4,
    /// Above the sea.
    top_m: Vec4,
}

impl Cylinders {
    #[inline]
    pub fn distance_m(&self) -> Vec4 {
        let ([x, y, z], [ux, uy, uz]) = (self.centre, self.up);
        let along = x * ux + y * uy + z * uz;
        let level = [x - ux * along, y - uy * along, z - uz * along];
        let across =
            ((level[0] * level[0] + level[1] * level[1] + level[2] * level[2]).sqrt() - self.radius).max(Vec4::ZERO);
        let above = (along.abs() - self.half_height).max(Vec4::ZERO);
        (across * across + above * above).sqrt()
    }

    /// How far the centres lie along `axis`, and how far the cylinders reach around them.
    #[inline]
    pub fn span(&self, axis: Vec3) -> (Vec4, Vec4) {
        let dot = |[x, y, z]: [Vec4; 3]| x * axis.x + y * axis.y + z * axis.z;
        let cos = dot(self.up);
        (dot(self.centre), cos.abs() * self.half_height + self.radius * (1.0 - cos * cos).max(Vec4::ZERO).sqrt())
    }
}

/// What a [`Lens`] makes of four quadrants. The masks have a bit for each.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub cylinders: Cylinders,
    pub distance_m: Vec4,
    pub visible: u32,
    /// Four bits for each side of the view: the quadrants that reach out past it.
    crossing: u32,
    /// Those that should have a tile of their own, and how soon. Lower is sooner.
    pub wanted: u32,
    pub urgency: Vec4,
}

/// The doubt about a tile that nothing is known of.
pub(super) const ALL_SIDES: Option<u8> = Some(15);

impl Verdict {
    /// The sides of the view that a quadrant's own tile must still be tested against; none at all if it is out of view.
    #[inline]
    pub fn doubt(&self, quadrant: usize) -> Option<u8> {
        let sides = (0..4).map(|side| (self.crossing >> (4 * side + quadrant) & 1) << side).sum::<u32>();
        (self.visible >> quadrant & 1 == 1).then_some(sides as u8)
    }
}

/// A sight, applied to one planet.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    sight: Sight,
    /// Each side's normal, and the eye's distance along it from the focus.
    sides: [Vec4; 4],
    radius_m: f64,
    root_width_m: f64,
    last_level: u8,
    /// The radius of a ball that lies wholly under the ground, and the distance to its horizon.
    core_m: f64,
    horizon_m: f64,
}

impl Lens {
    /// `deepest_m` is the lowest ground that any tile has had.
    pub fn new(planet: &Planet, sight: Sight, deepest_m: f32) -> Self {
        let (low, high) = (f64::from(planet.coarse_range_m.0), f64::from(planet.coarse_range_m.1));
        // Finer generations dig deeper than the roots show.
        let lowest = if sight.sea {
            0.0
        } else {
            ((low - (high - low) / 2.0).min(deepest_m.into()) - 1000.0).max(-planet.relief_limit_m())
        };
        let core_m = (planet.radius_m() + lowest).min(sight.eye.length());
        Self {
            sight,
            sides: sight.sides.map(|side| side.extend(side.dot(sight.eye - sight.focus)).as_vec4()),
            radius_m: planet.radius_m(),
            root_width_m: planet.cell_m(0) * TILE as f64,
            last_level: planet.terrain.last_level(),
            core_m,
            horizon_m: (sight.eye.length_squared() - core_m * core_m).max(0.0).sqrt() + sight.eye.distance(sight.focus),
        }
    }

    pub fn width_m(&self, level: u8) -> f64 {
        self.root_width_m / f64::from(1u32 << level)
    }

    /// The distance within which a level's tiles exist.
    pub fn range_m(&self, level: u8) -> f64 {
        2.0 * self.sight.detail * self.width_m(level)
    }

    /// How many levels finer than `level` the ground at this distance should be.
    pub fn levels_short(&self, level: u8, distance_m: f32) -> f32 {
        (self.range_m(level + 1) as f32 / distance_m).log2().min((self.last_level - level).into())
    }

    /// The distances between which a level's tiles turn into their parents.
    /// The start lies beyond the farthest point of any finer tile, so that neighbours agree where they meet.
    pub fn morph_m(&self, level: u8) -> (f64, f64) {
        let end = self.range_m(level);
        ((end / 2.0 + 0.8 * self.width_m(level)).clamp(end * MORPH_START, end * 0.98), end)
    }

    /// Where a point is, from the focus.
    pub fn offset(&self, point: DVec3) -> Vec3 {
        (point - self.sight.focus).as_vec3()
    }

    #[inline]
    pub fn cylinders(&self, bounds: &Bounds) -> Cylinders {
        let floor = Vec4::splat(if self.sight.sea { 0.0 } else { f32::MIN });
        let (low_m, top_m, radius_m) = (bounds.low_m.max(floor), bounds.high_m.max(floor), self.radius_m as f32);
        let half_height = (top_m - low_m + (low_m + radius_m) * bounds.sag) / 2.0;
        let (middle, [x, y, z], focus) =
            ((top_m - half_height).as_dvec4() + self.radius_m, bounds.up, self.sight.focus);
        Cylinders {
            centre: [
                (x * middle - focus.x).as_vec4(),
                (y * middle - focus.y).as_vec4(),
                (z * middle - focus.z).as_vec4(),
            ],
            up: [x.as_vec4(), y.as_vec4(), z.as_vec4()],
            half_height,
            radius: (top_m + radius_m) * bounds.sin,
            top_m,
        }
    }

    /// A bit for each cylinder that is in view once it has grown by `height_m` upwards, and half as much all round.
    pub fn sees(&self, cylinders: &Cylinders, height_m: f32) -> u32 {
        let up = self.sight.focus.normalize().as_vec3();
        self.sides.iter().fold(15, |all, side| {
            let ((at, reach), more) = (cylinders.span(side.truncate()), side.truncate().dot(up).max(0.0) + 0.5);
            all & (at + reach + more * height_m).cmpgt(Vec4::splat(side.w)).bitmask()
        })
    }

    /// Whether the sea hides all of a tile.
    pub fn is_drowned(&self, bounds: &Bounds) -> bool {
        self.sight.sea && bounds.high_m.max_element() < 0.0
    }

    /// `level` is that of the tiles which would fill the quadrants.
    /// `doubt` is what the tile's parent found: see [`Verdict::doubt`].
    #[inline(always)]
    pub fn judge(&self, bounds: &Bounds, level: u8, doubt: Option<u8>) -> Verdict {
        let cylinders = self.cylinders(bounds);
        let distance_m = cylinders.distance_m();
        let (over_core, past) =
            (cylinders.top_m + (self.radius_m - self.core_m) as f32, distance_m - self.horizon_m as f32);
        let in_sight = past.cmplt((over_core * (over_core + 2.0 * self.core_m as f32)).max(Vec4::ZERO).sqrt());
        let (mut visible, mut crossing) = (if doubt.is_some() { in_sight } else { BVec4A::FALSE }, 0);
        for (nth, side) in self.sides.iter().enumerate().filter(|(nth, _)| doubt.unwrap_or(0) >> nth & 1 == 1) {
            let (at, reach) = cylinders.span(side.truncate());
            visible &= (at + reach).cmpgt(Vec4::splat(side.w));
            crossing |= (at - reach).cmplt(Vec4::splat(side.w)).bitmask() << (4 * nth);
        }
        let share = distance_m / self.range_m(level) as f32;
        let wanted = in_sight & share.cmplt(Vec4::select(visible, Vec4::ONE, Vec4::splat(OFF_SCREEN)));
        Verdict {
            cylinders,
            distance_m,
            visible: visible.bitmask(),
            crossing,
            wanted: if level <= self.last_level { wanted.bitmask() } else { 0 },
            urgency: share + f32::from(level) / 1024.0 + Vec4::select(visible, Vec4::ZERO, Vec4::ONE),
        }
    }
}
