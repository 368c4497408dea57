//! The passes that fill the atmosphere's tables: three when the air changes, and the sky's in every frame.

use glam::Vec4;
use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::Gpu;
use super::bindings::{Layouts, Pipeline, cleared, group};
use super::gpu::view_of;
use super::shaders::Module;
use crate::scene::Quality;

const FORMAT: TextureFormat = TextureFormat::Rgba16Float;
const TABLES: [(&str, [u32; 2]); 4] =
    [("fill_sunlight", [256, 64]), ("fill_scattered", [48, 16]), ("fill_skylight", [64, 16]), ("fill_sky", [128, 128])];
const SKY: usize = 3;

struct Table {
    view: wgpu::TextureView,
    pipeline: wgpu::RenderPipeline,
    /// The other tables, with a blank in its own place.
    others: wgpu::BindGroup,
}

pub(super) struct Air {
    tables: [Table; 4],
    pub group: wgpu::BindGroup,
    filled_for: Option<[Vec4; 2]>,
}

impl Air {
    pub fn new(gpu: &Gpu, layouts: &Layouts, quality: Quality) -> Self {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
        let shrink = |nth| if nth == SKY && quality == Quality::Low { 2 } else { 1 };
        let views = [0, 1, 2, 3].map(|nth| {
            view_of(&gpu.texture(TABLES[nth].0, TABLES[nth].1.map(|side| side / shrink(nth)), FORMAT, usage))
        });
        let blank = view_of(&gpu.texture("blank", [1, 1], FORMAT, TextureUsages::TEXTURE_BINDING));
        let without = |own: Option<usize>| {
            let resources = [0, 1, 2, 3]
                .map(|nth| BindingResource::TextureView(if own == Some(nth) { &blank } else { &views[nth] }));
            group(gpu, &layouts.air, resources)
        };
        let module = Module::Tables.compile(gpu, quality);
        let tables = [0, 1, 2, 3].map(|nth| Table {
            view: views[nth].clone(),
            pipeline: Pipeline::screen(&module, &[&layouts.frame, &layouts.air], TABLES[nth].0, FORMAT).build(gpu),
            others: without(Some(nth)),
        });
        Self { tables, group: without(None), filled_for: None }
    }

    /// Gives the number of draws.
    pub fn fill(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &wgpu::BindGroup, air: [Vec4; 2]) -> usize {
        let stale = &self.tables[if self.filled_for.replace(air) == Some(air) { SKY } else { 0 }..];
        for table in stale {
            let color_attachments = &[Some(cleared(&table.view))];
            let mut pass =
                encoder.begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments, ..Default::default() });
            pass.set_pipeline(&table.pipeline);
            pass.set_bind_group(0, frame, &[]);
            pass.set_bind_group(1, &table.others, &[]);
            pass.draw(0..3, 0..1);
        }
        stale.len()
    }
}
