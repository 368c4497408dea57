//! The panel of measurements.

use std::collections::VecDeque;

use egui::{Color32, Ui};
use egui_plot::{Bar, BarChart, HLine, Line, Plot};

use crate::lod::MB;
use crate::render::Renderer;
use crate::scene::Scene;
use crate::sphere::TILE;
use crate::statistics::Spread;

/// Frames that the plot and the percentiles cover.
const HISTORY: usize = 240;
const ACCENT: Color32 = Color32::from_rgb(110, 190, 230);
const WARM: Color32 = Color32::from_rgb(240, 170, 80);

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub frame_ms: f64,
    pub update_ms: f64,
    pub tiles: u64,
    pub draws: usize,
}

#[derive(Default)]
pub(super) struct History(VecDeque<Sample>);

impl History {
    pub fn push(&mut self, sample: Sample) {
        if self.0.len() == HISTORY {
            self.0.pop_front();
        }
        self.0.push_back(sample);
    }

    /// Over the last second or so.
    fn tiles_per_second(&self) -> f64 {
        let (mut tiles, mut ms) = (0, 0.0);
        for sample in self.0.iter().rev() {
            if ms < 1000.0 {
                (tiles, ms) = (tiles + sample.tiles, ms + sample.frame_ms);
            }
        }
        tiles as f64 * 1000.0 / f64::max(ms, 1.0)
    }

    pub fn show(&self, ui: &mut Ui, scene: &Scene, renderer: &Renderer) {
        let (figures, planet, pose) = (scene.lod.figures(), scene.planet(), scene.camera.pose());
        let (load, plants, lists) = (scene.load(), scene.plant_load(), scene.forest.lists());
        let (frame, update) =
            (Spread::of(self.0.iter().map(|s| s.frame_ms)), Spread::of(self.0.iter().map(|s| s.update_ms)));
        let times: Vec<_> = self.0.iter().zip(0..).map(|(sample, nth)| [f64::from(nth), sample.frame_ms]).collect();
        small_plot("frame time", 52.0).include_x(HISTORY as f64).include_y(frame.p99 * 1.2).show(ui, |plot| {
            plot.hline(HLine::new("p99", frame.p99).color(WARM));
            plot.line(Line::new("ms", times).color(ACCENT));
        });
        rows(
            ui,
            "time",
            [
                ("Frame", format!("p50 {:.1}  p99 {:.1} ms", frame.p50, frame.p99)),
                ("CPU update", format!("p50 {:.2}  p99 {:.2} ms", update.p50, update.p99)),
                ("GPU", renderer.gpu_ms().map_or("no timestamps".into(), |ms| format!("{ms:.1} ms"))),
                ("Triangles", format!("{} in {} draws", grouped(load.triangles), self.0.back().map_or(0, |s| s.draws))),
                ("Tiles", format!("{:.0} a second", self.tiles_per_second())),
            ],
        );

        ui.separator();
        let levels = &figures.per_level[..=planet.terrain.last_level().into()];
        let most = levels.iter().max().copied().unwrap_or(0);
        ui.weak(format!("Nodes at levels 0 to {}: up to {most}", levels.len() - 1));
        let bars = levels
            .iter()
            .zip(0..)
            .map(|(&count, level)| Bar::new(f64::from(level), count as f64).width(0.8).fill(ACCENT));
        small_plot("levels", 36.0)
            .show(ui, |plot| plot.bar_chart(BarChart::new("nodes", bars.collect()).color(ACCENT)));
        let (used, budget) = ((load.cpu_bytes + load.gpu_bytes) as f64, scene.lod.settings().budget_bytes as f64);
        ui.add(egui::ProgressBar::new((used / budget) as f32).text(format!("{} of {}", bytes(used), bytes(budget))));
        let per_height = used / figures.heights().max(1) as f64;
        let all_heights = 6.0 * (TILE * TILE) as f64 * 4f64.powi(planet.terrain.last_level().into());
        rows(
            ui,
            "memory",
            [
                ("Nodes", format!("{}, at {:.0} % detail", grouped(figures.nodes), 100.0 * figures.detail_share)),
                ("Memory", format!("CPU {}, GPU {}", bytes(load.cpu_bytes as f64), bytes(load.gpu_bytes as f64))),
                ("Per height", format!("{per_height:.1} bytes")),
                ("All expanded", format!("{} at 4 bytes each", bytes(4.0 * all_heights))),
            ],
        );

        ui.separator();
        rows(
            ui,
            "plants",
            [
                ("Trees, shrubs", format!("{}, {} as meshes", grouped(lists.plants[0]), lists.meshes)),
                ("Herbs", grouped(lists.plants[1])),
                (
                    "Plants take",
                    format!(
                        "{} triangles, {}",
                        grouped(plants.triangles),
                        bytes((plants.cpu_bytes + plants.gpu_bytes) as f64)
                    ),
                ),
            ],
        );

        ui.separator();
        rows(
            ui,
            "place",
            [
                ("Position", pose.place.to_string()),
                ("Altitude", format!("{}, heading {:.0}°", length(pose.altitude_m), pose.heading.round() % 360.0)),
                ("Above the sea", length(scene.eye().length() - planet.radius_m())),
                ("Cell underfoot", length(scene.cell_underfoot_m())),
            ],
        );
        ui.weak(renderer.gpu.name());
    }
}

fn small_plot(name: &str, height: f32) -> Plot<'_> {
    let plot = Plot::new(name).height(height).show_axes(false).show_grid(false).include_y(0.0);
    plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false)
}

fn rows<const N: usize>(ui: &mut Ui, id: &str, rows: [(&str, String); N]) {
    egui::Grid::new(id).min_col_width(84.0).min_row_height(12.0).show(ui, |ui| {
        for (name, value) in rows {
            ui.weak(name);
            ui.label(value);
            ui.end_row();
        }
    });
}

fn bytes(count: f64) -> String {
    let steps = ((count / MB as f64).log10() / 3.0).clamp(0.0, 4.0) as usize;
    let value = count / MB as f64 / 1e3f64.powi(steps as i32);
    format!("{value:.*} {}", usize::from(value < 10.0), ["MB", "GB", "TB", "PB", "EB"][steps])
}

fn length(metres: f64) -> String {
    match metres.abs() {
        ..100.0 => format!("{metres:.1} m"),
        ..10e3 => format!("{metres:.0} m"),
        _ => format!("{:.0} km", metres / 1e3),
    }
}

fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}
