//! A regular grid of samples over a part of a planet, or over all of it.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::sphere::{FacePoint, TileId, square_point};
use crate::terrain::Walker;
use crate::{Error, LatLon, Planet};

/// The most rows in one map.
const MAX_SIZE: usize = 32_768;
/// Samples are made in squares of this side, each of which touches few tiles.
const SQUARE: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Area {
    /// North up at the centre, with the outer samples on the edges.
    Square { centre: LatLon, span_m: f64 },
    /// Equirectangular from 180° W, sampled at pixel centres.
    Globe,
}

pub(crate) struct Heightmap<'a> {
    planet: &'a Planet,
    area: Area,
    pub rows: usize,
    pub columns: usize,
    pub spacing_m: f64,
}

impl<'a> Heightmap<'a> {
    pub fn new(planet: &'a Planet, area: Area, size: usize) -> Result<Self, Error> {
        Error::check_range("the size", size as f64, 1.0, MAX_SIZE as f64)?;
        let half_way_round = PI * planet.radius_m();
        let (columns, spacing_m) = match area {
            Area::Square { span_m, .. } => (
                size,
                Error::check_range("the span in metres", span_m, 0.001, half_way_round.floor())?
                    / (size - 1).max(1) as f64,
            ),
            Area::Globe => (2 * size, half_way_round / size as f64),
        };
        Ok(Self { planet, area, rows: size, columns, spacing_m })
    }

    /// The direction of a sample, by column and row.
    pub fn directions(&self) -> impl Fn(usize, usize) -> DVec3 {
        let square = match self.area {
            Area::Square { centre, .. } => Some(square_point(centre)),
            Area::Globe => None,
        };
        let (middle, step) = ((self.rows - 1) as f64 / 2.0, self.spacing_m / self.planet.radius_m());
        move |column, row| match &square {
            Some(point) => point(DVec2::new(column as f64 - middle, middle - row as f64) * step),
            None => LatLon::of_pixel(column, row, self.rows).direction(),
        }
    }

    /// Hands over each row of metres above the sea, north first. It holds one band of rows at a time, made on all cores.
    pub fn for_each_row(&self, mut take: impl FnMut(&[f32]) -> Result<(), Error>) -> Result<(), Error> {
        let mut row = Vec::with_capacity(self.columns);
        for top in (0..self.rows).step_by(SQUARE) {
            let lefts = (0..self.columns).into_par_iter().step_by(SQUARE);
            let squares: Vec<_> = lefts.map_init(Walker::new, |walker, left| self.square(walker, left, top)).collect();
            let squares = squares.into_iter().collect::<Result<Vec<_>, _>>()?;
            let count = SQUARE.min(self.rows - top);
            for y in 0..count {
                row.clear();
                for square in &squares {
                    row.extend_from_slice(&square[y * square.len() / count..][..square.len() / count]);
                }
                take(&row)?;
            }
        }
        Ok(())
    }

    pub fn to_vec(&self) -> Result<Vec<f32>, Error> {
        let mut heights = Vec::with_capacity(self.rows * self.columns);
        self.for_each_row(|row| {
            heights.extend_from_slice(row);
            Ok(())
        })?;
        Ok(heights)
    }

    fn square(&self, walker: &mut Walker, left: usize, top: usize) -> Result<Vec<f32>, Error> {
        let (level, direction) = (self.planet.level_for(self.spacing_m), self.directions());
        let columns = left..self.columns.min(left + SQUARE);
        let places =
            (top..self.rows.min(top + SQUARE)).flat_map(|row| columns.clone().map(move |column| (column, row)));
        let points = places.map(|(column, row)| FacePoint::under(direction(column, row)));
        let mut samples: Vec<_> =
            points.enumerate().map(|(nth, point)| (TileId::containing(point, level), nth, point)).collect();
        samples.sort_unstable_by_key(|sample| sample.0);
        let mut heights = vec![0.0; samples.len()];
        for run in samples.chunk_by(|a, b| a.0 == b.0) {
            let tile = walker.tile(&self.planet.terrain, run[0].0)?;
            for &(id, nth, point) in run {
                heights[nth] = (tile.heights().sample(id.within(point)) - self.planet.sea_level_m()) as f32;
            }
        }
        Ok(heights)
    }
}
