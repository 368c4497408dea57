//! The noise that colours the ground and shapes the clouds: its texture, and each octave's way into it.

use glam::{DMat3, DQuat, DVec3, IVec3, Vec3, Vec4};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use wgpu::util::DeviceExt;

use super::Gpu;
use super::gpu::{describe, view_of};

/// From a continent down to a blade of grass.
pub(super) const OCTAVES: usize = 18;
pub(super) const LONGEST_WAVE_M: f64 = 2.4e6;
pub(super) const OCTAVE_RATIO: f64 = 3.0;
/// Waves along the texture's side.
pub(super) const NOISE_WAVES: i32 = 12;
const SIDE: i32 = 64;
/// The deviation of each channel, where a byte spans -1 to 1.
const DEVIATION: f32 = 0.31;

fn roll(dice: &mut Xoshiro256PlusPlus) -> f64 {
    f64::from(dice.next_u32()) / f64::from(u32::MAX) * 2.0 - 1.0
}

/// A sum of round blobs of either sign at random places, which unlike lattice noise has no axes.
pub(super) fn texture(gpu: &Gpu) -> wgpu::TextureView {
    let mut dice = Xoshiro256PlusPlus::seed_from_u64(0);
    let reach = 0.85 * SIDE as f32 / NOISE_WAVES as f32;
    let mut field = vec![Vec4::ZERO; SIDE.pow(3) as usize];
    for blob in 0..6 * NOISE_WAVES.pow(3) {
        let centre = Vec3::from([(); 3].map(|()| (roll(&mut dice) as f32 + 1.0) * SIDE as f32 / 2.0));
        let (first, side) = ((centre - reach).ceil().as_ivec3(), 2 * reach.ceil() as i32);
        for texel in (0..side.pow(3)).map(|nth| first + IVec3::new(nth % side, nth / side % side, nth / side / side)) {
            let offset = (texel.as_vec3() - centre) / reach;
            let (inside, at) = ((1.0 - offset.length_squared()).max(0.0), texel & (SIDE - 1));
            let sign = if blob % 2 == 0 { 1.0 } else { -1.0 };
            field[((at.z * SIDE + at.y) * SIDE + at.x) as usize] +=
                sign * inside * inside * (-6.0 * offset).extend(inside);
        }
    }
    let deviation = (field.iter().map(|texel| *texel * *texel).sum::<Vec4>() / field.len() as f32).map(f32::sqrt);
    let bytes = field
        .iter()
        .flat_map(|texel| (*texel / deviation * DEVIATION * 127.5 + 128.0).to_array().map(|value| value as u8));

    let mut descriptor =
        describe("noise", [SIDE as u32; 2], wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING);
    (descriptor.dimension, descriptor.size.depth_or_array_layers) = (wgpu::TextureDimension::D3, SIDE as u32);
    view_of(&gpu.device.create_texture_with_data(
        &gpu.queue,
        &descriptor,
        Default::default(),
        &bytes.collect::<Vec<_>>(),
    ))
}

/// For each octave, the rows of a matrix from positions around `eye` to texture coordinates.
pub(super) fn octaves(seed: u64, eye: DVec3) -> [[Vec4; 3]; OCTAVES] {
    let mut dice = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut period_m = LONGEST_WAVE_M * f64::from(NOISE_WAVES) * OCTAVE_RATIO;
    [(); OCTAVES].map(|()| {
        period_m /= OCTAVE_RATIO;
        let turn = DMat3::from_quat(DQuat::from_array([(); 4].map(|()| roll(&mut dice))).normalize());
        [turn.x_axis, turn.y_axis, turn.z_axis].map(|axis| {
            (axis / period_m).extend((axis.dot(eye) / period_m + roll(&mut dice)).rem_euclid(1.0)).as_vec4()
        })
    })
}
