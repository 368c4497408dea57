//! The brushes.

use egui::{Button, Slider, Ui};

use crate::lod::MB;
use crate::viewer::session::Session;
use crate::viewer::tools::{RADIUS_M, Tool};
use crate::world::Brush;

pub(in crate::viewer) const BRUSHES: [(Brush, &str, egui::Key); 4] = [
    (Brush::Raise, "Raise", egui::Key::Num1),
    (Brush::Lower, "Lower", egui::Key::Num2),
    (Brush::Smooth, "Smooth", egui::Key::Num3),
    (Brush::Flatten, "Flatten", egui::Key::Num4),
];

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let (tools, world) = (&mut session.tools, &mut session.editor.world);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.selectable_value(&mut tools.tool, Tool::Fly, "Fly").on_hover_text("Esc");
        for (brush, name, key) in BRUSHES {
            ui.selectable_value(&mut tools.tool, Tool::Brush(brush), name).on_hover_text(key.symbol_or_name());
        }
    });
    let mut radius_m = tools.radius_m();
    if ui.add(length(&mut radius_m, RADIUS_M).text("radius")).on_hover_text("[ and ]").changed() {
        tools.radius_m = radius_m;
    }
    ui.add(Slider::new(&mut tools.strength, 0.02..=1.0).text("strength"));
    ui.horizontal(|ui| {
        if ui.add_enabled(tools.can_undo(world), Button::new("Undo")).on_hover_text("Ctrl+Z").clicked() {
            tools.undo(world);
        }
        if ui.add_enabled(tools.can_redo(), Button::new("Redo")).on_hover_text("Ctrl+Shift+Z or Ctrl+Y").clicked() {
            tools.redo(world);
        }
        ui.checkbox(&mut tools.follows, "Size follows altitude");
    });
    let megabytes = session.scene.planet().terrain.edits().bytes() as f64 / MB as f64;
    ui.weak(format!("Strokes: {}, in {megabytes:.2} MB", world.strokes.len()));
}

/// A slider of metres, which shows and reads kilometres too.
pub(super) fn length(metres: &mut f64, range: std::ops::RangeInclusive<f64>) -> Slider<'_> {
    let slider = Slider::new(metres, range).logarithmic(true).clamping(egui::SliderClamping::Edits);
    slider
        .custom_formatter(
            |metres, _| if metres < 1e3 { format!("{metres:.0} m") } else { format!("{:.1} km", metres / 1e3) },
        )
        .custom_parser(|text| match text.trim().strip_suffix("km") {
            Some(kilometres) => kilometres.trim().parse().ok().map(|kilometres: f64| kilometres * 1e3),
            None => text.trim().trim_end_matches('m').trim().parse().ok(),
        })
}
