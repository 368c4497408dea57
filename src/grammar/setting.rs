//! The `key: value` lines of a grammar, apart from `axiom` and `symbols`.

use super::cursor::Cursor;
use super::error::GrammarError;
use super::expr::Expr;

/// What a key accepts.
#[derive(Clone, Copy)]
pub(super) enum Accepts {
    /// An expression of constants, between two bounds.
    Number(f32, f32),
    Word(&'static [&'static str]),
    Switch,
    /// Red, green and blue, each from 0 to 255, in sRGB.
    Colour,
    Symbols,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(Expr, f32, f32),
    Word(&'static str),
    Switch(bool),
    Colour([u8; 3]),
    Symbols(Vec<usize>),
}

/// The names that `start` takes.
pub(crate) const PLACE_NAMES: [&str; 6] = ["orbit", "peak", "valley", "coast", "island", "random"];
/// The smallest and the largest planet, in metres.
pub(crate) const RADIUS_M: (f32, f32) = (1e4, 1e8);
pub(crate) const MAX_EROSION: f32 = 2.0;

const KEYS: [(&str, Accepts); 25] = [
    ("inherit", Accepts::Word(&["parent", "smooth"])),
    ("shuffle", Accepts::Switch),
    ("erosion", Accepts::Number(0.0, MAX_EROSION)),
    ("rank", Accepts::Number(1.0, 6.0)),
    ("radius", Accepts::Number(RADIUS_M.0, RADIUS_M.1)),
    ("sea", Accepts::Switch),
    ("air", Accepts::Number(0.0, 4.0)),
    ("dust", Accepts::Number(0.0, 20.0)),
    ("clouds", Accepts::Number(0.0, 1.0)),
    ("warmth", Accepts::Number(-100.0, 100.0)),
    ("rain", Accepts::Number(0.0, 3.0)),
    ("start", Accepts::Word(&PLACE_NAMES)),
    ("start altitude", Accepts::Number(1.0, 1e9)),
    ("colour rock", Accepts::Colour),
    ("colour soil", Accepts::Colour),
    ("colour sand", Accepts::Colour),
    ("colour grass", Accepts::Colour),
    ("colour forest", Accepts::Colour),
    ("colour snow", Accepts::Colour),
    ("colour sea", Accepts::Colour),
    ("colour sky", Accepts::Colour),
    ("colour dust", Accepts::Colour),
    ("angle", Accepts::Number(f32::MIN, f32::MAX)),
    ("generations", Accepts::Number(0.0, 1e6)),
    ("ignore", Accepts::Symbols),
];

/// The key as it is stored: lower case, single spaces, British spelling.
pub(super) fn spell(key: &Cursor) -> String {
    let text = key.text().to_lowercase().replace("color", "colour");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn lookup(key: &Cursor) -> Result<(&'static str, Accepts), GrammarError> {
    let spelled = spell(key);
    KEYS.into_iter().find(|(known, _)| *known == spelled).ok_or_else(|| {
        let names = ["axiom", "symbols"].into_iter().chain(KEYS.iter().map(|entry| entry.0));
        let closest = names.map(|name| (strsim::jaro(name, &key.quote().to_lowercase()), name));
        let advice = match closest.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((likeness, name)) if likeness > 0.75 => format!("did you mean `{name}`?"),
            _ => "if this is a rule, it lacks its `->`".to_owned(),
        };
        key.error(format!("unknown setting `{}`: {advice}", key.quote()))
    })
}

pub(super) fn word(text: &Cursor, words: &[&'static str]) -> Result<&'static str, GrammarError> {
    let typed = text.text();
    let found = words.iter().find(|word| word.eq_ignore_ascii_case(&typed));
    found.copied().ok_or_else(|| text.error(format!("`{}` is not one of: {}", text.quote(), words.join(", "))))
}

pub(super) fn switch(text: &Cursor) -> Result<bool, GrammarError> {
    word(text, &["true", "false", "on", "off", "yes", "no"]).map(|word| matches!(word, "true" | "on" | "yes"))
}

pub(super) fn colour(text: &Cursor) -> Result<[u8; 3], GrammarError> {
    let typed = text.text();
    let parts = typed.split([' ', ',', ';']).filter(|part| !part.is_empty());
    let bytes: Option<Vec<u8>> = parts.map(|part| part.parse().ok()).collect();
    bytes
        .and_then(|bytes| bytes.try_into().ok())
        .ok_or_else(|| text.error("a colour is red, green and blue, each from 0 to 255: 120 110 95"))
}
