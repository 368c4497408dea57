//! Land as files for other programs.

mod csv;
mod glb;
mod grid;
mod names;
mod picture;

pub(crate) use csv::write_csv;
pub(crate) use glb::write_glb;
pub(crate) use grid::{Field, MAX_GRID_GENERATION, grid_heights, write_grid};
pub(crate) use names::{check_folder, set_of_tile, sidecar_path};
pub(crate) use picture::write_picture;

const GENERATOR: &str = concat!("lindenworld ", env!("CARGO_PKG_VERSION"));
