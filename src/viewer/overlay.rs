//! The last pass of a frame: the picture, and the panel over it.

use crate::render::{Presenter, Renderer, cleared, view_of};

pub(super) struct Overlay {
    pub format: wgpu::TextureFormat,
    presenter: Presenter,
    egui: egui_wgpu::Renderer,
}

impl Overlay {
    pub fn new(renderer: &Renderer, format: wgpu::TextureFormat) -> Self {
        let egui = egui_wgpu::Renderer::new(
            &renderer.gpu.device,
            format,
            egui_wgpu::RendererOptions { dithering: false, ..Default::default() },
        );
        Self { format, presenter: Presenter::new(&renderer.gpu, format), egui }
    }

    pub fn paint(
        &mut self,
        renderer: &Renderer,
        context: &egui::Context,
        output: &mut egui::FullOutput,
        target: &wgpu::Texture,
    ) {
        let (device, queue) = (&renderer.gpu.device, &renderer.gpu.queue);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.egui.update_texture(device, queue, id, delta));
        }
        let shapes = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.egui.update_buffers(device, queue, &mut encoder, &shapes, &screen);

        let view = view_of(target);
        let descriptor =
            wgpu::RenderPassDescriptor { color_attachments: &[Some(cleared(&view))], ..Default::default() };
        let mut pass = encoder.begin_render_pass(&descriptor).forget_lifetime();
        self.presenter.draw(renderer, &mut pass);
        self.egui.render(&mut pass, &shapes, &screen);
        drop(pass);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        output.textures_delta.free.drain().for_each(|id| self.egui.free_texture(&id));
    }
}
