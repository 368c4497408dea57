//! The quadtree L-system. A cell's value is a pure function of the [`System`] and the cell's address.
//!
//! `compile` turns each generation's productions into a `program`. The `kernel` runs it on a tile, between
//! `inherit` and `erode`. `reference` computes the same bits one cell at a time, and is the place to read first.

mod compile;
mod dice;
mod edges;
mod erode;
mod graph;
mod inherit;
mod kernel;
pub(crate) mod lanes;
mod literal;
mod program;
#[cfg(test)]
mod reference;
mod roots;
mod system;
#[cfg(test)]
mod tests;
mod tile;
mod walk;

use std::ops::Range;

use compile::Generation;
use edges::Window;
use fearless_simd::Level;
use kernel::{Job, Kernel};
pub(crate) use system::{Parameters, Shape, System};
use tile::APRON;
pub(crate) use tile::{Plane, STRIDE, Tile, index};
pub(crate) use walk::Walker;

use crate::Error;
use crate::grammar::GrammarError;
use crate::sphere::{Cell, TILE, TILE_GENERATION, TileId};

/// A compiled system, with its root tiles.
pub(crate) struct Terrain {
    pub system: System,
    generations: Vec<Generation>,
    roots: Vec<Tile>,
}

/// The memory in which one thread expands tiles.
pub(crate) struct Workspace {
    kernel: Kernel,
    /// A parent and a child on a neighbouring face.
    turned: [Tile; 2],
}

impl Workspace {
    pub fn new() -> Self {
        Self::with_instruction_set(Level::new())
    }

    pub fn with_instruction_set(level: Level) -> Self {
        Self { kernel: Kernel::new(level), turned: [Tile::new(), Tile::new()] }
    }

    pub fn instruction_set(&self) -> Level {
        self.kernel.level
    }

    /// Makes the workspace exactly [`Terrain::workspace_bytes`] large.
    pub fn fit(&mut self, terrain: &Terrain) {
        *self = Self::with_instruction_set(self.kernel.level);
        self.kernel.reserve(terrain.needs(), terrain.eroded());
        for tile in &mut self.turned {
            tile.planes.resize_with(terrain.max_planes(), Plane::new);
        }
    }
}

impl Terrain {
    /// Compiles generations up to `last`. Roots are at generation 6, or at `last` if that is less.
    pub fn new(system: System, last: u8) -> Result<Self, GrammarError> {
        let mut generations = vec![Generation::first(&system)];
        for number in 1..=last {
            generations.push(Generation::after(&generations[usize::from(number) - 1], &system, number)?);
        }
        let roots = roots::grow(&system, &generations[..=last.min(TILE_GENERATION).into()], Level::new());
        Ok(Self { system, generations, roots })
    }

    /// The level of the finest tiles.
    pub fn last_level(&self) -> u8 {
        (self.generations.len() as u8 - 1).saturating_sub(TILE_GENERATION)
    }

    pub fn root(&self, face: u8) -> &Tile {
        &self.roots[usize::from(face)]
    }

    /// The planes of a tile at this level.
    pub fn planes(&self, level: u8) -> usize {
        self.generations[usize::from(level + TILE_GENERATION)].layout.planes()
    }

    /// The most planes that a root or a tile below it has.
    pub fn max_planes(&self) -> usize {
        (0..=self.last_level()).map(|level| self.planes(level)).max().unwrap_or(0)
    }

    fn eroded(&self) -> bool {
        self.generations[0].layout.eroded
    }

    fn needs(&self) -> (usize, usize) {
        let all = self.generations.iter().skip(usize::from(TILE_GENERATION) + 1).map(Kernel::needs);
        all.fold((0, 0), |most, needs| (most.0.max(needs.0), most.1.max(needs.1)))
    }

    pub fn workspace_bytes(&self) -> usize {
        Kernel::bytes(self.needs(), self.eroded()) + 2 * self.max_planes() * Plane::BYTES
    }

    pub fn bytes(&self) -> usize {
        let programs: usize = self.generations.iter().map(|generation| generation.program.bytes()).sum();
        programs + self.roots.iter().map(Tile::bytes).sum::<usize>()
    }

    /// The number of a cell's symbol in the grammar.
    pub fn symbol(&self, tile: &Tile, x: i32, y: i32) -> usize {
        let kind = tile.layout.kind().map_or(0, |plane| tile.planes[plane].at(x, y) as usize);
        self.generations[usize::from(tile.origin.generation)].kinds[kind].symbol
    }

    /// The low byte of the symbol of each cell in one of the tile's own rows.
    pub fn symbol_bytes(&self, tile: &Tile, y: i32) -> [u8; TILE] {
        let symbols = &self.generations[usize::from(tile.origin.generation)].symbol_bytes;
        let Some(plane) = tile.layout.kind() else { return [symbols[0]; TILE] };
        let kinds = &tile.planes[plane].values()[index(0, y)..][..TILE];
        // Adding 2^23 leaves a small whole number in the low bits, faster than a saturating cast does.
        std::array::from_fn(|x| symbols[usize::from((kinds[x] + 8_388_608.0).to_bits() as u16)])
    }

    /// The depth of apron that holds true values. Without erosion, half is enough to make the next.
    fn apron(&self) -> i32 {
        if self.eroded() { APRON } else { APRON / 2 }
    }

    /// Makes the tile `id` from its parent.
    pub fn expand(&self, parent: &Tile, id: TileId, child: &mut Tile, workspace: &mut Workspace) {
        self.expand_rows(parent, id, -self.apron()..TILE as i32 + self.apron(), child, workspace);
    }

    /// Makes some rows of a tile. The parent must hold the rows under them and half an apron's depth around.
    fn expand_rows(&self, parent: &Tile, id: TileId, rows: Range<i32>, child: &mut Tile, workspace: &mut Workspace) {
        let (system, generation) = (&self.system, &self.generations[usize::from(id.generation())]);
        let Workspace { kernel, turned: [turned_parent, turned_child] } = workspace;
        kernel.rewrite(&Job { system, generation, parent, origin: id.origin(), rows: rows.clone() }, child);

        let last = (1 << id.level) - 1;
        if (1..last).contains(&id.x) && (1..last).contains(&id.y) {
            return;
        }
        let window = Window { ys: rows, ..Window::whole(TILE as i32, self.apron()) };
        let steps = [(-1, 0), (1, 0), (0, -1), (0, 1)];
        for neighbour in steps.map(|(dx, dy)| id.neighbour(dx, dy)) {
            let back = steps.into_iter().find(|&(dx, dy)| neighbour.neighbour(dx, dy) == id);
            let abroad = neighbour.face != id.face && system.parameters.shape == Shape::Planet;
            let (true, Some(back), Some(uncle)) = (abroad, back, neighbour.parent()) else { continue };

            turned_parent.reset(uncle.origin(), parent.layout);
            let mut under = Window::along(back, APRON, APRON);
            let (along, start) = if back.0 == 0 { (&mut under.xs, neighbour.x) } else { (&mut under.ys, neighbour.y) };
            let half = TILE as i32 / 2;
            *along = start % 2 * half - APRON..(start % 2 + 1) * half + APRON;
            edges::copy(system, parent, turned_parent, &under, |_| true);

            let strip = Window::along(back, 0, self.apron()).ys;
            let rows = strip.start.max(-self.apron())..strip.end.min(TILE as i32 + self.apron());
            let job = Job { system, generation, parent: turned_parent, origin: neighbour.origin(), rows };
            kernel.rewrite(&job, turned_child);
            edges::copy(system, turned_child, child, &window, |face| face == neighbour.face);
        }
        edges::fill_gaps(system, child, &window);
    }

    /// Fails if one of the tile's own heights is not finite.
    pub fn check(&self, tile: &Tile) -> Result<(), Error> {
        let side = (1 << tile.origin.generation).min(TILE);
        for y in 0..side as i32 {
            let row = &tile.heights().values()[index(0, y)..][..side];
            if !row.iter().fold(true, |all, height| all & height.is_finite()) {
                let x = row.iter().take_while(|height| height.is_finite()).count() as i32;
                return Err(self.not_finite(Cell { x: tile.origin.x + x, y: tile.origin.y + y, ..tile.origin }));
            }
        }
        Ok(())
    }

    fn not_finite(&self, cell: Cell) -> Error {
        let place = match self.system.parameters.shape {
            Shape::Planet => crate::LatLon::from_direction(cell.centre().direction()).to_string(),
            Shape::Flat => format!("row {}, column {}", cell.y + 1, cell.x + 1),
        };
        Error::NotFinite { generation: cell.generation, place }
    }
}
