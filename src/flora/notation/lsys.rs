//! Our own notation, which terrain shares.

use std::sync::Arc;

use super::{Gene, Knob, deepest};
use crate::Error;
use crate::flora::recipe::{Language, Recipe};
use crate::flora::rewrite::System;
use crate::flora::turtle::book::Book;
use crate::grammar::{Grammar, Module, clean_lines, fixed_f64};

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
    Ok(Recipe { system, language, depth, knobs, strands, lines, warnings: Vec::new() })
}
