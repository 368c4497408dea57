//! The texture that a frame is drawn into, and the way from it to a PNG file.

use std::path::Path;

use anyhow::{Context, Result};
use wgpu::{TextureFormat, TextureUsages};

use super::Gpu;
use super::bindings::{cleared, cleared_depth};
use super::gpu::{describe, extent, view_of};
use crate::{Error, files};

/// It holds sRGB values, which the shaders encode and dither themselves.
pub(super) const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;

pub(super) struct Picture {
    pub size: [u32; 2],
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    samples: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Picture {
    pub fn new(gpu: &Gpu, size: [u32; 2], sample_count: u32) -> Self {
        let usage = TextureUsages::RENDER_ATTACHMENT;
        let sampled =
            |format| {
                view_of(&gpu.device.create_texture(&wgpu::TextureDescriptor {
                    sample_count,
                    ..describe("samples", size, format, usage)
                }))
            };
        let texture =
            gpu.texture("picture", size, COLOUR, usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC);
        Self {
            size,
            view: view_of(&texture),
            texture,
            samples: (sample_count > 1).then(|| sampled(COLOUR)),
            depth: sampled(DEPTH),
        }
    }

    pub fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        let mut colour = cleared(self.samples.as_ref().unwrap_or(&self.view));
        if self.samples.is_some() {
            (colour.resolve_target, colour.ops.store) = (Some(&self.view), wgpu::StoreOp::Discard);
        }
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(colour)],
            depth_stencil_attachment: Some(cleared_depth(&self.depth, 0.0, wgpu::StoreOp::Discard)),
            ..Default::default()
        })
    }

    pub fn read(&self, gpu: &Gpu) -> Result<Image> {
        read_texture(gpu, &self.texture)
    }
}

/// Waits for a texture of four bytes a texel, and fetches it.
pub(crate) fn read_texture(gpu: &Gpu, texture: &wgpu::Texture) -> Result<Image> {
    let [width, height] = [texture.width(), texture.height()];
    let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("picture on its way out"),
        size: u64::from(stride) * u64::from(height),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        extent([width, height]),
    );
    gpu.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    gpu.finish()?;
    let bytes = buffer.get_mapped_range(..).context("the picture could not be read back")?;
    let texels = bytes.chunks(stride as usize).flat_map(|row| row[..4 * width as usize].chunks_exact(4));
    Ok(Image { size: [width, height], pixels: texels.map(|texel| [texel[0], texel[1], texel[2]]).collect() })
}

/// Rows of sRGB pixels, from the top.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Image {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        files::write_atomically(path, |out| {
            let mut encoder = png::Encoder::new(out, self.size[0], self.size[1]);
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
            let mut writer = encoder.write_header().map_err(std::io::Error::from)?;
            writer.write_image_data(self.pixels.as_flattened()).map_err(std::io::Error::from)?;
            Ok(writer.finish().map_err(std::io::Error::from)?)
        })
    }
}
