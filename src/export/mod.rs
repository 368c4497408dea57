//! Land as files for other programs.

mod csv;
mod glb;
mod grid;
mod names;

pub(crate) use csv::write_csv;
pub(crate) use glb::write_glb;
pub(crate) use grid::{Field, MAX_GRID_GENERATION, write_grid};
pub(crate) use names::{set_of_tile, sidecar_path};

const GENERATOR: &str = concat!("lindenworld ", env!("CARGO_PKG_VERSION"));
