//! The settings that change the land.

use std::hash::{BuildHasher, RandomState};
use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};

use super::MISTAKE;
use crate::World;
use crate::cli::Origin;
use crate::viewer::session::Session;

/// The sliders' ranges, over which the presets stay believable. Flags and files may go further.
pub(crate) const DECAY: RangeInclusive<f64> = 0.7..=1.2;
pub(crate) const EROSION: RangeInclusive<f64> = 0.0..=1.25;
pub(crate) const SEA_LEVEL_M: RangeInclusive<f64> = -4000.0..=3000.0;
pub(crate) const RADIUS_KM: RangeInclusive<f64> = 500.0..=20_000.0;
/// Rolled seeds are short enough to remember.
const ROLLED_SEEDS: u64 = 1_000_000;
const MAX_KNOBS: usize = 64;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        let current = session.editor.world.preset_name();
        egui::ComboBox::from_id_salt("preset")
            .width(112.0)
            .height(400.0)
            .selected_text(current.unwrap_or("own grammar"))
            .show_ui(ui, |ui| {
                for name in World::preset_names() {
                    if ui.selectable_label(current == Some(name), name).clicked() {
                        session.load(Origin::Preset(name.into()));
                    }
                }
            });
        let button = egui::Button::new("Edit the grammar").selected(session.fields.grammar);
        session.fields.grammar ^= ui.add(button).on_hover_text("G").clicked();
    });

    let (world, typed) = (&mut session.editor.world, &mut session.fields.seed);
    ui.horizontal(|ui| {
        let colour = typed.trim().parse::<u64>().is_err().then_some(MISTAKE);
        let field =
            ui.add(egui::TextEdit::singleline(typed).desired_width(116.0).char_limit(20).text_color_opt(colour));
        if field.changed() {
            world.seed = typed.trim().parse().unwrap_or(world.seed);
        } else if !field.has_focus() {
            *typed = world.seed.to_string();
        }
        if ui.button("Roll").clicked() {
            world.seed = RandomState::new().hash_one(world.seed) % ROLLED_SEEDS;
        }
        ui.label("seed");
    });

    let shown = session.scene.planet();
    let (erosion, radius_m) = (f64::from(shown.terrain.system.parameters.erosion), shown.radius_m());
    let mut drag = |name: &str, value: f64, range: RangeInclusive<f64>, style: fn(Slider) -> Slider| {
        let mut changed = value;
        // A value from a flag or a file may lie outside the range, and stays until the slider is moved.
        ui.add(style(Slider::new(&mut changed, range).clamping(SliderClamping::Edits).text(name)));
        (changed != value).then_some(changed)
    };
    world.decay = drag("decay", world.decay, DECAY, |slider| slider.max_decimals(3)).unwrap_or(world.decay);
    world.erosion = drag("erosion", world.erosion.unwrap_or(erosion), EROSION, |slider| slider).or(world.erosion);
    world.sea_level_m =
        drag("sea level", world.sea_level_m, SEA_LEVEL_M, |slider| slider.suffix(" m")).unwrap_or(world.sea_level_m);
    let radius_km = drag("radius", world.radius_m.unwrap_or(radius_m) / 1e3, RADIUS_KM, |slider| {
        slider.logarithmic(true).suffix(" km")
    });
    world.radius_m = radius_km.map(|km| km * 1e3).or(world.radius_m);
    for knob in session.editor.knobs.iter().take(MAX_KNOBS) {
        let value = world.constants.get(&knob.name).copied().unwrap_or(knob.value);
        if let Some(value) = drag(&knob.name, value, knob.range.0..=knob.range.1, |slider| slider) {
            world.constants.insert(knob.name.clone(), value);
        }
    }
    let plain = world.without_settings();
    if ui.add_enabled(*world != plain, egui::Button::new("Reset the sliders").small()).clicked() {
        *world = plain;
    }
}
