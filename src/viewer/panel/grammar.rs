//! The grammar's text, applied as it is typed, with a mistake marked where it stands.

use egui::text::LayoutJob;
use egui::{Color32, RichText, TextFormat, TextStyle, Ui};

use super::{LEFT_WIDTH, MISTAKE};
use crate::viewer::session::Session;
use crate::{Error, GrammarError};

const COMMENT: Color32 = Color32::from_rgb(125, 160, 130);

pub(super) fn show(context: &egui::Context, session: &mut Session) {
    let editor = &mut session.editor;
    let just_opened = !std::mem::replace(&mut session.fields.grammar_was_open, session.fields.grammar);
    let region = session.fields.grammar_of.filter(|_| session.fields.grammar);
    session.fields.grammar_of = region;
    let (title, text) = match region.and_then(|nth| editor.world.regions.get_mut(nth)) {
        Some(region) => (format!("Grammar of {}", region.name), &mut region.grammar),
        None => ("Grammar".into(), &mut editor.world.grammar),
    };
    let window = egui::Window::new(title)
        .id(egui::Id::unique("grammar"))
        .default_pos([LEFT_WIDTH + 36.0, (context.content_rect().height() - 400.0).max(48.0)])
        .default_size([930.0, 350.0]);
    window.open(&mut session.fields.grammar).show(context, |ui| {
        let mistake = match &editor.mistake {
            Some(Error::Grammar(mistake)) if region.is_none() => Some(mistake),
            _ => None,
        };
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width| {
            let mut job = colour(ui, text.as_str(), mistake);
            job.wrap.max_width = width;
            ui.fonts_mut(|fonts| fonts.layout_job(job))
        };
        egui::ScrollArea::vertical().auto_shrink(false).max_height(ui.available_height() - 50.0).show(ui, |ui| {
            let field = egui::TextEdit::multiline(text).code_editor().desired_rows(20);
            let field = ui.add(field.desired_width(f32::INFINITY).layouter(&mut layouter));
            if just_opened {
                field.request_focus();
            }
        });
        match &editor.mistake {
            Some(mistake) => ui.label(RichText::new(mistake.to_string()).monospace().color(MISTAKE)),
            None => ui.weak("Changes apply as you type. After a mistake, the last good planet stays."),
        };
    });
}

/// It must not ask the context for anything, as the fonts are locked.
fn colour(ui: &Ui, text: &str, mistake: Option<&GrammarError>) -> LayoutJob {
    let plain = TextFormat::simple(TextStyle::Monospace.resolve(ui.style()), Color32::from_gray(225));
    let mut job = LayoutJob::default();
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        let comment = if line.starts_with('#') { 0 } else { line.find(" #").unwrap_or(line.len()) };
        let (code, comment) = line.split_at(comment);
        let marked = mistake.filter(|mistake| mistake.line() == number).map(|mistake| {
            // A mistake at the end of a line marks its last character.
            code.trim_end().char_indices().take(mistake.column()).last().map_or(0, |(at, _)| at)
        });
        let (before, after) = code.split_at(marked.unwrap_or(code.len()));
        job.append(before, 0.0, plain.clone());
        job.append(
            after,
            0.0,
            TextFormat { color: MISTAKE, underline: egui::Stroke::new(1.5, MISTAKE), ..plain.clone() },
        );
        job.append(comment, 0.0, TextFormat { color: COMMENT, ..plain.clone() });
    }
    job
}
