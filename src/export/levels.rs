//! Heights as 16-bit levels: PNG and r16, and the range that they span.

use std::io::Write;

use png::{BitDepth, ColorType};

use super::picture::write_png;
use super::source::Source;
use crate::Error;

const TOP_LEVEL: f64 = 65_535.0;

/// The heights of levels 0 and 65,535.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Levels {
    pub range_m: [f64; 2],
}

/// The least and the greatest height, and the greatest step from one sample to the next in a row.
#[derive(Clone, Copy)]
pub(super) struct Survey {
    low: f32,
    high: f32,
    step: f32,
}

impl Default for Survey {
    fn default() -> Self {
        Self { low: f32::MAX, high: f32::MIN, step: 0.0 }
    }
}

impl Survey {
    pub fn of(row: &[f32]) -> Self {
        let steps = row.iter().zip(row.iter().skip(1).chain(row.last()));
        steps.map(|(&low, next)| Self { low, high: low, step: (next - low).abs() }).fold(Self::default(), Self::join)
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), step: self.step.max(other.step) }
    }

    pub fn extremes(self) -> [f32; 2] {
        [self.low, self.high]
    }

    /// For the very samples that were surveyed. Level ground gets a range of a metre, since engines divide by it.
    pub fn exact(self) -> Levels {
        let (low, high) = (f64::from(self.low), f64::from(self.high));
        Levels { range_m: [low, if high > low { high } else { low + 1.0 }] }
    }

    /// With room for the peaks and pits that lie between the samples.
    pub fn generous(self) -> Levels {
        let [low, high] = self.exact().range_m;
        let margin = f64::from(self.step) + 0.05 * (high - low);
        Levels { range_m: [(low - margin).floor(), (high + margin).ceil()] }
    }
}

impl Levels {
    /// Also counts the heights that lie outside the range, and are cut off.
    fn of(self, heights: &[f32], clipped: &mut u64) -> impl Iterator<Item = u16> {
        let [low, high] = self.range_m;
        *clipped += heights.iter().filter(|&&height| !(low..=high).contains(&height.into())).count() as u64;
        heights.iter().map(move |&height| ((f64::from(height) - low) / (high - low) * TOP_LEVEL + 0.5) as u16)
    }

    pub fn height_m(self, level: u16) -> f64 {
        self.range_m[0] + (self.range_m[1] - self.range_m[0]) * f64::from(level) / TOP_LEVEL
    }

    pub fn write_png(self, source: &Source, clipped: &mut u64, out: &mut dyn Write) -> Result<(), Error> {
        let bands = source.heights().map(|band| Ok(self.of(&band?, clipped).flat_map(u16::to_be_bytes).collect()));
        write_png(source.size(), (ColorType::Grayscale, BitDepth::Sixteen), bands, out)
    }

    pub fn write_r16(
        self,
        source: &Source,
        south_first: bool,
        clipped: &mut u64,
        out: &mut dyn Write,
    ) -> Result<(), Error> {
        let mut write =
            |row: &[f32]| out.write_all(&self.of(row, clipped).flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        if south_first {
            source
                .heights()
                .rev()
                .try_for_each(|band| Ok(band?.rchunks(source.map.columns).try_for_each(&mut write)?))
        } else {
            source.heights().try_for_each(|band| Ok(write(&band?)?))
        }
    }
}
