//! Where a camera stands and looks, in the terms that people use.

use crate::{Error, LatLon};

pub(crate) const MAX_ALTITUDE_M: f64 = 1e10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pose {
    pub place: LatLon,
    /// Above the ground or the sea, whichever is higher.
    pub altitude_m: f64,
    /// Degrees clockwise from north.
    pub heading: f64,
    /// Degrees above the level: -90 looks straight down.
    pub pitch: f64,
}

impl Pose {
    pub fn new(place: LatLon, altitude_m: f64, heading: f64, pitch: f64) -> Result<Self, Error> {
        Ok(Self {
            place,
            altitude_m: Error::check_range("the altitude in metres", altitude_m, 0.0, MAX_ALTITUDE_M)?,
            heading: Error::check_range("the heading", heading, -720.0, 720.0)?,
            pitch: Error::check_range("the pitch", pitch, -90.0, 90.0)?,
        })
    }

    /// The pitch that shows the most from an altitude: the whole globe from afar, the horizon from close by.
    pub fn natural_pitch(altitude_m: f64, radius_m: f64) -> f64 {
        let dip = (radius_m / (radius_m + altitude_m)).acos().to_degrees();
        let lift_off = (altitude_m / 4000.0).min(1.0).sqrt();
        let to_nadir = ((altitude_m / radius_m - 0.1) / 0.5).clamp(0.0, 1.0);
        let under_horizon = dip + 13.0 * lift_off;
        -(under_horizon + (90.0 - under_horizon) * to_nadir).min(90.0)
    }
}
