//! The lab's panel: which grammar, its sliders, its text and its file.

use std::path::PathBuf;

use egui::text::LayoutJob;
use egui::{
    Button, Color32, ComboBox, Key, Modifiers, RichText, Slider, SliderClamping, TextEdit, TextFormat, TextStyle, Ui,
};

use super::Lab;
use super::sheet::{Kind, Sheet};
use crate::Error;
use crate::flora::{Knob, Notation};

const MISTAKE: Color32 = Color32::from_rgb(255, 130, 120);
const COMMENT: Color32 = Color32::from_rgb(125, 160, 130);
const GROUPS: [(Kind, &str); 3] =
    [(Kind::Example, "Examples"), (Kind::Species, "The planet's species"), (Kind::Own, "Yours")];
/// Rolled seeds are short enough to note down.
const SEEDS: u64 = 100_003;

impl Lab {
    pub(super) fn desk(&mut self, ui: &mut Ui) {
        ui.add_space(8.0);
        ui.horizontal_wrapped(|ui| self.choice(ui));
        ui.horizontal_wrapped(|ui| self.actions(ui));
        ui.separator();
        let room = egui::ScrollArea::vertical().id_salt("sliders").max_height(ui.available_height() * 0.35);
        room.auto_shrink([false, true]).show(ui, |ui| self.sliders(ui));
        ui.separator();
        egui::Panel::bottom("foot").frame(egui::Frame::NONE).show(ui, |ui| {
            ui.add_space(4.0);
            self.status(ui);
            ui.horizontal(|ui| self.files(ui));
            ui.add_space(6.0);
        });
        egui::ScrollArea::vertical().id_salt(("text", self.current)).auto_shrink(false).show(ui, |ui| self.text(ui));
    }

    fn choice(&mut self, ui: &mut Ui) {
        let label = |sheet: &Sheet| format!("{}{}", sheet.name, if sheet.is_changed() { " (edited)" } else { "" });
        let mut chosen = self.current;
        ComboBox::from_id_salt("sheet").selected_text(label(self.sheet())).width(170.0).height(640.0).show_ui(
            ui,
            |ui| {
                for (kind, title) in
                    GROUPS.into_iter().filter(|group| self.sheets.iter().any(|sheet| sheet.kind == group.0))
                {
                    ui.weak(title);
                    for (nth, sheet) in self.sheets.iter().enumerate().filter(|(_, sheet)| sheet.kind == kind) {
                        ui.selectable_value(&mut chosen, nth, label(sheet));
                    }
                }
            },
        );
        if chosen != self.current {
            self.choose(chosen);
        }
        if let Some(collection) = &self.sheets[self.current].collection {
            let list = ComboBox::from_id_salt("entry").selected_text("Other entries").height(560.0);
            let picked = list.show_ui(ui, |ui| {
                let clicked = |picked, name: String| {
                    if ui.selectable_label(false, &name).clicked() { Some(name) } else { picked }
                };
                collection.entries().into_iter().fold(None, clicked)
            });
            if let Some(name) = picked.inner.flatten() {
                self.open_entry(collection.clone(), Some(name));
            }
        }
        let sheet = self.sheet();
        if ui
            .add_enabled(sheet.is_changed(), Button::new("Revert"))
            .on_hover_text("Back to the original text")
            .clicked()
        {
            sheet.replace(sheet.original.clone());
            self.changed();
        }
    }

    fn actions(&mut self, ui: &mut Ui) {
        let reads = self.sheet().recipe.is_ok();
        if ui.add_enabled(reads, Button::new(if self.playing.is_some() { "Stop" } else { "Play growth" })).clicked()
            && self.playing.take().is_none()
        {
            self.play(ui.input(|input| input.time));
        }
        let mutate = ui.add_enabled(reads && self.mutation.is_none(), Button::new("Mutate"));
        if mutate.on_hover_text("Make one small change to the rules").clicked() {
            self.start_mutation();
        }
        let undo = ui.add_enabled(self.sheet().can_undo(), Button::new("Undo"));
        let by_key = undo.enabled()
            && !ui.text_edit_focused()
            && ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Z));
        if undo.on_hover_text("Take back a mutation or a revert").clicked() || by_key {
            self.sheet().undo();
            self.changed();
        }
        let seed = self.seed;
        if ui.button("Roll seed").on_hover_text("Another individual, if the grammar has dice").clicked() {
            self.seed = (seed % SEEDS * 7919 + 104_729) % SEEDS;
        }
        ui.add(egui::DragValue::new(&mut self.seed).range(0..=u64::from(u32::MAX)));
        if seed != self.seed {
            self.changed();
        }
    }

    fn sliders(&mut self, ui: &mut Ui) {
        let (grown, sheet) = (self.easel.grown.clone(), &mut self.sheets[self.current]);
        let unwritten = sheet.recipe.as_ref().is_ok_and(|recipe| recipe.depth.is_none());
        let shown = sheet.depth.or(grown.as_ref().map(|grown| grown.generations)).unwrap_or(0.0);
        let knobs: Vec<_> =
            unwritten.then(|| Knob::generations(shown)).into_iter().chain(sheet.knobs.clone()).collect();
        ui.spacing_mut().slider_width = (ui.available_width() - 160.0).max(40.0);
        let mut moved = None;
        for knob in &knobs {
            let mut value = knob.value;
            let slider = Slider::new(&mut value, knob.range.0..=knob.range.1).clamping(SliderClamping::Never);
            let slider = if knob.whole { slider.step_by(1.0).max_decimals(0) } else { slider };
            let enabled = sheet.recipe.is_ok();
            if ui.add_enabled(enabled, slider.text(&knob.name)).changed() && value != knob.value && value.is_finite() {
                moved = Some((knob, value));
            }
        }
        let Some((knob, value)) = moved else { return };
        if sheet.source.notation == Notation::Fractint && knob.name == "generations" {
            sheet.depth = Some(value.max(0.0));
        } else {
            sheet.slide(knob, value);
        }
        let stage = self.view.stage.or(grown.map(|grown| grown.stage));
        self.changed();
        // Framed anew, a longer step would look just the same.
        self.view.stage = stage.filter(|_| knob.name == "step");
    }

    fn text(&mut self, ui: &mut Ui) {
        let Sheet { source, recipe, name, .. } = self.sheet();
        let mistake = match recipe {
            Err(Error::Grammar(mistake)) => Some(mistake.line()),
            _ => None,
        };
        let comment = if source.notation == Notation::Fractint { ';' } else { '#' };
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width| {
            let mut job = colour(ui, text.as_str(), comment, mistake);
            job.wrap.max_width = width;
            ui.fonts_mut(|fonts| fonts.layout_job(job))
        };
        let field = TextEdit::multiline(&mut source.text).id_salt(name).code_editor().layouter(&mut layouter);
        if ui.add_sized(ui.available_size(), field).changed() {
            self.sheet().typed = true;
            self.sheet().reread();
            self.changed();
        }
    }

    fn status(&self, ui: &mut Ui) {
        let sheet = &self.sheets[self.current];
        let blank = self.easel.grown.as_ref().and_then(|grown| grown.blank.as_ref()).filter(|_| self.playing.is_none());
        let complain = |ui: &mut Ui, text: String| _ = ui.label(RichText::new(text).monospace().color(MISTAKE));
        if let Some(mistake) = sheet.recipe.as_ref().err().or(self.easel.failure.as_ref()).or(blank) {
            complain(ui, mistake.to_string());
        } else if let Some(refusal) = &sheet.refusal {
            complain(ui, format!("The forest keeps its last plant, as for a species {refusal}"));
        } else if let Some(warning) = sheet.recipe.iter().flat_map(|recipe| &recipe.warnings).next() {
            ui.label(RichText::new(warning.to_string()).monospace());
        } else if sheet.kind == Kind::Species {
            ui.weak("Changes reach the planet's forests, and are saved with the world.");
        } else {
            ui.weak("Changes apply as you type.");
        }
        match &self.notice {
            Some(Ok(text)) => _ = ui.label(text),
            Some(Err(error)) => complain(ui, error.to_string()),
            None => {}
        }
    }

    fn files(&mut self, ui: &mut Ui) {
        let width = (ui.available_width() - 110.0).max(20.0);
        ui.add(TextEdit::singleline(&mut self.sheet().path).id_salt("path").desired_width(width));
        if ui.button("Save").on_hover_text("Write the grammar's text").clicked() {
            self.save();
        }
        if ui.button("Open").on_hover_text("A .lsys, Fractint .l or LPARSER .ls file. Or drop one here.").clicked() {
            let path = PathBuf::from(self.sheet().path.trim());
            let sheet = self.sheet();
            // The sheet that is left must not be saved over the file that was opened from it.
            sheet.path = format!("{}.{}", sheet.name, sheet.source.notation.extension());
            self.open(&path);
            if matches!(self.notice, Some(Err(_))) {
                self.sheet().path = path.display().to_string();
            }
        }
    }
}

/// It must not ask the context for anything, as the fonts are locked.
fn colour(ui: &Ui, text: &str, comment: char, mistake: Option<usize>) -> LayoutJob {
    let format = |colour| TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), colour);
    let mut job = LayoutJob::default();
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        let (code, remark) = line.split_at(line.find(comment).unwrap_or(line.len()));
        job.append(code, 0.0, format(if mistake == Some(number) { MISTAKE } else { Color32::from_gray(225) }));
        job.append(remark, 0.0, format(COMMENT));
    }
    job
}
