//! Land as rows of numbers.

mod csv;
mod grid;

pub(crate) use csv::write_csv;
pub(crate) use grid::{Field, MAX_GRID_GENERATION, write_grid};
