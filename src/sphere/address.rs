//! Where a cell or a tile lies, and who its neighbours are across the cube's edges.

use glam::{DVec2, I64Vec3, IVec3};

use super::{Disc, FACES, FacePoint};

/// The generation at which one tile covers a whole face.
pub(crate) const TILE_GENERATION: u8 = 6;
/// Cells along a tile's side.
pub(crate) const TILE: usize = 1 << TILE_GENERATION;

/// A cell's address. `x` and `y` may run off the face; [`Cell::resolve`] finds the cell that lies there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub face: u8,
    pub generation: u8,
    pub x: i32,
    pub y: i32,
}

impl Cell {
    pub fn centre(self) -> FacePoint {
        let at = (DVec2::new(self.x.into(), self.y.into()) + 0.5) / f64::from(self.side());
        FacePoint { face: self.face, at }
    }

    pub fn offset(self, x: i32, y: i32) -> Self {
        Self { x: self.x + x, y: self.y + y, ..self }
    }

    fn side(self) -> i32 {
        1 << self.generation
    }

    /// The nearest cell of the same face.
    pub fn clamped(self) -> Self {
        let last = self.side() - 1;
        Self { x: self.x.clamp(0, last), y: self.y.clamp(0, last), ..self }
    }

    /// The real cell at this address, with the neighbouring faces unfolded around this one.
    /// Past a corner the cube has no cells, so the two that flank the gap at that distance stand in.
    pub fn resolve(self) -> Self {
        let inside = self.clamped();
        let (over_x, over_y) = (self.x - inside.x, self.y - inside.y);
        let depth = over_x.abs().max(over_y.abs()).min(self.side());
        let [normal, right, down] = FACES[usize::from(self.face)];
        let outward = match (over_x, over_y) {
            (0, 0) => return self,
            _ if over_x.abs() >= over_y.abs() => right * over_x.signum(),
            _ => down * over_y.signum(),
        };
        let face = FACES.iter().position(|axes| axes[0] == outward).unwrap_or(0) as u8;
        self.project(inside.on_cube() - normal.as_i64vec3() * (2 * i64::from(depth) - 1), face)
    }

    /// The address that this real cell has when its face is unfolded beside `face`. It undoes [`Cell::resolve`].
    pub fn seen_from(self, face: u8) -> Self {
        if face == self.face {
            return self;
        }
        let normal = |face: u8| FACES[usize::from(face)][0].as_i64vec3();
        let point = self.on_cube();
        let depth = i64::from(self.side()) - point.dot(normal(face));
        self.project(point + normal(self.face) * depth, face)
    }

    /// The centre, in half cells from the middle of the cube.
    fn on_cube(self) -> I64Vec3 {
        let [normal, right, down] = FACES[usize::from(self.face)].map(|axis| axis.as_i64vec3());
        let side = i64::from(self.side());
        normal * side + right * (2 * i64::from(self.x) + 1 - side) + down * (2 * i64::from(self.y) + 1 - side)
    }

    fn project(self, point: I64Vec3, face: u8) -> Self {
        let [_, right, down] = FACES[usize::from(face)];
        let along = |axis: IVec3| ((point.dot(axis.as_i64vec3()) + i64::from(self.side()) - 1) >> 1) as i32;
        Self { face, x: along(right), y: along(down), ..self }
    }
}

/// A node of one of the six quadtrees. The roots are at level 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TileId {
    pub level: u8,
    pub face: u8,
    pub x: i32,
    pub y: i32,
}

impl TileId {
    pub fn root(face: u8) -> Self {
        Self { face, ..Self::default() }
    }

    pub fn containing(point: FacePoint, level: u8) -> Self {
        let side = 1 << level;
        let index = |at: f64| ((at * f64::from(side)) as i32).clamp(0, side - 1);
        Self { level, face: point.face, x: index(point.at.x), y: index(point.at.y) }
    }

    /// The generation of its cells.
    pub fn generation(self) -> u8 {
        self.level + TILE_GENERATION
    }

    /// Quadrants count north-west, north-east, south-west, south-east.
    pub fn child(self, quadrant: usize) -> Self {
        let (x, y) = (2 * self.x + (quadrant & 1) as i32, 2 * self.y + (quadrant >> 1) as i32);
        Self { level: self.level + 1, x, y, ..self }
    }

    /// The quadrant of its parent that it fills.
    pub fn quadrant(self) -> usize {
        ((self.x & 1) + 2 * (self.y & 1)) as usize
    }

    pub fn ancestor(self, level: u8) -> Self {
        let up = self.level - level;
        Self { level, x: self.x >> up, y: self.y >> up, ..self }
    }

    pub fn parent(self) -> Option<Self> {
        self.level.checked_sub(1).map(|level| self.ancestor(level))
    }

    /// The tile one step away along an axis, on whichever face it lies.
    pub fn neighbour(self, dx: i32, dy: i32) -> Self {
        let cell = Cell { face: self.face, generation: self.level, x: self.x + dx, y: self.y + dy }.resolve();
        Self { face: cell.face, x: cell.x, y: cell.y, ..self }
    }

    /// The radius of a level's [`TileId::disc`]s. It has room for the rhombi at the cube's corners.
    pub fn reach(level: u8) -> f64 {
        0.92 * std::f64::consts::FRAC_PI_2 / f64::from(1 << level)
    }

    /// It holds the tile, two more cells all round, and the discs of its children.
    pub fn disc(self) -> Disc {
        Disc { centre: self.point(DVec2::splat(0.5)).direction(), radius: Self::reach(self.level) }
    }

    /// Its north-western cell.
    pub fn origin(self) -> Cell {
        let (x, y) = (self.x * TILE as i32, self.y * TILE as i32);
        Cell { face: self.face, generation: self.generation(), x, y }
    }

    /// The point at `within`, which runs from 0 to 1 across the tile.
    pub fn point(self, within: DVec2) -> FacePoint {
        let at = (DVec2::new(self.x.into(), self.y.into()) + within) / f64::from(1 << self.level);
        FacePoint { face: self.face, at }
    }

    /// It undoes [`TileId::point`].
    pub fn within(self, point: FacePoint) -> DVec2 {
        point.at * f64::from(1 << self.level) - DVec2::new(self.x.into(), self.y.into())
    }
}
