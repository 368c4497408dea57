//! A grammar that has been read, whatever its notation, and is ready to grow.

use super::figure::Figure;
use super::limits::Limits;
use super::notation::{Gene, Knob, Notation};
use super::rewrite::{Alphabet, Derivation, System, Word};
use super::turtle::book::Book;
use super::turtle::fractint::Fractint;
use super::turtle::lparser::Lparser;
use crate::grammar::{MAX_GENERATIONS, Span};
use crate::{Error, GrammarError};

/// A grammar without a depth grows while it has at most this many pieces...
const PLEASING_PIECES: usize = 15_000;
/// ...its lines are on average at least this share of the whole...
const PLEASING_LINE: f64 = 1.0 / 400.0;
/// ...and for this many generations at most.
const PLEASING_GENERATIONS: u32 = 32;

pub(super) enum Language {
    Book(Book),
    Fractint(Fractint),
    /// With the system that makes a fractional last generation.
    Lparser(Lparser, Box<System>),
}

pub(crate) struct Recipe {
    pub(super) system: System,
    pub(super) language: Language,
    /// The depth that the text gives.
    pub depth: Option<f64>,
    pub knobs: Vec<Knob>,
    /// The axiom and each successor, as they stand in `lines`.
    pub(super) strands: Vec<Vec<Gene>>,
    pub(super) lines: Vec<Vec<char>>,
    /// What was odd in the text, and has been passed over.
    pub warnings: Vec<GrammarError>,
}

impl Recipe {
    pub fn alphabet(&self) -> &Alphabet {
        &self.system.alphabet
    }

    pub fn notation(&self) -> Notation {
        match self.language {
            Language::Book(_) => Notation::Lsys,
            Language::Fractint(_) => Notation::Fractint,
            Language::Lparser(..) => Notation::Lparser,
        }
    }

    /// The text's own depth, or else the deepest at which the figure is still clear.
    pub fn generations(&self, seed: u64, limits: &Limits) -> f64 {
        self.depth.unwrap_or_else(|| self.pleasing_depth(seed, limits).into())
    }

    fn pleasing_depth(&self, seed: u64, limits: &Limits) -> u32 {
        let limits = Limits { modules: limits.modules.min(Limits::SPECIES.modules), ..*limits };
        let Ok(mut derivation) = Derivation::new(&self.system, seed, limits) else { return 0 };
        let (mut best, mut pieces) = (1, 0);
        while derivation.generation < PLEASING_GENERATIONS && derivation.advance().is_ok() {
            // Any size is better than a figure that has hardly begun.
            let begun = pieces >= 40;
            let most = if begun { PLEASING_PIECES } else { limits.pieces };
            let Ok(figure) = self.draw(&derivation.word, 1.0, seed, most) else { break };
            if begun && !figure.lines.is_empty() && figure.mean_length() < PLEASING_LINE * figure.extent() {
                break;
            }
            if !figure.is_empty() {
                (best, pieces) = (derivation.generation, figure.pieces());
            }
        }
        best
    }

    /// Only LPARSER has fractional generations.
    pub fn derive(&self, generations: f64, seed: u64, limits: &Limits) -> Result<Word, Error> {
        Error::check_range("the number of generations", generations, 0.0, MAX_GENERATIONS.into())?;
        let mut derivation = Derivation::new(&self.system, seed, *limits)?;
        derivation.advance_to(generations as u32)?;
        match &self.language {
            _ if generations.fract() == 0.0 => {}
            Language::Lparser(_, young) => {
                let mut last = Derivation::new(young, seed, *limits)?;
                (last.word, last.generation) = (derivation.word, derivation.generation);
                last.advance()?;
                return Ok(last.word);
            }
            _ => return Err(Error::Invalid(format!("generations are whole numbers, and {generations} is not"))),
        }
        self.check_brackets(&derivation.word)?;
        Ok(derivation.word)
    }

    pub fn figure(&self, generations: f64, seed: u64, limits: &Limits) -> Result<Figure, Error> {
        self.draw(&self.derive(generations, seed, limits)?, generations.fract(), seed, limits.pieces)
    }

    pub(super) fn draw(&self, word: &Word, youth: f64, seed: u64, max_pieces: usize) -> Result<Figure, Error> {
        match &self.language {
            Language::Book(book) => book.draw(word, self.alphabet(), max_pieces),
            Language::Fractint(fractint) => fractint.draw(word, max_pieces),
            Language::Lparser(lparser, _) => lparser.draw((word, self.alphabet()), youth, seed, max_pieces),
        }
    }

    /// The error for an empty figure.
    pub fn draws_nothing(&self, generations: f64) -> Error {
        let advice = match self.language {
            Language::Book(_) => "only `F` and `{ }` draw, unless a line such as `draw: A B` names more letters",
            Language::Fractint(_) => "only `F` and `D` draw",
            Language::Lparser(..) => "only `F`, `Z` and `{ }` draw",
        };
        Error::Invalid(format!("generation {generations} draws nothing: {advice}"))
    }

    /// Brackets need only balance in the word, but the place to blame is a strand in which they do not.
    /// Fractint forgives a branch that is never closed, and LPARSER forgives both faults.
    fn check_brackets(&self, word: &Word) -> Result<(), GrammarError> {
        let (stray, unclosed) = unpaired(&self.strands);
        if (stray, unclosed) == (None, None) || self.notation() == Notation::Lparser {
            return Ok(());
        }
        let steps = self.alphabet().table(|name| isize::from(name == "[") - isize::from(name == "]"));
        let deeper = |depth: usize, &letter: &u16| depth.checked_add_signed(steps[usize::from(letter)]);
        let (place, message) = match word.letters.iter().try_fold(0, deeper) {
            None => (stray, "this `]` closes nothing"),
            Some(1..) if self.notation() == Notation::Lsys => (unclosed, "this `[` is never closed"),
            Some(_) => return Ok(()),
        };
        let place = place.or(stray).or(unclosed).unwrap_or_default();
        Err(GrammarError::new(place, &self.lines[place.line], message))
    }
}

/// The first `]` and the first `[` that have no partner in their own strand.
pub(super) fn unpaired(strands: &[Vec<Gene>]) -> (Option<Span>, Option<Span>) {
    let (mut stray, mut unclosed) = (None, None);
    for strand in strands {
        let mut open = Vec::new();
        for gene in strand {
            match gene.symbol {
                Some('[') => open.push(gene.span),
                Some(']') if open.pop().is_none() => stray = stray.or(Some(gene.span)),
                _ => {}
            }
        }
        unclosed = unclosed.or(open.first().copied());
    }
    (stray, unclosed)
}
