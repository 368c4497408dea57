//! quick-noise on 64 x 64 tiles, each call behind its run-time dispatch.

use std::hint::black_box;

use quick_noise::simd::{SimdSliceIterExt, dispatch_simd};
use quick_noise::{BatchNoise, Fbm, Grid, Perlin};

/// The finest octave has one wave to two samples, as the finest generation does. Grid noise needs less than one to one.
fn frequency(octaves: usize) -> f32 {
    0.5f32.powi(octaves as i32)
}

/// Grid Perlin, the fastest noise we know of. It serves flat worlds only.
#[dispatch_simd(A)]
pub fn flat(tiles: usize, octaves: usize, out: &mut [f32]) {
    for tile in 0..tiles {
        let grid = Grid::<2, A>::new(64, 64).grid_position((tile % 32) as f64, (tile / 32) as f64);
        grid.builder::<Fbm, Perlin>().octaves(octaves).frequency(frequency(octaves)).fill(out);
        black_box(&mut *out);
    }
}

/// Batch Perlin in 3D, which is what a sphere needs. The points are handed to it for free.
#[dispatch_simd(A)]
pub fn sphere(tiles: usize, octaves: usize, points: &[Vec<f32>; 3], out: &mut [f32]) {
    for _ in 0..tiles {
        let [x, y, z] = black_box(points);
        let noise = BatchNoise::<3, Fbm, Perlin>::builder(
            x[..].simd_iter::<A>(),
            y[..].simd_iter::<A>(),
            z[..].simd_iter::<A>(),
        );
        noise.octaves(octaves).frequency(frequency(octaves)).fill(out);
        black_box(&mut *out);
    }
}

/// One tile of a sphere, with its samples one unit apart.
pub fn points() -> [Vec<f32>; 3] {
    let direction =
        |nth: usize| glam::Vec3::new(1e5, 3e4 + (nth % 64) as f32, 2e4 + (nth / 64) as f32).normalize() * 1e5;
    [0, 1, 2].map(|axis| (0..64 * 64).map(|nth| direction(nth)[axis]).collect())
}
