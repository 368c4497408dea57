//! `lindenworld bench`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use glam::DVec2;

use super::args::{PictureArgs, WorldArgs, name};
use super::plot::write_plot;
use super::report::{Report, Row, Setup, write_rows};
use crate::forest::{Garden, Model, Room, Seedling};
use crate::lod::{Figures, NoStore, Packed, Slot, Store};
use crate::render::{Gpu, Renderer, SKY_DRAWS, scaled};
use crate::scene::{Camera, Flight, Quality, Scene};
use crate::statistics::Spread;
use crate::{Planet, World, files};

const FRAME: Duration = Duration::from_nanos(1_000_000_000 / 60);

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Bench {
    /// Each starts from the valley unless --at says otherwise
    #[arg(long, value_enum, default_value = "descent")]
    flight: Flight,
    /// More frames make lowpass and orbit longer, and descent and turn slower
    #[arg(long, value_name = "N", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    frames: u32,
    /// Select, expand and evict without a GPU, counting the bytes that would be there
    #[arg(long)]
    no_draw: bool,
    /// Pace at 60 Hz without waiting for tiles, and report how far detail lags and how soon a new view is whole
    #[arg(long)]
    realtime: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Write each frame's figures
    #[arg(long, value_name = "F.csv")]
    csv: Option<PathBuf>,
    /// Plot each frame's figures
    #[arg(long, value_name = "F.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    world: WorldArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

struct Run {
    scene: Scene,
    renderer: Option<Renderer>,
    size: [u32; 2],
    realtime: bool,
    frames: u32,
}

impl Store for Option<Renderer> {
    fn resize(&mut self, pages: &[usize]) {
        self.iter_mut().for_each(|renderer| renderer.atlas.resize(pages));
    }

    fn upload(&mut self, slot: Slot, packed: &Packed) {
        self.iter_mut().for_each(|renderer| renderer.atlas.upload(slot, packed));
    }
}

impl Garden for Option<Renderer> {
    fn open(&mut self, room: Option<Room>) {
        self.iter_mut().for_each(|renderer| renderer.atlas.open(room));
    }

    fn write_plants(&mut self, origin: [usize; 2], plants: &[Seedling]) {
        self.iter_mut().for_each(|renderer| renderer.atlas.write_plants(origin, plants));
    }

    fn write_model(&mut self, model: &Model) {
        self.iter_mut().for_each(|renderer| renderer.atlas.write_model(model));
    }
}

fn ms(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}

impl Bench {
    pub fn run(&self) -> Result<()> {
        let planet = Arc::new(self.world.planet()?);
        let given = self.picture.at.map(|_| self.picture.pose(&planet)).transpose()?;
        let mut anchor = self.flight.anchor(&planet, given, self.picture.at.and_then(|target| target.altitude_m))?;
        if let Some([heading, pitch]) = self.picture.look {
            (anchor.heading, anchor.pitch) = (heading, pitch);
        }
        let camera = |frame: u32| self.flight.camera(anchor, planet.radius_m(), frame as usize, self.frames as usize);

        let gpu = (!self.no_draw).then(Gpu::headless).transpose()?;
        let options = self.picture.options(gpu.as_ref().map_or(Quality::High, Gpu::default_quality));
        let scale = self.picture.scale.unwrap_or(options.quality.recipe().scale);
        let size = scaled(self.picture.size, scale, gpu.as_ref().map_or(u32::MAX, Gpu::max_side));
        let scene =
            Scene::new(planet.clone(), camera(0).pose(), self.picture.sun(&planet, anchor), options, !self.realtime)?;
        let renderer = gpu.as_ref().map(|gpu| Renderer::new(gpu, &options));
        let mut run = Run { scene, renderer, size, realtime: self.realtime, frames: 0 };
        match &mut run.renderer {
            Some(renderer) => renderer.refine(&mut run.scene, size)?,
            None => run.scene.refine(&mut NoStore, size, |_| ())?,
        }
        // The driver compiles its shaders at the first draw.
        run.frame(camera(0))?;
        let tiles_at_start = run.scene.lod.figures().tiles_generated;

        let rows = (0..self.frames).map(|frame| run.frame(camera(frame))).collect::<Result<Vec<_>>>()?;
        let (mut jump_ms, mut new_seed_ms) = (None, None);
        if self.realtime {
            let mut far_side = run.scene.camera;
            far_side.travel(DVec2::Y * 2.5);
            jump_ms = Some(run.time_until_whole(Instant::now(), far_side)?);
            let start = Instant::now();
            let world = World { seed: planet.world().seed.wrapping_add(1), ..planet.world().clone() };
            run.scene.lod.change_planet(Arc::new(Planet::new(world)?), &mut run.renderer)?;
            new_seed_ms = Some(run.time_until_whole(start, far_side)?);
        }

        let setup = Setup {
            adapter: gpu.as_ref().map_or("none".into(), Gpu::name),
            flight: name(self.flight),
            quality: name(options.quality),
            mesher: name(options.mesher),
            size,
            budget_bytes: run.scene.lod.settings().budget_bytes,
            tiles_at_start,
            jump_ms,
            new_seed_ms,
        };
        let report = Report::new(setup, &rows);
        let text = if self.json { serde_json::to_string_pretty(&report)? } else { report.to_string() };
        writeln!(std::io::stdout(), "{text}")?;
        if let Some(path) = &self.csv {
            files::write_atomically(path, |out| Ok(write_rows(&rows, out)?))?;
        }
        if let Some(path) = &self.plot {
            files::write_atomically(path, |out| Ok(write_plot(&rows, out)?))?;
        }
        Ok(())
    }
}

impl Run {
    fn frame(&mut self, camera: Camera) -> Result<Row> {
        let (start, tiles_before) = (Instant::now(), self.scene.lod.figures().tiles_generated);
        self.scene.place_camera(camera);
        self.scene.update(&mut self.renderer, self.size, FRAME.as_secs_f32());
        let update_ms = ms(start);
        let (load, lists) = (self.scene.load(), self.scene.forest.lists());
        let mut draw_calls = load.draws + SKY_DRAWS;
        if let Some(renderer) = &mut self.renderer {
            draw_calls = renderer.draw(&self.scene, FRAME.as_secs_f64() * f64::from(self.frames));
            renderer.gpu.finish()?;
        }
        let (frame_ms, waiting) = (ms(start), Instant::now());
        if self.realtime {
            self.scene.wake_workers();
        } else {
            self.scene.wait();
        }
        let (wait_ms, figures) = (ms(waiting), self.scene.lod.figures());
        let errors = Spread::of(self.scene.lod.errors_px(Camera::focal_px(self.size[1].into())).map(f64::from));
        let row = Row {
            frame_ms,
            update_ms,
            plants_ms: self.scene.plants_time.as_secs_f64() * 1e3,
            wait_ms,
            altitude_m: camera.altitude_m,
            cell_m: self.scene.cell_underfoot_m(),
            tiles: figures.tiles_generated - tiles_before,
            figures: Figures { cpu_bytes: load.cpu_bytes, gpu_bytes: load.gpu_bytes, ..*figures },
            plants: self.scene.plant_load(),
            trees: lists.plants[0],
            herbs: lists.plants[1],
            tree_meshes: lists.meshes,
            triangles: load.triangles + SKY_DRAWS,
            draw_calls,
            errors,
        };
        self.frames += 1;
        if self.realtime {
            std::thread::sleep(FRAME.saturating_sub(start.elapsed()));
        }
        self.scene.take_failure().map_or(Ok(row), |failure| Err(failure.into()))
    }

    /// Runs frames until one lacks no tile.
    fn time_until_whole(&mut self, start: Instant, camera: Camera) -> Result<f64> {
        loop {
            let before_ms = ms(start);
            let row = self.frame(camera)?;
            if self.scene.lod.is_complete() {
                return Ok(before_ms + row.update_ms);
            }
        }
    }
}
