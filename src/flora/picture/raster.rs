//! Finds the nearest triangle at each pixel.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::{Camera, check_cover};
use crate::Error;
use crate::mesh::Mesh;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// Towards the eye, in pixels.
    pub nearness: f32,
    pub triangle: u32,
}

pub(super) struct Raster {
    pub camera: Camera,
    /// The mesh's vertices, in pixels.
    pub points: Vec<Vec3>,
    samples: Vec<Sample>,
}

impl Raster {
    const EMPTY: Sample = Sample { nearness: f32::MIN, triangle: u32::MAX };

    pub fn new(mesh: &Mesh, camera: Camera) -> Result<Self, Error> {
        let points: Vec<_> = mesh.positions.iter().map(|point| camera.project(point.as_dvec3()).as_vec3()).collect();
        let size = Vec2::from(camera.size.map(|side| side as f32));
        let cover = mesh.triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|corner| points[corner as usize].xy());
            let seen = a.max(b).max(c).clamp(Vec2::ZERO, size) - a.min(b).min(c).clamp(Vec2::ZERO, size);
            // A row costs several pixels' time, even if it has none.
            f64::from(((b - a).perp_dot(c - a).abs() / 2.0).min(seen.x * seen.y) + 8.0 * seen.y)
        });
        check_cover(cover.sum())?;
        let samples = vec![Self::EMPTY; camera.size[0] as usize * camera.size[1] as usize];
        let mut raster = Self { camera, points, samples };
        for (nth, triangle) in mesh.triangles.iter().enumerate() {
            raster.fill(nth as u32, triangle.map(|corner| raster.points[corner as usize]));
        }
        Ok(raster)
    }

    /// Nothing outside the picture, and where no triangle is.
    pub fn at(&self, x: i64, y: i64) -> Option<Sample> {
        let [width, height] = self.camera.size.map(i64::from);
        let inside = (0..width).contains(&x) && (0..height).contains(&y);
        inside.then(|| self.samples[(y * width + x) as usize]).filter(|sample| sample.triangle != Self::EMPTY.triangle)
    }

    /// Covers the pixels whose centres lie in the triangle, row by row.
    fn fill(&mut self, triangle: u32, mut corners: [Vec3; 3]) {
        corners.sort_unstable_by(|a, b| a.y.total_cmp(&b.y));
        let [top, middle, bottom] = corners;
        let [width, height] = self.camera.size.map(|side| side as usize);
        // The first pixel whose centre lies beyond a coordinate.
        let pixel = |at: f32, count: usize| ((at + 0.5) as usize).min(count);
        for row in pixel(top.y, height)..pixel(bottom.y, height) {
            let y = row as f32 + 0.5;
            let along = |from: Vec3, to: Vec3| from + (to - from) * ((y - from.y) / (to.y - from.y)).clamp(0.0, 1.0);
            let (a, b) = (along(top, bottom), if y <= middle.y { along(top, middle) } else { along(middle, bottom) });
            let (left, right) = if a.x < b.x { (a, b) } else { (b, a) };
            let slope = (right.z - left.z) / (right.x - left.x);
            for column in pixel(left.x, width)..pixel(right.x, width) {
                let nearness = left.z + slope * (column as f32 + 0.5 - left.x);
                let sample = &mut self.samples[row * width + column];
                if nearness > sample.nearness {
                    *sample = Sample { nearness, triangle };
                }
            }
        }
    }
}
