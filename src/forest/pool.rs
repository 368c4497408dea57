//! Shares out the texture that holds all plots' plants.

use super::plot::MAX_PLANTS;

/// The plants that one instance draws. A row of the texture holds 32 such runs.
pub(crate) const RUN: usize = MAX_PLANTS / 32;

/// Some runs in one row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bed {
    pub row: usize,
    first: usize,
    pub runs: usize,
}

impl Bed {
    pub fn column(self) -> usize {
        self.first * RUN
    }

    fn bits(self) -> u32 {
        (((1u64 << self.runs) - 1) << self.first) as u32
    }
}

/// A bit for each run that is taken.
pub(super) struct Pool(Vec<u32>);

impl Pool {
    pub fn new(rows: usize) -> Self {
        Self(vec![0; rows])
    }

    /// The first gap that is large enough.
    pub fn take(&mut self, plants: usize) -> Option<Bed> {
        let runs = plants.div_ceil(RUN);
        let roomy = self.0.iter().enumerate().filter(|(_, taken)| taken.count_zeros() as usize >= runs);
        let mut beds = roomy.flat_map(|(row, _)| (0..=32 - runs).map(move |first| Bed { row, first, runs }));
        let bed = beds.find(|bed| self.0[bed.row] & bed.bits() == 0)?;
        self.0[bed.row] |= bed.bits();
        Some(bed)
    }

    pub fn free(&mut self, bed: Bed) {
        self.0[bed.row] &= !bed.bits();
    }
}
