//! `lindenworld render`

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::args::{Origin, PictureArgs, WorldArgs};
use super::heights::HeightArgs;
use crate::files;
use crate::render::{Gpu, Renderer, scaled};
use crate::scene::{Quality, Scene};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Render {
    /// The PNG file to write
    #[arg(short, long, value_name = "F.png")]
    output: PathBuf,
    #[command(flatten)]
    world: WorldArgs,
    #[command(flatten)]
    picture: PictureArgs,
    #[command(flatten)]
    heights: HeightArgs,
}

impl Render {
    pub fn run(&self) -> Result<()> {
        let is_png = self.output.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("png"));
        ensure!(is_png, "{}: `render` writes PNG, so the name should end in .png", self.output.display());
        let is_world = matches!(self.world.origin(), Origin::File(path) if files::is_same(&path, &self.output));
        ensure!(!is_world, "{}: this is the world, which would be lost", self.output.display());
        let planet = Arc::new(self.world.planet_reading(&self.heights)?);
        let (pose, options, size) =
            (self.picture.pose(&planet)?, self.picture.options(Quality::High), self.picture.size);
        let sun = self.picture.sun(&planet, pose);

        let gpu = Gpu::headless()?;
        ensure!(
            size[0].max(size[1]) <= gpu.max_side(),
            "{} draws no picture larger than {} pixels a side",
            gpu.name(),
            gpu.max_side()
        );
        let (mut scene, mut renderer) = (Scene::new(planet, pose, sun, options, true)?, Renderer::new(&gpu, &options));
        renderer.refine(
            &mut scene,
            scaled(size, self.picture.scale.unwrap_or(options.quality.recipe().scale), gpu.max_side()),
        )?;
        renderer.draw(&scene, 0.0);
        Ok(renderer.read(size)?.save(&self.output)?)
    }
}
