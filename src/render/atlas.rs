//! The tiles on the GPU: pages of texels, and one texture of all meshes so that a shadow needs only two draws.

use wgpu::{BindingResource, TextureFormat, TextureUsages};

use super::Gpu;
use super::bindings::{Layouts, group};
use super::garden::Beds;
use super::gpu::{extent, view_of};
use crate::forest::{Garden, Model, Room, Seedling};
use crate::lod::{
    BLOCK_HEIGHT, BLOCK_WIDTH, MESH_COLUMNS, MESH_WIDTH, Mesher, PAGE_COLUMNS, Packed, Slot, Store, mesh_words,
};

struct Page {
    slots: usize,
    texture: wgpu::Texture,
    group: wgpu::BindGroup,
}

pub(crate) struct Atlas {
    gpu: Gpu,
    layout: wgpu::BindGroupLayout,
    pages: Vec<Page>,
    pub(super) meshes: wgpu::Texture,
    mesh_rows: usize,
    plant_layout: wgpu::BindGroupLayout,
    pub(super) beds: Option<Beds>,
}

impl Atlas {
    pub(super) fn new(gpu: &Gpu, layouts: &Layouts, mesher: Mesher) -> Self {
        let mesh_rows = mesh_words(mesher) / MESH_WIDTH;
        Self {
            gpu: gpu.clone(),
            layout: layouts.page.clone(),
            plant_layout: layouts.plants.clone(),
            beds: None,
            pages: Vec::new(),
            meshes: mesh_texture(gpu, 0),
            mesh_rows,
        }
    }

    pub(super) fn page(&self, nth: usize) -> &wgpu::BindGroup {
        &self.pages[nth].group
    }

    /// What the textures take, by their own sizes.
    #[cfg(test)]
    pub(super) fn bytes(&self) -> usize {
        let textures = self.pages.iter().map(|page| &page.texture).chain([&self.meshes]);
        textures.map(|texture| 4 * (texture.width() * texture.height()) as usize).sum::<usize>()
            + self.beds.as_ref().map_or(0, Beds::bytes)
    }
}

fn mesh_texture(gpu: &Gpu, rows: usize) -> wgpu::Texture {
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
    gpu.texture("meshes", [(MESH_COLUMNS * MESH_WIDTH) as u32, rows.max(1) as u32], TextureFormat::R32Uint, usage)
}

impl Garden for Atlas {
    fn open(&mut self, room: Option<Room>) {
        self.beds = room.map(|room| Beds::new(&self.gpu, &self.plant_layout, room));
    }

    fn write_plants(&mut self, origin: [usize; 2], plants: &[Seedling]) {
        self.beds.iter().for_each(|beds| beds.write_plants(&self.gpu, origin, plants));
    }

    fn write_model(&mut self, model: &Model) {
        self.beds.iter().for_each(|beds| beds.write_model(&self.gpu, model));
    }
}

impl Store for Atlas {
    fn resize(&mut self, pages: &[usize]) {
        self.pages.truncate(pages.len());
        for &slots in &pages[self.pages.len()..] {
            let size = [PAGE_COLUMNS * BLOCK_WIDTH, slots / PAGE_COLUMNS * BLOCK_HEIGHT].map(|side| side as u32);
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
            let texture = self.gpu.texture("page of tiles", size, TextureFormat::Rgba8Unorm, usage);
            let group = group(&self.gpu, &self.layout, [BindingResource::TextureView(&view_of(&texture))]);
            self.pages.push(Page { slots, texture, group });
        }
        let meshes = mesh_texture(&self.gpu, pages.iter().sum::<usize>() / MESH_COLUMNS * self.mesh_rows);
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let kept = extent([meshes.width(), meshes.height().min(self.meshes.height())]);
        encoder.copy_texture_to_texture(self.meshes.as_image_copy(), meshes.as_image_copy(), kept);
        self.gpu.queue.submit([encoder.finish()]);
        self.meshes = meshes;
    }

    fn upload(&mut self, slot: Slot, packed: &Packed) {
        let (slot, mut place) = (usize::from(slot), usize::from(slot));
        for page in &self.pages {
            if place < page.slots {
                let origin = [place % PAGE_COLUMNS * BLOCK_WIDTH, place / PAGE_COLUMNS * BLOCK_HEIGHT];
                self.gpu.write(&page.texture, 0, origin, BLOCK_WIDTH, packed.texels());
                break;
            }
            place -= page.slots;
        }
        let origin = [slot % MESH_COLUMNS * MESH_WIDTH, slot / MESH_COLUMNS * self.mesh_rows];
        self.gpu.write(&self.meshes, 0, origin, MESH_WIDTH, &packed.mesh);
    }
}
