//! Where the sun stands, and the boxes in which its shadows are drawn.

use std::f64::consts::PI;

use glam::DVec3;

use super::Camera;
use super::camera::{bearing, heading_of};
use crate::LatLon;
use crate::lod::ShadowBox;
use crate::sphere::east_and_north;
use crate::world::Pose;

/// The sun leans this share of the latitude towards the camera's pole, so that it is always mild summer there.
const SUMMER: f64 = 0.25;
/// From higher than this, shadows are smaller than pixels.
const SHADOWS_BELOW_M: f64 = 300e3;
/// The half widths of the first and of the last shadow box: at least so many metres, and so many altitudes.
const NEAREST_BOX: (f64, f64) = (200.0, 1.6);
const FARTHEST_BOX: (f64, f64) = (45e3, 9.0);

/// A direction towards the sun.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sun(pub DVec3);

impl Sun {
    /// Degrees clockwise from north, and degrees above the level.
    pub fn at(place: LatLon, azimuth: f64, elevation: f64) -> Self {
        let (sin, cos) = elevation.to_radians().sin_cos();
        Self(bearing(place, azimuth) * cos + place.direction() * sin)
    }

    /// From the left and a little behind, where it shows the relief; and higher over a whole globe.
    pub fn flattering(pose: Pose, radius_m: f64) -> Self {
        let from_afar = (pose.altitude_m / radius_m).min(1.0).sqrt();
        Self::at(pose.place, pose.heading - 105.0, 31.0 + 21.0 * from_afar)
    }

    /// At a local solar time, in hours.
    pub fn at_time(place: LatLon, hours: f64) -> Self {
        let longitude = place.longitude().to_radians() + (12.0 - hours) * PI / 12.0;
        let (sin, cos) = (place.latitude().to_radians() * SUMMER).sin_cos();
        Self(DVec3::new(cos * longitude.cos(), cos * longitude.sin(), sin))
    }

    pub fn time(self, place: LatLon) -> f64 {
        let east = east_and_north(place).0;
        12.0 - self.0.dot(east).atan2(self.0.dot(east.cross(DVec3::Z))) * 12.0 / PI
    }

    pub fn azimuth_and_elevation(self, place: LatLon) -> (f64, f64) {
        (heading_of(place, self.0), self.0.dot(place.direction()).clamp(-1.0, 1.0).asin().to_degrees())
    }

    /// Nested boxes ahead of the camera. Their sizes move in steps and their centres by whole texels,
    /// so that the edges of shadows hold still.
    pub(super) fn shadow_boxes(self, camera: &Camera, eye: DVec3, count: usize, texels: u32, out: &mut Vec<ShadowBox>) {
        out.clear();
        if camera.altitude_m > SHADOWS_BELOW_M {
            return;
        }
        let across = self.0.cross(DVec3::Z).try_normalize().unwrap_or(DVec3::X);
        let axes = [across, self.0.cross(across), self.0];
        let altitude_m = camera.altitude_m.max(1.0).log2().ceil().exp2();
        let [nearest, farthest] =
            [NEAREST_BOX, FARTHEST_BOX].map(|(least, altitudes)| least.max(altitudes * altitude_m));
        out.extend((0..count).map(|nth| {
            let half_width_m = nearest * (farthest / nearest).powf(nth as f64 / (count - 1) as f64);
            let (centre, texel) =
                (eye + camera.axes()[2] * 0.65 * half_width_m, 2.0 * half_width_m / f64::from(texels));
            let centre = axes.iter().map(|&axis| axis * (centre.dot(axis) / texel).round() * texel).sum();
            ShadowBox { centre, axes, half_width_m }
        }));
    }
}
