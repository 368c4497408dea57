//! The strokes of a brush, as a world keeps them, and their way into the terrain's [`Edits`].

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::sphere::{Disc, east_and_north};
use crate::terrain::{Dab, Edits, Effect};
use crate::{Error, LatLon};

pub(crate) const MIN_BRUSH_M: f64 = 0.5;
pub(crate) const MAX_BRUSH_M: f64 = 1e6;
pub(crate) const MAX_DABS: usize = 2_000_000;
/// On a small planet a brush is cut down to this share of the radius.
const WIDEST: f64 = 0.16;
/// The strokes that can be undone without painting all the others again.
const CHECKPOINTS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Brush {
    #[default]
    Raise,
    Lower,
    /// Pulls the ground towards the plane that fitted it best under the brush.
    Smooth,
    Flatten,
}

/// One touch of a brush.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Touch {
    pub place: LatLon,
    /// Metres for raising and lowering, and otherwise the share of the way to the plane.
    pub amount: f64,
    /// The plane's height in the grammar's metres, and its rise for each metre east and north.
    pub plane: [f64; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub brush: Brush,
    pub radius_m: f64,
    pub touches: Vec<Touch>,
}

/// [`Stroke::check`] lets no NaN in. With this, shared strokes compare by their address.
impl Eq for Stroke {}

pub(crate) type Strokes = Arc<Vec<Arc<Stroke>>>;

impl Stroke {
    pub fn check(&self) -> Result<(), Error> {
        Error::check_range("the radius in metres", self.radius_m, MIN_BRUSH_M, MAX_BRUSH_M)?;
        let most = if matches!(self.brush, Brush::Raise | Brush::Lower) { 1e5 } else { 1.0 };
        for touch in &self.touches {
            Error::check_range("the amount", touch.amount, 0.0, most)?;
            Error::check_range("the height in metres", touch.plane[0], -1e8, 1e8)?;
            touch.plane[1..].iter().try_for_each(|&slope| Error::check_range("a slope", slope, -1e3, 1e3).map(drop))?;
        }
        Ok(())
    }

    /// Those of the touches from `first` on.
    fn dabs(&self, first: usize, planet_m: f64) -> impl Iterator<Item = Dab> {
        self.touches[first..].iter().map(move |&Touch { place, amount, plane: [height_m, eastward, northward] }| {
            let (east, north) = east_and_north(place);
            let effect = match self.brush {
                Brush::Raise => Effect::Lift(amount),
                Brush::Lower => Effect::Lift(-amount),
                Brush::Smooth | Brush::Flatten => Effect::Level {
                    strength: amount,
                    height_m,
                    slope: (east * eastward + north * northward) * planet_m,
                },
            };
            Dab { disc: Disc { centre: place.direction(), radius: (self.radius_m / planet_m).min(WIDEST) }, effect }
        })
    }
}

/// Where two lists of strokes part: the first stroke that differs, and the touches of it that they share.
fn parting(a: &Strokes, b: &Strokes) -> (usize, usize) {
    let strokes = a.iter().zip(b.iter()).take_while(|(a, b)| a == b).count();
    let alike = a.get(strokes).zip(b.get(strokes)).filter(|(a, b)| (a.brush, a.radius_m) == (b.brush, b.radius_m));
    (strokes, alike.map_or(0, |(a, b)| a.touches.iter().zip(&b.touches).take_while(|(a, b)| a == b).count()))
}

/// Strokes that have been painted onto a planet of some radius.
#[derive(Clone, Default)]
pub(super) struct Sculpture {
    strokes: Strokes,
    radius_m: f64,
    /// The edits after each of the last strokes.
    checkpoints: Vec<Edits>,
}

impl Sculpture {
    /// It paints only what this one lacks, and comes to the same bits as if it had painted all.
    pub fn changed_to(&self, strokes: &Strokes, radius_m: f64) -> Self {
        let (shared, touches) = parting(&self.strokes, strokes);
        let goes_on = self.strokes.len() == shared + 1 && self.strokes[shared].touches.len() == touches && touches > 0;
        let undone = self.strokes.len() - shared - usize::from(goes_on);
        let kept = self.checkpoints.len().saturating_sub(undone) * usize::from(radius_m == self.radius_m);
        let mut checkpoints = self.checkpoints[..kept].to_vec();
        let mut edits = checkpoints.last().cloned().unwrap_or_default();
        let (first, mut done) = if kept == 0 { (0, 0) } else { (shared, if goes_on { touches } else { 0 }) };
        checkpoints.truncate(kept - usize::from(done > 0));
        for (nth, stroke) in strokes.iter().enumerate().skip(first) {
            stroke.dabs(std::mem::take(&mut done), radius_m).for_each(|dab| edits.add(&dab));
            if nth + CHECKPOINTS >= strokes.len() {
                checkpoints.push(edits.clone());
            }
        }
        checkpoints.drain(..checkpoints.len().saturating_sub(CHECKPOINTS));
        Self { strokes: strokes.clone(), radius_m, checkpoints }
    }

    pub fn edits(&self) -> Edits {
        self.checkpoints.last().cloned().unwrap_or_default()
    }

    /// All ground on which the two may differ.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Disc> {
        let (shared, touches) = parting(&self.strokes, &other.strokes);
        let rest = move |sculpture: &'a Self| {
            let strokes = sculpture.strokes[shared..].iter().enumerate();
            strokes.flat_map(move |(nth, stroke)| stroke.dabs(if nth == 0 { touches } else { 0 }, sculpture.radius_m))
        };
        rest(self).chain(rest(other)).map(|dab| dab.reach())
    }
}
