//! The settings that change the picture and not the land.

use clap::ValueEnum;
use egui::{Slider, SliderClamping, Ui};

use crate::cli::name;
use crate::lod::MIN_BUDGET_MB;
use crate::viewer::session::Session;

const MOST_BUDGET_MB: usize = 1024;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let mut options = session.scene.options;
    choice(ui, "view", &mut options.view);
    choice(ui, "quality", &mut options.quality);
    choice(ui, "mesher", &mut options.mesher);
    let mut scale = session.scale.unwrap_or(options.quality.recipe().scale);
    if ui.add(Slider::new(&mut scale, 0.25..=2.0).clamping(SliderClamping::Edits).text("render scale")).changed() {
        session.scale = Some(scale);
    }
    ui.add(Slider::new(&mut options.detail, 0.5..=2.0).clamping(SliderClamping::Edits).text("detail"));
    let mut budget_mb = session.fields.budget_mb.unwrap_or(options.budget_mb);
    let slider = Slider::new(&mut budget_mb, MIN_BUDGET_MB..=MOST_BUDGET_MB).clamping(SliderClamping::Edits);
    let held = ui.add(slider.logarithmic(true).suffix(" MB").text("budget")).is_pointer_button_down_on();
    session.fields.budget_mb = held.then_some(budget_mb);
    if !held {
        options.budget_mb = budget_mb;
    }
    ui.horizontal(|ui| {
        ui.checkbox(&mut options.clouds, "Clouds");
        ui.checkbox(&mut options.plants, "Plants").on_hover_text("They need a budget of 64 MB.");
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut session.scene.sun_follows, "Sun follows")
            .on_hover_text("Off, the sun stays put and one can fly into the night.");
        ui.checkbox(&mut session.scene.frozen, "Freeze LOD")
            .on_hover_text("Keeps the tree as it is, so that you can fly out and see it.");
    });
    session.set_options(options);
}

fn choice<T: ValueEnum + PartialEq + Copy>(ui: &mut Ui, label: &str, current: &mut T) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.weak(label);
        for &value in T::value_variants() {
            ui.selectable_value(current, value, name(value));
        }
    });
}
