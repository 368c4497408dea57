//! A grammar as text, and one reader for each notation. Sliders and mutations edit the text, so it is all there is to save.

mod fractint;
mod lparser;
mod lsys;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::Recipe;
use crate::grammar::{MAX_TEXT_BYTES, Span, split_lines};
use crate::{Error, files};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    #[default]
    Lsys,
    Fractint,
    Lparser,
}

impl Notation {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Lsys => "lsys",
            Self::Fractint => "l",
            Self::Lparser => "ls",
        }
    }

    /// By the file's name.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Lsys, Self::Fractint, Self::Lparser]
            .into_iter()
            .find(|it| extension.eq_ignore_ascii_case(it.extension()))
    }

    /// By the look of the text.
    fn guess(text: &str) -> Self {
        if lparser::looks_like(text) {
            Self::Lparser
        } else if fractint::looks_like(text) {
            Self::Fractint
        } else {
            Self::Lsys
        }
    }
}

/// A number in the text that a slider can change.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Knob {
    pub name: String,
    pub value: f64,
    pub range: (f64, f64),
    pub whole: bool,
    /// Whether it is a `let`.
    pub constant: bool,
    /// Nothing for a setting that the text leaves at its default.
    pub(super) place: Option<Span>,
}

impl Knob {
    /// For a text that gives no depth, and is shown at this one.
    pub fn generations(value: f64) -> Self {
        Self { whole: true, ..Self::setting("generations", value, (0.0, 20.0), None) }
    }

    fn setting(name: &str, value: f64, (low, high): (f64, f64), place: Option<Span>) -> Self {
        let range = (low.min(value), high.max(value));
        Self { name: name.into(), value, range, whole: false, constant: false, place }
    }
}

/// A module as it is written, with its arguments.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gene {
    /// Nothing for a name of several characters.
    pub symbol: Option<char>,
    pub span: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Source {
    pub notation: Notation,
    pub text: String,
    /// Which entry of a Fractint file is meant, if not the first.
    pub entry: Option<String>,
}

impl Source {
    pub fn lsys(text: &str) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn open(path: &Path) -> Result<Self, Error> {
        let text = files::read_text(path, 2 * MAX_TEXT_BYTES).map_err(|error| error.in_file(path))?;
        Ok(Self { notation: Notation::of(path).unwrap_or_else(|| Notation::guess(&text)), text, entry: None })
    }

    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let extension = self.notation.extension();
        if Notation::of(path).is_some_and(|named| named != self.notation) {
            let message = format!("a grammar is saved in the notation that it came in: end the name in .{extension}");
            return Err(Error::Invalid(message).in_file(path));
        }
        files::write_atomically(path, |out| Ok(out.write_all(self.text.as_bytes())?))
    }

    /// The names in a Fractint file.
    pub fn entries(&self) -> Vec<String> {
        if self.notation == Notation::Fractint { fractint::names(&self.text) } else { Vec::new() }
    }

    /// The same with the other entries of a Fractint file left out.
    pub fn alone(&self) -> Result<Self, Error> {
        if self.notation != Notation::Fractint {
            return Ok(self.clone());
        }
        Ok(Self { text: fractint::excerpt(&self.text, self.entry.as_deref())?, ..self.clone() })
    }

    pub fn read(&self) -> Result<Recipe, Error> {
        if self.text.len() > MAX_TEXT_BYTES {
            return Err(Error::Invalid(format!("the grammar is longer than the limit of {} MB", MAX_TEXT_BYTES >> 20)));
        }
        match self.notation {
            Notation::Lsys => lsys::read(&self.text),
            Notation::Fractint => fractint::read(&self.text, self.entry.as_deref()),
            Notation::Lparser => lparser::read(&self.text),
        }
    }

    /// Writes a knob's new value into the text. `recipe` is what the text reads as now.
    pub fn set(&mut self, recipe: &Recipe, knob: &Knob, value: f64) {
        match knob.place {
            Some(place) => self.replace(recipe, place, &value.to_string()),
            None => self.text = format!("{}\n{}: {value}\n", self.text.trim_end(), knob.name),
        }
    }

    /// Columns count the characters that the reader kept, so the changed line is taken from its copy.
    pub(super) fn replace(&mut self, recipe: &Recipe, span: Span, with: &str) {
        let old = &recipe.lines[span.line];
        let new: String =
            old[..span.start].iter().copied().chain(with.chars()).chain(old[span.end..].to_vec()).collect();
        let lines = split_lines(&self.text).enumerate().map(|(nth, line)| if nth == span.line { &new } else { line });
        self.text = lines.collect::<Vec<_>>().join("\n");
    }
}

/// DOS ends a text file at Ctrl-Z.
fn before_ctrl_z(text: &str) -> &str {
    text.split_once('\u{1a}').map_or(text, |(before, _)| before)
}

/// How far the slider of generations goes for a grammar that is meant for `depth`.
fn deepest(depth: f64) -> f64 {
    (depth * 1.25 + 3.0).ceil()
}
