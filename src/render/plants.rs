//! The draws of the plants: one for all meshes, one for all cards, and one for each shadow box that they fall into.

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, CompareFunction};

use super::bindings::{Layouts, Pipeline, depth_test};
use super::garden::{Beds, Woods};
use super::picture::{COLOUR, DEPTH};
use super::shaders::Module;
use super::{Gpu, shadows};
use crate::forest::{Lists, RUN, Run, SHEAF, Sheaf};
use crate::scene::{Quality, Scene};

const RUNS: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
    array_stride: size_of::<Run>() as u64,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Uint32x2, 2 => Float32],
};
const SHEAVES: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
    array_stride: size_of::<Sheaf>() as u64,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Uint32x4],
};

pub(super) struct Plants {
    meshes: wgpu::RenderPipeline,
    cards: wgpu::RenderPipeline,
    casters: wgpu::RenderPipeline,
    /// The two triangles of each card of a run.
    indices: wgpu::Buffer,
    runs: wgpu::Buffer,
    sheaves: wgpu::Buffer,
}

impl Plants {
    pub fn new(gpu: &Gpu, layouts: &Layouts, quality: Quality) -> Self {
        let (module, samples) = (&Module::Plants.compile(gpu, quality), quality.recipe().samples);
        let groups = &[&layouts.frame, &layouts.air, &layouts.surroundings, &layouts.plants];
        let in_picture = |vertex, fragment, instances| Pipeline {
            vertex,
            instances: Some(instances),
            depth: Some(depth_test(DEPTH, CompareFunction::GreaterEqual)),
            samples,
            ..Pipeline::screen(module, groups, fragment, COLOUR)
        };
        let (caster, box_groups) =
            (Module::PlantCaster.compile(gpu, quality), [&layouts.frame, &layouts.shadow_box, &layouts.plants]);
        let casters = Pipeline {
            vertex: "turn_to_sun",
            instances: Some(RUNS),
            depth: Some(depth_test(shadows::FORMAT, CompareFunction::Less)),
            ..Pipeline::screen(&caster, &box_groups, "cut_out", shadows::FORMAT)
        };
        let indices: Vec<_> =
            (0..RUN as u16).flat_map(|card| [0, 1, 2, 2, 1, 3].map(|corner| 4 * card + corner)).collect();
        let (contents, usage) = (bytemuck::cast_slice(&indices), BufferUsages::INDEX);
        Self {
            meshes: in_picture("branch", "leaf", SHEAVES).build(gpu),
            cards: Pipeline { alpha_covers: samples > 1, ..in_picture("turn_to_eye", "crown", RUNS) }.build(gpu),
            casters: casters.build(gpu),
            indices: gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: Some("cards"),
                contents,
                usage,
            }),
            runs: gpu.buffer("runs", 1024, BufferUsages::VERTEX),
            sheaves: gpu.buffer("sheaves", 1024, BufferUsages::VERTEX),
        }
    }

    pub fn upload(&mut self, gpu: &Gpu, beds: &Beds, scene: &Scene) {
        gpu.queue.write_buffer(&beds.woods, 0, bytemuck::bytes_of(&Woods::new(scene)));
        gpu.fill(&mut self.runs, &scene.forest.lists().runs);
        gpu.fill(&mut self.sheaves, &scene.forest.lists().sheaves);
    }

    /// Groups 0 and 1 are set.
    pub fn cast(&self, pass: &mut wgpu::RenderPass, beds: &Beds, lists: &Lists, shadow_box: usize) {
        let Some(runs) = lists.passes.get(1 + shadow_box) else { return };
        pass.set_pipeline(&self.casters);
        pass.set_bind_group(2, &beds.group, &[]);
        self.draw_runs(pass, runs.clone());
    }

    /// Groups 0 to 2 are set.
    pub fn draw(&self, pass: &mut wgpu::RenderPass, beds: &Beds, lists: &Lists) {
        pass.set_bind_group(3, &beds.group, &[]);
        if !lists.sheaves.is_empty() {
            pass.set_pipeline(&self.meshes);
            pass.set_vertex_buffer(0, self.sheaves.slice(..));
            pass.draw(0..3 * SHEAF as u32, 0..lists.sheaves.len() as u32);
        }
        pass.set_pipeline(&self.cards);
        self.draw_runs(pass, lists.passes[0].clone());
    }

    fn draw_runs(&self, pass: &mut wgpu::RenderPass, runs: std::ops::Range<usize>) {
        if !runs.is_empty() {
            pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint16);
            pass.set_vertex_buffer(0, self.runs.slice(..));
            pass.draw_indexed(0..6 * RUN as u32, 0, runs.start as u32..runs.end as u32);
        }
    }
}
