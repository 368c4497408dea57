//! The pass that stretches the picture over a target of any size and format.

use wgpu::BindingResource;

use super::bindings::{IMAGE, Pipeline, SAMPLER, group, layout, sampler};
use super::shaders::Module;
use super::{Gpu, Renderer};
use crate::scene::Quality;

pub(crate) struct Presenter {
    pipeline: wgpu::RenderPipeline,
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    bound: Option<(wgpu::TextureView, wgpu::BindGroup)>,
}

impl Presenter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let (layout, module) = (layout(gpu, &[IMAGE, SAMPLER]), Module::Present.compile(gpu, Quality::Low));
        let entry = if format.is_srgb() { "onto_srgb" } else { "onto_plain" };
        let pipeline = Pipeline::screen(&module, &[&layout], entry, format).build(gpu);
        Self { pipeline, layout, sampler: sampler(gpu, wgpu::AddressMode::ClampToEdge, None), bound: None }
    }

    pub fn draw(&mut self, renderer: &Renderer, pass: &mut wgpu::RenderPass) {
        let view = &renderer.picture.view;
        self.bound.take_if(|(bound, _)| bound != view);
        let resources = [BindingResource::TextureView(view), BindingResource::Sampler(&self.sampler)];
        let (_, group) =
            self.bound.get_or_insert_with(|| (view.clone(), group(&renderer.gpu, &self.layout, resources)));
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &*group, &[]);
        pass.draw(0..3, 0..1);
    }
}
