//! Finds an adapter, opens a device, and notices when it fails.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};

use crate::scene::Quality;

const NO_ADAPTER: &str = "no graphics adapter was found. lindenworld needs Vulkan, Metal, Direct3D 12 or OpenGL ES 3.
On Debian or Ubuntu: sudo apt-get install libvulkan1 mesa-vulkan-drivers (which also works without a GPU).
Elsewhere, install your GPU maker's driver. `sample`, `grid`, `export` and `bench --no-draw` need no adapter.";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    /// The device is gone, as after sleep or a driver's reset. A new one will work.
    Lost(String),
    Refused(String),
}

#[derive(Clone)]
pub(crate) struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    trouble: Arc<Mutex<Option<Trouble>>>,
}

impl Gpu {
    pub fn headless() -> Result<Self> {
        Self::new(&wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env()), None)
    }

    pub fn new(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<Self> {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance),
            compatible_surface: surface,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options)).map_err(|_| anyhow!(NO_ADAPTER))?;
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits {
                max_buffer_size: adapter.limits().max_buffer_size,
                ..wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits())
            },
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened.with_context(|| format!("{} could not be opened", adapter.get_info().name))?;

        let trouble = Arc::new(Mutex::new(None));
        let (lost, refused) = (trouble.clone(), trouble.clone());
        device.set_device_lost_callback(move |_, reason| {
            *lost.lock().unwrap_or_else(PoisonError::into_inner) = Some(Trouble::Lost(reason));
        });
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            refused.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(Trouble::Refused(error.to_string()));
        }));
        Ok(Self { adapter, device, queue, trouble })
    }

    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    pub fn default_quality(&self) -> Quality {
        match self.adapter.get_info().device_type {
            wgpu::DeviceType::Cpu => Quality::Low,
            wgpu::DeviceType::DiscreteGpu => Quality::High,
            _ => Quality::Medium,
        }
    }

    pub fn name(&self) -> String {
        let info = self.adapter.get_info();
        format!("{} ({}{})", info.name, info.backend, if self.is_software() { ", software" } else { "" })
    }

    /// The longest side of a texture.
    pub fn max_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// The first thing that went wrong since the last call.
    pub fn take_trouble(&self) -> Option<Trouble> {
        self.trouble.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Sends what is queued and waits until it is done.
    pub fn finish(&self) -> Result<()> {
        self.queue.submit([]);
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        match self.take_trouble() {
            Some(Trouble::Lost(reason)) => Err(anyhow!("the graphics device was lost: {reason}")),
            Some(Trouble::Refused(reason)) => Err(anyhow!("the graphics device refused the work: {reason}")),
            None => waited.map(drop).context("the graphics device did not finish"),
        }
    }

    pub fn texture(
        &self,
        label: &str,
        size: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&describe(label, size, format, usage))
    }

    /// One that the queue can write to.
    pub(super) fn buffer(&self, label: &str, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let (label, size, usage) = (Some(label), bytes as u64, usage | wgpu::BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
    }

    /// Writes a frame's instances, into a larger buffer if need be.
    pub(super) fn fill<T: bytemuck::Pod>(&self, buffer: &mut wgpu::Buffer, instances: &[T]) {
        if buffer.size() < size_of_val(instances) as u64 {
            *buffer = self.buffer("instances", size_of_val(instances).next_power_of_two(), buffer.usage());
        }
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(instances));
    }

    /// Writes rows of `width` texels at `origin`.
    pub(super) fn write<T: bytemuck::Pod>(
        &self,
        texture: &wgpu::Texture,
        mip_level: u32,
        [x, y]: [usize; 2],
        width: usize,
        texels: &[T],
    ) {
        let origin = wgpu::Origin3d { x: x as u32, y: y as u32, z: 0 };
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some((size_of::<T>() * width) as u32), ..Default::default() };
        let size = extent([width as u32, (texels.len() / width) as u32]);
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, mip_level, ..texture.as_image_copy() },
            bytemuck::cast_slice(texels),
            layout,
            size,
        );
    }
}

pub(super) fn extent([width, height]: [u32; 2]) -> wgpu::Extent3d {
    wgpu::Extent3d { width, height, depth_or_array_layers: 1 }
}

/// A plain 2D texture.
pub(super) fn describe(
    label: &str,
    size: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'_> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

pub(crate) fn view_of(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor::default())
}
