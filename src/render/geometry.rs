//! The one index buffer that all tiles share, and the frame's instances.

use std::ops::Range;

use wgpu::util::DeviceExt;

use super::Gpu;
use crate::lod::{BUNDLE, Draw, Instance, Mesher, QUADS, Shape, strip_indices};

pub(super) struct Geometry {
    indices: wgpu::Buffer,
    /// By step, and then for a whole tile and a quadrant.
    ranges: [[Range<u32>; 2]; 2],
    instances: wgpu::Buffer,
}

impl Geometry {
    pub const INSTANCES: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Uint32x4],
    };

    pub fn new(gpu: &Gpu) -> Self {
        // wgpu leaves primitive restart switched off on desktop OpenGL.
        let (mut all, restart) = (Vec::new(), gpu.adapter.get_info().backend != wgpu::Backend::Gl);
        let ranges = [1, 2].map(|step| {
            [QUADS, QUADS / 2].map(|quads| {
                let start = all.len() as u32;
                all.extend(strip_indices(quads / step, step, restart));
                start..all.len() as u32
            })
        });
        let contents = bytemuck::cast_slice(&all);
        let descriptor =
            wgpu::util::BufferInitDescriptor { label: Some("strips"), contents, usage: wgpu::BufferUsages::INDEX };
        Self {
            indices: gpu.device.create_buffer_init(&descriptor),
            ranges,
            instances: gpu.buffer("instances", 1024, wgpu::BufferUsages::VERTEX),
        }
    }

    pub fn primitive(mesher: Mesher) -> wgpu::PrimitiveState {
        let strips = mesher == Mesher::Strips;
        wgpu::PrimitiveState {
            topology: if strips {
                wgpu::PrimitiveTopology::TriangleStrip
            } else {
                wgpu::PrimitiveTopology::TriangleList
            },
            strip_index_format: strips.then_some(wgpu::IndexFormat::Uint16),
            front_face: wgpu::FrontFace::Cw,
            cull_mode: Some(wgpu::Face::Back),
            ..Default::default()
        }
    }

    pub fn upload(&mut self, gpu: &Gpu, instances: &[Instance]) {
        gpu.fill(&mut self.instances, instances);
    }

    pub fn bind(&self, pass: &mut wgpu::RenderPass) {
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(0, self.instances.slice(..));
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, draw: &Draw, step: usize) {
        match draw.shape {
            Shape::Bundle => pass.draw(0..3 * BUNDLE as u32, draw.instances.clone()),
            shape => pass.draw_indexed(
                self.ranges[step - 1][usize::from(shape == Shape::Quadrant)].clone(),
                0,
                draw.instances.clone(),
            ),
        }
    }
}
