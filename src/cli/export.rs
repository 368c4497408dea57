//! `lindenworld export`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::args::WorldArgs;
use super::values::{self, Target};
use crate::export::write_csv;
use crate::files;
use crate::world::{Area, Heightmap};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Export {
    /// The file to write: metres above the sea, north first, with no header
    #[arg(short, long, value_name = "F.csv")]
    output: PathBuf,
    /// Samples along the square's side, or from pole to pole
    #[arg(long, value_name = "N")]
    size: usize,
    /// The square's centre: degrees north and east, or a place's name
    #[arg(
        long,
        value_name = "LAT,LON",
        allow_hyphen_values = true,
        requires = "span",
        required_unless_present = "global"
    )]
    at: Option<Target>,
    /// The square's side
    #[arg(long, value_name = "METRES", value_parser = values::number, requires = "at")]
    span: Option<f64>,
    /// The whole planet, 2N x N, equirectangular from 180° W
    #[arg(long, conflicts_with_all = ["at", "span"])]
    global: bool,
    #[command(flatten)]
    world: WorldArgs,
}

impl Export {
    pub fn run(&self) -> Result<()> {
        let is_csv = self.output.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("csv"));
        ensure!(is_csv, "{}: `export` writes CSV, so the name should end in .csv", self.output.display());
        let planet = self.world.planet()?;
        let area = match self.at.zip(self.span) {
            Some((target, span_m)) => Area::Square { centre: target.place(&planet)?, span_m },
            None => Area::Globe,
        };
        let map = Heightmap::new(&planet, area, self.size)?;
        Ok(files::write_atomically(&self.output, |out| write_csv(&map, out))?)
    }
}
