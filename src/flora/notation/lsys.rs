//! Our own notation, which terrain shares.

use std::sync::Arc;

use super::{Gene, Knob, deepest};
use crate::flora::recipe::{Language, Recipe};
use crate::flora::rewrite::System;
use crate::flora::turtle::book::Book;
use crate::grammar::{Grammar, Module, Span, clean_lines, fixed_f64};
use crate::{Error, GrammarError};

pub(super) fn read(text: &str) -> Result<Recipe, Error> {
    let grammar = Arc::new(Grammar::parse(text)?);
    let constants = grammar.bind_f64()?;
    let system = System::new(grammar.clone(), &constants)?;
    let book = Book::new(&grammar, &constants, &system.alphabet);
    let depth = grammar.number_f64("generations", &constants).map(f64::floor);

    let setting = |name, value, range| Knob::setting(name, value, range, grammar.place(name));
    let generations = depth.map(|depth| Knob { whole: true, ..setting("generations", depth, (0.0, deepest(depth))) });
    let mut knobs = Vec::from_iter(generations);
    knobs.push(setting("angle", book.angle, (0.0, 180.0)));
    knobs.push(setting("step", book.step, (book.step / 4.0, (book.step * 2.0).max(0.01))));
    knobs.extend(grammar.constants.iter().zip(&constants).map(|(constant, &value)| {
        let reach = if value == 0.0 { 1.0 } else { value.abs() / 2.0 };
        let given = constant.range.as_ref().map(|ends| ends.each_ref().map(|end| fixed_f64(end, &constants)));
        let [low, high] =
            given.filter(|[low, high]| (high - low).is_finite()).unwrap_or([value - reach, value + reach]);
        Knob { constant: true, ..Knob::setting(&constant.name, value, (low, high), Some(constant.span)) }
    }));

    let gene = |module: &Module| Gene { symbol: grammar.symbols[module.symbol].parse().ok(), span: module.span };
    let strands = std::iter::once(&grammar.axiom).chain(grammar.rules.iter().map(|rule| &rule.successor));
    let strands = strands.map(|modules| modules.iter().map(gene).collect()).collect();
    let (language, lines) = (Language::Book(book), clean_lines(text));
    let warnings = lines.iter().enumerate().find_map(|(number, line)| book_habit(number, line)).into_iter().collect();
    Ok(Recipe { system, language, depth, knobs, strands, lines, warnings })
}

/// Books write some settings in ways that read here as a comment or a rule, and so would do nothing.
fn book_habit(number: usize, line: &[char]) -> Option<GrammarError> {
    let start: String = line.iter().filter(|&&c| c != ' ').take(8).collect();
    let is_number = |head| start.strip_prefix(head).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let message = if start.starts_with("#ignore:") {
        "this is a comment: write `ignore:` without the `#`"
    } else if line.starts_with(&['#', 'd', 'e', 'f', 'i', 'n', 'e', ' ']) {
        "this is a comment: a constant is written `let name = 1.5`"
    } else if is_number("n=") || is_number("δ=") {
        "this is a rule: the book's n and δ are written `generations: 5` and `angle: 25`"
    } else {
        return None;
    };
    Some(GrammarError::new(Span { line: number, start: 0, end: line.len() }, line, message))
}
