//! One generation on vector lanes: a parent tile in, a child tile out.
//!
//! Everything here is computed in the frame of the child's own face; `edges` mends aprons that lie on another.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::compile::Generation;
use super::dice::{self, Owner};
use super::erode::{Band, Ground, MARGIN};
use super::graph::Input;
use super::inherit::{self, REACH, Scheme, WideRow};
use super::lanes::{Block, LANES, flat_mut};
use super::literal::Literal;
use super::program::{BAND_ROWS, Register, WIDE_BLOCKS};
use super::system::{System, latitude, warped};
use super::tile::{APRON, DECAY, HEIGHT, ROW_BLOCKS, STRIDE, Tile, index};
use crate::sphere::{Cell, TILE};

/// Rows of parents under the tallest run of children.
const PARENT_ROWS: usize = STRIDE / 2 + MARGIN as usize + 2 * REACH;

/// The working memory of one thread.
pub(super) struct Kernel {
    pub level: Level,
    registers: Vec<Block>,
    /// The widened fields: one for each input that needs it, then the valleys.
    widened: Vec<WideRow>,
    ground: Option<Ground>,
}

/// One call's work.
pub(super) struct Job<'a> {
    pub system: &'a System,
    pub generation: &'a Generation,
    pub parent: &'a Tile,
    pub origin: Cell,
    /// The rows that are wanted. Both ends are even.
    pub rows: Range<i32>,
}

impl Kernel {
    pub fn new(level: Level) -> Self {
        Self { level, registers: Vec::new(), widened: Vec::new(), ground: None }
    }

    /// Blocks of registers and widened rows that a generation takes.
    pub fn needs(generation: &Generation) -> (usize, usize) {
        let fields = generation.program.inputs.iter().filter(|(input, _)| is_field(*input)).count();
        (generation.program.memory, (fields + 1) * PARENT_ROWS)
    }

    /// Sets memory aside for [`Kernel::needs`], and gives the bytes that are then held.
    pub fn reserve(&mut self, (registers, rows): (usize, usize), eroded: bool) -> usize {
        if self.registers.len() < registers {
            self.registers = Block::zeroed_vec(registers);
        }
        if self.widened.len() < rows {
            self.widened = vec![WideRow::default(); rows];
        }
        if eroded {
            self.ground.get_or_insert_with(Ground::new);
        }
        Self::bytes((self.registers.len(), self.widened.len()), self.ground.is_some())
    }

    pub fn bytes((registers, rows): (usize, usize), eroded: bool) -> usize {
        registers * size_of::<Block>() + rows * size_of::<WideRow>() + usize::from(eroded) * Ground::BYTES
    }

    pub fn rewrite(&mut self, job: &Job, child: &mut Tile) {
        child.reset(job.origin, job.generation.layout);
        if let Some(literal) = &job.generation.literal
            && !(job.system.smooth || job.system.shuffle)
            && dispatch!(self.level, simd => rewrite_literally(simd, literal, job, child))
        {
            return;
        }
        self.reserve(Self::needs(job.generation), child.layout.eroded);
        if child.layout.eroded {
            dispatch!(self.level, simd => self.run::<_, WIDE_BLOCKS>(simd, job, child));
        } else {
            dispatch!(self.level, simd => self.run::<_, ROW_BLOCKS>(simd, job, child));
        }
    }

    /// `WIDTH` is the blocks in a working row. Erosion needs a margin, and so one more than a tile has.
    #[inline(always)]
    fn run<S: Simd, const WIDTH: usize>(&mut self, simd: S, job: &Job, child: &mut Tile) {
        let Job { system, generation, parent, origin, .. } = *job;
        let program = &generation.program;
        let margin = if WIDTH == WIDE_BLOCKS { MARGIN } else { 0 };
        let (left, top) = (-APRON - margin, job.rows.start - margin);
        let rows = job.rows.len() + 2 * margin as usize;
        let start = index(half(origin.x) + left / 2, half(origin.y) + top / 2);
        let memory = &mut self.registers[..];
        program.load_constants(memory);

        let mut columns = [[Block::default(); WIDE_BLOCKS]; 3];
        let mut skews = [Block::default(); WIDE_BLOCKS];
        if WIDTH == WIDE_BLOCKS {
            for (nth, skew) in flat_mut(&mut skews).iter_mut().enumerate() {
                *skew = system.skew(origin.x + left + nth as i32, origin.generation);
            }
        }
        let mut fields = self.widened.chunks_exact_mut(PARENT_ROWS);
        for &(input, register) in &program.inputs {
            let xs = origin.x + left..;
            match input {
                Input::Hash(owner) => {
                    let dice = system.dice(origin, owner);
                    for (nth, key) in flat_mut(&mut columns[owner as usize]).iter_mut().enumerate() {
                        *key = f32::from_bits(dice.column(xs.start + nth as i32));
                    }
                }
                Input::Latitude => {
                    flat_mut(&mut columns[2]).iter_mut().zip(xs).for_each(|(at, x)| *at = warped(x, origin.generation));
                }
                Input::Quadrant => {
                    let turn = system.face_turn(origin.face).map(f32::from);
                    let pairs = [0, 2].map(|first| Block(std::array::from_fn(|lane| turn[first + lane % 2])));
                    for (y, row) in register.band(memory, BAND_ROWS * WIDTH).chunks_exact_mut(WIDTH).enumerate() {
                        row.fill(pairs[y % 2]);
                    }
                }
                Input::Kind => {}
                Input::Parameter(_) | Input::Flow | Input::Rise => {
                    let (Some(field), (plane, scheme)) = (fields.next(), source(system, parent, input)) else {
                        continue;
                    };
                    let all = &mut field[..rows / 2 + 2 * REACH];
                    let inner = 1..all.len() - 1;
                    match scheme {
                        _ if input == Input::Rise => inherit::widen_rise(simd, plane, start - STRIDE, &mut all[inner]),
                        Scheme::Sharp => inherit::widen(simd, Scheme::Sharp, plane, start - REACH * STRIDE, all),
                        Scheme::Soft => inherit::widen(simd, Scheme::Soft, plane, start - STRIDE, &mut all[inner]),
                        Scheme::Copy | Scheme::Nearest => {}
                    }
                }
            }
        }
        if let (Some(from), Some(to), Some(field)) = (parent.layout.valley(), child.layout.valley(), fields.next()) {
            let first = index(half(origin.x) - APRON / 2, half(origin.y) + job.rows.start / 2 - 1);
            let inner = &mut field[1..job.rows.len() / 2 + 3];
            inherit::widen(simd, Scheme::Soft, parent.planes[from].values(), first, inner);
            let target = child.planes[to].rows_mut(job.rows.start, job.rows.len());
            inherit::deepen::<S, ROW_BLOCKS>(simd, Scheme::Soft, field, target);
        }

        let child_hash = program.input(Input::Hash(Owner::Child));
        let shuffled = [
            Input::Parameter(HEIGHT),
            Input::Parameter(DECAY),
            Input::Kind,
            Input::Quadrant,
            Input::Hash(Owner::Parent),
        ];
        let shuffled = match shuffled.map(|input| program.input(input)) {
            [Some(a), Some(b), Some(c), Some(d), Some(e)] if system.shuffle && WIDTH == ROW_BLOCKS => {
                Some([a, b, c, d, e])
            }
            _ => None,
        };
        for first in (0..rows).step_by(BAND_ROWS) {
            let count = BAND_ROWS.min(rows - first);
            let (blocks, y, start) = (count * WIDTH, top + first as i32, start + first / 2 * STRIDE);
            let mut fields = self.widened.chunks_exact(PARENT_ROWS);
            for &(input, register) in &program.inputs {
                match input {
                    Input::Hash(owner) => {
                        let dice = system.dice(origin, owner);
                        for (row, y) in register.band(memory, blocks).chunks_exact_mut(WIDTH).zip(origin.y + y..) {
                            let key = dice.row(y);
                            for (target, keys) in row.iter_mut().zip(&columns[owner as usize]) {
                                target.set(dice::join(keys.get(simd).to_bits(), key).bitcast());
                            }
                        }
                    }
                    Input::Latitude => {
                        let band = register.band(memory, blocks);
                        for (row, y) in flat_mut(band).chunks_exact_mut(WIDTH * LANES).zip(origin.y + y..) {
                            let y = warped(y, origin.generation);
                            for (target, x) in row.iter_mut().zip(flat_mut(&mut columns[2])) {
                                *target = latitude(origin.face, *x, y);
                            }
                        }
                    }
                    Input::Quadrant => {}
                    Input::Kind | Input::Parameter(_) | Input::Flow | Input::Rise => {
                        let (plane, scheme) = source(system, parent, input);
                        let field = if is_field(input) { fields.next().unwrap_or(&[]) } else { &[] };
                        if let (Scheme::Nearest, Some(hash)) = (scheme, child_hash) {
                            register.copy_from(hash, memory, blocks);
                        }
                        let band = register.band(memory, blocks);
                        match scheme {
                            Scheme::Copy => inherit::copy::<S, WIDTH>(simd, plane, start, band),
                            Scheme::Nearest => inherit::nearest::<S, WIDTH>(simd, plane, start, band),
                            Scheme::Soft => inherit::deepen::<S, WIDTH>(simd, Scheme::Soft, &field[first / 2..], band),
                            Scheme::Sharp => {
                                inherit::deepen::<S, WIDTH>(simd, Scheme::Sharp, &field[first / 2..], band)
                            }
                        }
                    }
                }
            }

            if let (Some(literal), Some(registers)) = (&generation.literal, shuffled)
                && literal.shuffle(simd, registers.map(|register| register.read(memory, blocks)), y, child)
            {
                continue;
            }
            program.run(simd, memory, blocks);

            let band = |register: Option<Register>| register.map_or(&[][..], |register| register.read(memory, blocks));
            let eroding = generation.erosion.zip(self.ground.as_mut()).filter(|_| WIDTH == WIDE_BLOCKS);
            for (plane, &output) in program.outputs.iter().enumerate().skip(usize::from(eroding.is_some())) {
                let (from, to) = (y.max(job.rows.start), job.rows.end.min(y + count as i32));
                let sources = band(Some(output))[(from - y) as usize * WIDTH..].as_chunks::<WIDTH>().0;
                let targets = child.planes[plane].rows_mut(from.min(to), (to - from).max(0) as usize);
                for (target, source) in targets.as_chunks_mut::<ROW_BLOCKS>().0.iter_mut().zip(sources) {
                    inherit::copy_row(simd, source, margin as usize, target);
                }
            }
            if let Some((erosion, ground)) = eroding {
                let (rise, flow) = (band(program.input(Input::Rise)), band(program.input(Input::Flow)));
                let skew =
                    (&skews, std::array::from_fn(|row| system.skew(origin.y + y + row as i32, origin.generation)));
                let band =
                    Band { height: band(Some(program.outputs[HEIGHT])), rise, flow, hash: band(child_hash), skew };
                ground.roughen(simd, erosion, first, &band);
            }
        }
        if let Some((erosion, ground)) = generation.erosion.zip(self.ground.as_mut()).filter(|_| WIDTH == WIDE_BLOCKS) {
            ground.finish(simd, erosion, child, job.rows.start, job.rows.len());
        }
    }
}

/// Where the parent of a tile's first cell lies in its own tile.
#[inline(always)]
fn half(at: i32) -> i32 {
    at / 2 % TILE as i32
}

/// Says whether the tables fitted this instruction set's vectors.
#[inline(always)]
fn rewrite_literally<S: Simd>(simd: S, literal: &Literal, job: &Job, child: &mut Tile) -> bool {
    let fits = literal.kinds <= S::f32s::LEN;
    if fits {
        let first = (half(job.origin.x), half(job.origin.y));
        literal.rewrite(simd, job.system.face_turn(job.origin.face), job.parent, first, job.rows.clone(), child);
    }
    fits
}

/// Whether an input may have to be widened.
fn is_field(input: Input) -> bool {
    matches!(input, Input::Parameter(_) | Input::Flow | Input::Rise)
}

/// The parents' plane that an input comes from, and how.
#[inline(always)]
fn source<'a>(system: &System, parent: &'a Tile, input: Input) -> (&'a [f32], Scheme) {
    let (plane, scheme) = match input {
        Input::Kind if system.smooth && system.shuffle => (parent.layout.kind(), Scheme::Nearest),
        Input::Kind => (parent.layout.kind(), Scheme::Copy),
        Input::Parameter(parameter) if !system.smooth => (Some(parameter), Scheme::Copy),
        Input::Parameter(HEIGHT) => (None, Scheme::Sharp),
        Input::Parameter(parameter) => (Some(parameter), Scheme::Soft),
        Input::Flow => (parent.layout.flow(), Scheme::Soft),
        _ => (None, Scheme::Soft),
    };
    (parent.planes[plane.unwrap_or(HEIGHT)].values(), scheme)
}
