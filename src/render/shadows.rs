//! The passes that draw the ground as the sun sees it, one for each shadow box.

use wgpu::util::DeviceExt;
use wgpu::{TextureFormat, TextureUsages, TextureViewDimension};

use super::Gpu;
use super::bindings::{Layouts, Pipeline, cleared_depth, depth_test, group};
use super::geometry::Geometry;
use super::gpu::describe;
use super::shaders::Module;
use crate::lod::MAX_SHADOW_BOXES;
use crate::lod::{Draws, Mesher, SHADOW_STEP};
use crate::scene::Quality;

pub(super) const FORMAT: TextureFormat = TextureFormat::Depth16Unorm;

pub(super) struct Shadows {
    pipeline: wgpu::RenderPipeline,
    boxes: Vec<(wgpu::TextureView, wgpu::BindGroup)>,
    pub all: wgpu::TextureView,
}

impl Shadows {
    pub fn new(gpu: &Gpu, layouts: &Layouts, quality: Quality) -> Self {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
        let mut descriptor = describe("shadows", [quality.recipe().shadow_texels; 2], FORMAT, usage);
        descriptor.size.depth_or_array_layers = MAX_SHADOW_BOXES as u32;
        let texture = gpu.device.create_texture(&descriptor);
        let view = |dimension, base_array_layer, array_layer_count| {
            texture.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(dimension),
                base_array_layer,
                array_layer_count,
                ..Default::default()
            })
        };
        let boxes = (0..MAX_SHADOW_BOXES as u32).map(|nth| {
            let (contents, usage) = (&[nth; 4].map(u32::to_le_bytes).concat(), wgpu::BufferUsages::UNIFORM);
            let number =
                gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage });
            (
                view(TextureViewDimension::D2, nth, Some(1)),
                group(gpu, &layouts.shadow_box, [number.as_entire_binding()]),
            )
        });
        let pipeline = Pipeline {
            module: &Module::Caster.compile(gpu, quality),
            groups: &[&layouts.frame, &layouts.shadow_box],
            vertex: "cast_shadow",
            instances: Some(Geometry::INSTANCES),
            // A ridge may turn only its back to the sun within a box.
            primitive: wgpu::PrimitiveState { cull_mode: None, ..Geometry::primitive(Mesher::Strips) },
            fragment: None,
            depth: Some(depth_test(FORMAT, wgpu::CompareFunction::Less)),
            samples: 1,
            alpha_covers: false,
        };
        Self {
            pipeline: pipeline.build(gpu),
            boxes: boxes.collect(),
            all: view(TextureViewDimension::D2Array, 0, None),
        }
    }

    /// `plants` may add to each box, which it gets by number.
    pub fn cast(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &wgpu::BindGroup,
        geometry: &Geometry,
        draws: &Draws,
        count: usize,
        plants: impl Fn(&mut wgpu::RenderPass, usize),
    ) {
        for ((view, number), nth) in self.boxes[..count].iter().zip(1..) {
            let depth_stencil_attachment = Some(cleared_depth(view, 1.0, wgpu::StoreOp::Store));
            let mut pass = encoder
                .begin_render_pass(&wgpu::RenderPassDescriptor { depth_stencil_attachment, ..Default::default() });
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, frame, &[]);
            pass.set_bind_group(1, number, &[]);
            geometry.bind(&mut pass);
            for draw in draws.draws.iter().filter(|draw| draw.pass == nth) {
                geometry.draw(&mut pass, draw, SHADOW_STEP);
            }
            plants(&mut pass, nth - 1);
        }
    }
}
