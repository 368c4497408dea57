//! The panels: the world and the journey on the left, the figures on the right, the grammar in a window of its own.

mod export;
mod grammar;
mod picture;
mod regions;
mod sculpt;
mod travel;
pub(super) mod world;

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, CollapsingHeader, Color32, RichText, Ui};

pub(super) use sculpt::BRUSHES;

use glam::DVec2;

use super::editor::Editor;
use super::session::Session;
use super::tools::Tool;
use crate::LatLon;
use crate::scene::Cursor;

const HELP: &str =
    "Drag to move · scroll to zoom · right-drag to look · W A S D fly, Q E down and up · T tour · F1 panels";
const BRUSH_HELP: &str = "hold or drag · 1 2 3 4 brushes · [ ] size · Ctrl+Z undo · Esc to fly again";
const LEFT_WIDTH: f32 = 280.0;
const RIGHT_WIDTH: f32 = 256.0;
const MARGIN: f32 = 8.0;
const NOTICE_TIME: Duration = Duration::from_secs(8);
const MISTAKE: Color32 = Color32::from_rgb(255, 130, 120);

/// What the panels remember between frames.
pub(super) struct Fields {
    pub panels: bool,
    /// Whether the plant lab shows in place of the planet.
    pub lab: bool,
    pub exporter: export::Exporter,
    /// A ring for the next frame, within the square that would be exported.
    pub outline: Option<Cursor>,
    pub grammar: bool,
    /// The region whose grammar is edited in place of the planet's.
    grammar_of: Option<usize>,
    grammar_was_open: bool,
    region: regions::Choice,
    pub path: String,
    /// The file that was saved last, which may be replaced without a warning.
    pub saved: Option<PathBuf>,
    seed: String,
    coordinates: String,
    /// The budget while its slider is held. Applying one starts the tree again.
    budget_mb: Option<usize>,
}

impl Fields {
    pub fn new(editor: &Editor) -> Self {
        let (path, seed, coordinates) = ("world.toml".into(), String::new(), String::new());
        let mut fields = Self {
            panels: true,
            lab: false,
            exporter: Default::default(),
            outline: None,
            grammar: false,
            grammar_of: None,
            grammar_was_open: false,
            region: Default::default(),
            path,
            saved: None,
            seed,
            coordinates,
            budget_mb: None,
        };
        fields.follow(editor);
        fields
    }

    /// Offers to save a world where it was saved or came from, and a grammar's world beside it.
    pub fn follow(&mut self, editor: &Editor) {
        self.grammar_of = None;
        let known = self.saved.clone().or_else(|| editor.path().map(|path| path.with_extension("toml")));
        self.path = known.map_or("world.toml".into(), |path| path.display().to_string());
    }
}

pub(super) fn context() -> egui::Context {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.max_passes = std::num::NonZeroUsize::MIN);
    context.global_style_mut(|style| {
        style.spacing.slider_width = 116.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;
        style.visuals.window_fill = Color32::from_rgba_unmultiplied(18, 21, 26, 232);
        style.visuals.window_shadow = egui::Shadow::NONE;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
    });
    context
}

/// Gives the response of the picture behind the panels.
pub(super) fn show(ui: &mut Ui, session: &mut Session) -> egui::Response {
    let window = ui.max_rect();
    tabs(ui.ctx(), &mut session.fields);
    if session.fields.lab {
        session.lab.show(ui, &mut session.editor.world.species);
        offer(ui.ctx(), session);
        return ui.allocate_rect(egui::Rect::ZERO, egui::Sense::hover());
    }
    // It takes no keyboard focus, which the arrow keys would otherwise pass on to the panel.
    let view = ui.allocate_rect(window, egui::Sense::CLICK | egui::Sense::DRAG);
    let context = ui.ctx();
    if session.fields.panels {
        let height = (window.height() - 90.0).max(20.0);
        card("lindenworld", Align2::LEFT_TOP, LEFT_WIDTH).show(context, |ui| {
            egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                CollapsingHeader::new("World").default_open(true).show_unindented(ui, |ui| world::show(ui, session));
                CollapsingHeader::new("Go to").default_open(true).show_unindented(ui, |ui| travel::show(ui, session));
                CollapsingHeader::new("Sculpt").show_unindented(ui, |ui| sculpt::show(ui, session));
                CollapsingHeader::new("Regions").show_unindented(ui, |ui| regions::show(ui, session));
                CollapsingHeader::new("Picture").show_unindented(ui, |ui| picture::show(ui, session));
                CollapsingHeader::new("Files").show_unindented(ui, |ui| files(ui, session));
                CollapsingHeader::new("Export").show_unindented(ui, |ui| {
                    let (scene, fields) = (&session.scene, &mut session.fields);
                    let up = scene.pick(DVec2::splat(0.5)).unwrap_or(scene.camera.up);
                    fields.exporter.show(ui, scene.planet(), LatLon::from_direction(up));
                    fields.outline = fields.exporter.span_m().map(|span_m| Cursor { up, radius_m: span_m / 2.0 });
                });
            });
        });
        if window.width() > LEFT_WIDTH + RIGHT_WIDTH + 100.0 {
            card("Figures", Align2::RIGHT_TOP, RIGHT_WIDTH)
                .show(context, |ui| session.history.show(ui, &session.scene, &session.renderer));
        }
    }
    grammar::show(context, session);
    offer(context, session);
    foot(context, session);
    view
}

fn tabs(context: &egui::Context, fields: &mut Fields) {
    if fields.panels || fields.lab {
        let area = egui::Area::new(egui::Id::unique("tabs")).order(egui::Order::Foreground);
        area.anchor(Align2::CENTER_TOP, [0.0, MARGIN]).show(context, |ui| {
            egui::Frame::window(ui.style()).inner_margin(3.0).show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.selectable_value(&mut fields.lab, false, "Planet");
                    ui.selectable_value(&mut fields.lab, true, "Plant lab");
                });
            });
        });
    }
}

fn card(title: &str, corner: Align2, width: f32) -> egui::Window<'_> {
    let title = RichText::new(title).size(13.0).strong();
    egui::Window::new(title)
        .anchor(corner, corner.to_sign() * -MARGIN)
        .resizable(false)
        .min_width(width)
        .max_width(width)
}

fn files(ui: &mut Ui, session: &mut Session) {
    ui.add(
        egui::TextEdit::multiline(&mut session.fields.path)
            .desired_rows(1)
            .return_key(None)
            .desired_width(LEFT_WIDTH - 30.0),
    );
    ui.horizontal(|ui| {
        if ui.button("Save").on_hover_text("Ctrl+S. A name that ends in .lsys gets the grammar alone.").clicked() {
            session.save();
        }
        if ui.button("Open").on_hover_text("Or drop a file on the window.").clicked() {
            session.open(session.fields.path.trim().into());
        }
    });
    ui.horizontal(|ui| {
        if ui.button("Screenshot").on_hover_text("F12").clicked() {
            session.screenshot();
        }
        if ui.button("Copy command line").clicked() {
            let line = session.command_line().inspect(|line| ui.copy_text(line.clone()));
            session.report(line.map(|line| Some(format!("Copied: {line}"))));
        }
    });
}

/// Offers the work that a crash has left: a world first, and then a plant.
fn offer(context: &egui::Context, session: &mut Session) {
    let is_world = session.recovery.offer().is_some();
    let Some(age) = session.recovery.offer().or(session.lab_recovery.offer()) else { return };
    let ago = match age.as_secs() / 60 {
        0..2 => "a moment".into(),
        minutes @ 2..120 => format!("{minutes} minutes"),
        minutes @ 120..2880 => format!("{} hours", minutes / 60),
        minutes => format!("{} days", minutes / 1440),
    };
    let window = egui::Window::new("Unsaved work").anchor(Align2::CENTER_CENTER, [0.0, 0.0]);
    window.collapsible(false).resizable(false).show(context, |ui| {
        let what = if is_world { "world" } else { "plant" };
        ui.label(format!("lindenworld stopped {ago} ago with a {what} that was not saved."));
        ui.horizontal(|ui| {
            let clicked = ["Restore", "Discard", "Ask next time"].map(|label| ui.button(label).clicked());
            match (clicked, is_world) {
                ([true, ..], true) => session.restore(),
                ([true, ..], false) => session.restore_plant(),
                ([_, true, _], true) => session.recovery.discard(),
                ([_, true, _], false) => session.lab_recovery.discard(),
                ([.., true], true) => session.recovery.postpone(),
                ([.., true], false) => session.lab_recovery.postpone(),
                _ => {}
            }
        });
    });
}

/// The latest notice, or else the line of help.
fn foot(context: &egui::Context, session: &mut Session) {
    session.notice.take_if(|notice| notice.since.elapsed() > NOTICE_TIME);
    let text = match (&session.notice, &session.editor.mistake) {
        (Some(notice), _) => RichText::new(&notice.text).color(if notice.is_error { MISTAKE } else { Color32::WHITE }),
        (None, Some(mistake)) if !session.fields.grammar => {
            RichText::new(mistake.to_string()).monospace().color(MISTAKE)
        }
        _ if let Some((_, name, _)) = BRUSHES.iter().find(|brush| session.tools.tool == Tool::Brush(brush.0)) => {
            RichText::new(format!("{name}, {:.0} m: {BRUSH_HELP}", session.tools.radius_m())).color(Color32::WHITE)
        }
        _ if session.fields.panels => RichText::new(HELP).color(Color32::WHITE),
        _ => return,
    };
    egui::Area::new(egui::Id::unique("foot")).anchor(Align2::CENTER_BOTTOM, [0.0, -MARGIN]).interactable(false).show(
        context,
        |ui| {
            ui.set_max_width((context.content_rect().width() - 4.0 * MARGIN).max(1.0));
            egui::Frame::new()
                .fill(Color32::from_black_alpha(170))
                .corner_radius(4.0)
                .inner_margin(5.0)
                .show(ui, |ui| ui.label(text));
        },
    );
}
