//! The shapes of the bind groups, and short ways to make groups, pipelines and passes.

use wgpu::{BindingResource, BindingType, SamplerBindingType, TextureSampleType, TextureViewDimension};

use super::Gpu;

pub(super) const IMAGE: BindingType = texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D2);
pub(super) const SAMPLER: BindingType = BindingType::Sampler(SamplerBindingType::Filtering);
const WORDS: BindingType = texture(TextureSampleType::Uint, TextureViewDimension::D2);
const UNIFORM: BindingType =
    BindingType::Buffer { ty: wgpu::BufferBindingType::Uniform, has_dynamic_offset: false, min_binding_size: None };

const fn texture(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

pub(super) struct Layouts {
    /// Group 0: the frame, a sampler and the meshes.
    pub frame: wgpu::BindGroupLayout,
    /// Group 1: the atmosphere's tables.
    pub air: wgpu::BindGroupLayout,
    /// Group 1 while shadows are cast: the box's number.
    pub shadow_box: wgpu::BindGroupLayout,
    /// Group 2: noise, shadows and climate.
    pub surroundings: wgpu::BindGroupLayout,
    /// Group 3: one page of tiles.
    pub page: wgpu::BindGroupLayout,
    /// In its place for plants: their ranges, pool, impostors and triangles.
    pub plants: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let noise = texture(TextureSampleType::Float { filterable: true }, TextureViewDimension::D3);
        let shadows = texture(TextureSampleType::Depth, TextureViewDimension::D2Array);
        Self {
            frame: layout(gpu, &[UNIFORM, SAMPLER, WORDS]),
            air: layout(gpu, &[IMAGE; 4]),
            shadow_box: layout(gpu, &[UNIFORM]),
            surroundings: layout(
                gpu,
                &[noise, SAMPLER, shadows, BindingType::Sampler(SamplerBindingType::Comparison), IMAGE],
            ),
            page: layout(gpu, &[IMAGE]),
            plants: layout(gpu, &[UNIFORM, WORDS, IMAGE, SAMPLER, IMAGE, WORDS]),
        }
    }
}

pub(super) fn layout(gpu: &Gpu, types: &[BindingType]) -> wgpu::BindGroupLayout {
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
    let entries =
        types.iter().zip(0..).map(|(&ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None });
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries.collect::<Vec<_>>(),
    })
}

pub(super) fn group<const N: usize>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: [BindingResource; N],
) -> wgpu::BindGroup {
    let entries = resources.into_iter().zip(0..).map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource });
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries.collect::<Vec<_>>(),
    })
}

pub(super) fn sampler(gpu: &Gpu, address: wgpu::AddressMode, compare: Option<wgpu::CompareFunction>) -> wgpu::Sampler {
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u: address,
        address_mode_v: address,
        address_mode_w: address,
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        compare,
        ..Default::default()
    })
}

/// What differs between pipelines.
pub(super) struct Pipeline<'a> {
    pub module: &'a wgpu::ShaderModule,
    pub groups: &'a [&'a wgpu::BindGroupLayout],
    pub vertex: &'a str,
    pub instances: Option<wgpu::VertexBufferLayout<'a>>,
    pub primitive: wgpu::PrimitiveState,
    /// With a format of depth, it has no colour target.
    pub fragment: Option<(&'a str, wgpu::TextureFormat)>,
    pub depth: Option<wgpu::DepthStencilState>,
    pub samples: u32,
    /// A fragment's alpha is the share of the samples that it covers.
    pub alpha_covers: bool,
}

impl<'a> Pipeline<'a> {
    /// One that covers its whole target.
    pub fn screen(
        module: &'a wgpu::ShaderModule,
        groups: &'a [&'a wgpu::BindGroupLayout],
        entry: &'a str,
        format: wgpu::TextureFormat,
    ) -> Self {
        let primitive = wgpu::PrimitiveState::default();
        Self {
            module,
            groups,
            vertex: "cover",
            instances: None,
            primitive,
            fragment: Some((entry, format)),
            depth: None,
            samples: 1,
            alpha_covers: false,
        }
    }

    pub fn build(self, gpu: &Gpu) -> wgpu::RenderPipeline {
        let groups: Vec<_> = self.groups.iter().copied().map(Some).collect();
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &groups,
            ..Default::default()
        });
        let colour = self.fragment.map(|(_, format)| format).filter(|format| !format.is_depth_stencil_format());
        let write_mask = if self.alpha_covers { wgpu::ColorWrites::COLOR } else { wgpu::ColorWrites::ALL };
        let target = colour.map(|format| Some(wgpu::ColorTargetState { write_mask, ..format.into() }));
        let (module, alpha_to_coverage_enabled) = (self.module, self.alpha_covers);
        let buffers: Vec<_> = self.instances.into_iter().map(Some).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.fragment.map_or(self.vertex, |(entry, _)| entry)),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: self.primitive,
            depth_stencil: self.depth,
            multisample: wgpu::MultisampleState {
                count: self.samples,
                alpha_to_coverage_enabled,
                ..Default::default()
            },
            fragment: self.fragment.map(|(entry, _)| wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                targets: target.as_slice(),
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

pub(super) fn depth_test(format: wgpu::TextureFormat, compare: wgpu::CompareFunction) -> wgpu::DepthStencilState {
    let (stencil, bias) = Default::default();
    wgpu::DepthStencilState { format, depth_write_enabled: Some(true), depth_compare: Some(compare), stencil, bias }
}

/// A target that starts black.
pub(crate) fn cleared(view: &wgpu::TextureView) -> wgpu::RenderPassColorAttachment<'_> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store };
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops }
}

pub(super) fn cleared_depth(
    view: &wgpu::TextureView,
    depth: f32,
    store: wgpu::StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(depth), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
