//! Which ground matters from where the camera stands.

use glam::{DVec2, DVec3};

use crate::Planet;
use crate::sphere::{TILE, TileId};

/// Ground that is off the screen is refined to this share of the detail, for shadows and for turning round.
const OFF_SCREEN: f64 = 0.25;
/// A tile starts to morph at this share of the distance at which it gives way to its parent.
const MORPH_START: f64 = 0.7;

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

/// The ground of one quadrant of a tile: a cone from the planet's centre, between two heights.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounds {
    up: DVec3,
    sin: f64,
    cos: f64,
    low_m: f32,
    high_m: f32,
}

impl Bounds {
    pub fn new(area: TileId, low_m: f32, high_m: f32) -> Self {
        let up = area.point(DVec2::splat(0.5)).direction();
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| area.point(corner).direction());
        let sin = corners.iter().map(|corner| corner.cross(up).length()).fold(0.0, f64::max);
        Self { up, sin, cos: (1.0 - sin * sin).sqrt(), low_m, high_m }
    }
}

/// An upright cylinder around [`Bounds`].
#[derive(Clone, Copy)]
pub(super) struct Cylinder {
    up: DVec3,
    middle: f64,
    half_height: f64,
    radius: f64,
}

impl Cylinder {
    fn distance(&self, point: DVec3) -> f64 {
        let along = point.dot(self.up);
        let across = ((point - self.up * along).length() - self.radius).max(0.0);
        let above = ((along - self.middle).abs() - self.half_height).max(0.0);
        (across * across + above * above).sqrt()
    }

    /// How far the centre lies from `origin` along `axis`, and how far the cylinder reaches around it.
    fn span(&self, origin: DVec3, axis: DVec3) -> (f64, f64) {
        let cos = axis.dot(self.up);
        let reach = cos.abs() * self.half_height + self.radius * (1.0 - cos * cos).max(0.0).sqrt();
        (cos * self.middle - axis.dot(origin), reach)
    }

    pub fn casts_into(&self, shadow: &ShadowBox) -> bool {
        shadow.axes.iter().enumerate().all(|(nth, &axis)| {
            let (at, reach) = self.span(shadow.centre, axis);
            (if nth == 2 { -at } else { at.abs() }) < reach + shadow.half_width_m
        })
    }
}

/// What a [`Lens`] makes of one quadrant.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub cylinder: Cylinder,
    pub distance_m: f64,
    pub visible: bool,
    /// If the quadrant should have a tile of its own: how soon. Lower is sooner.
    pub urgency: Option<f32>,
}

/// A sight, applied to one planet.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    sight: Sight,
    radius_m: f64,
    root_width_m: f64,
    last_level: u8,
    /// The radius of a ball that lies wholly under the ground, and the distance to its horizon.
    core_m: f64,
    horizon_m: f64,
}

impl Lens {
    pub fn new(planet: &Planet, sight: Sight) -> Self {
        let (low, high) = (f64::from(planet.coarse_range_m.0), f64::from(planet.coarse_range_m.1));
        // Finer generations dig deeper than the roots show.
        let lowest = if sight.sea { 0.0 } else { (low - (high - low) / 2.0 - 1000.0).max(-planet.relief_limit_m()) };
        let core_m = (planet.radius_m() + lowest).min(sight.eye.length());
        Self {
            sight,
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
    pub fn levels_short(&self, level: u8, distance_m: f64) -> f32 {
        (self.range_m(level + 1) / distance_m).log2().min((self.last_level - level).into()) as f32
    }

    /// The distances between which a level's tiles turn into their parents.
    /// The start lies beyond the farthest point of any finer tile, so that neighbours agree where they meet.
    pub fn morph_m(&self, level: u8) -> (f64, f64) {
        let end = self.range_m(level);
        ((end / 2.0 + 0.8 * self.width_m(level)).clamp(end * MORPH_START, end * 0.98), end)
    }

    fn cylinder(&self, bounds: &Bounds) -> Cylinder {
        let floor = if self.sight.sea { 0.0 } else { f32::MIN };
        let bottom = (self.radius_m + f64::from(bounds.low_m.max(floor))) * bounds.cos;
        let top = self.radius_m + f64::from(bounds.high_m.max(floor));
        Cylinder { up: bounds.up, middle: (top + bottom) / 2.0, half_height: (top - bottom) / 2.0, radius: top * bounds.sin }
    }

    /// Whether the sea hides all of a tile.
    pub fn is_drowned(&self, bounds: &[Bounds; 4]) -> bool {
        self.sight.sea && bounds.iter().all(|bounds| bounds.high_m < 0.0)
    }

    pub fn distance_m(&self, bounds: &Bounds) -> f64 {
        self.cylinder(bounds).distance(self.sight.focus)
    }

    /// `level` is that of the tile which would fill the quadrant.
    #[inline]
    pub fn judge(&self, bounds: &Bounds, level: u8, maybe_visible: bool) -> Verdict {
        let cylinder = self.cylinder(bounds);
        let distance_m = cylinder.distance(self.sight.focus);
        let (top, past) = (cylinder.middle + cylinder.half_height, distance_m - self.horizon_m);
        let in_sight = past < 0.0 || past * past < top * top - self.core_m * self.core_m;
        let inside = |side: &DVec3| {
            let (at, reach) = cylinder.span(self.sight.eye, *side);
            at > -reach
        };
        let visible = maybe_visible && in_sight && self.sight.sides.iter().all(inside);
        let share = distance_m / self.range_m(level);
        let wanted = in_sight && level <= self.last_level && share < if visible { 1.0 } else { OFF_SCREEN };
        let urgency = wanted.then_some(share as f32 + f32::from(level) / 1024.0 + f32::from(!visible));
        Verdict { cylinder, distance_m, visible, urgency }
    }
}
