//! The symbols of The Algorithmic Beauty of Plants, which `.lsys` files use.

use std::collections::HashSet;

use glam::DVec3;

use super::{Frame, INK, Turn, Turtle, within_reach};
use crate::Error;
use crate::flora::figure::{Colour, Figure, Start};
use crate::flora::rewrite::{Alphabet, Word};
use crate::grammar::Grammar;

const DEFAULT_ANGLE: f64 = 90.0;
const DEFAULT_ELASTICITY: f64 = 0.2;
/// What a bare `!` leaves of the width.
const THINNING: f64 = 0.7;
/// From bark through ever younger greens to petals, for a grammar that uses `'` and lists no colours.
const PALETTE: [Colour; 8] = [
    [92, 70, 48],
    [88, 92, 46],
    [66, 110, 48],
    [78, 130, 52],
    [98, 148, 58],
    [124, 164, 66],
    [222, 184, 60],
    [200, 72, 84],
];

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Nothing,
    /// Whether it draws, and whether it marks a polygon's corner.
    Forward(bool, bool),
    /// Each with the sign of its angle.
    Turn(f64),
    Pitch(f64),
    Roll(f64),
    Reverse,
    Level,
    Push,
    Pop,
    Width,
    Colour,
    Elasticity,
    OpenPolygon,
    Mark,
    ClosePolygon,
    Cut,
}

#[derive(Clone, Copy)]
struct Pen {
    frame: Frame,
    width: f64,
    shade: usize,
    elasticity: f64,
}

pub(crate) struct Book {
    pub angle: f64,
    pub step: f64,
    /// Nothing where the grammar leaves all widths to us.
    width: Option<f64>,
    tropism: DVec3,
    elasticity: f64,
    palette: Vec<Colour>,
    orders: Vec<Order>,
}

impl Book {
    pub fn new(grammar: &Grammar, constants: &[f64], alphabet: &Alphabet) -> Self {
        let [draws, moves] = ["draw", "move"].map(|key| grammar.listed(key).collect::<HashSet<_>>());
        let plus = if grammar.word("plus") == Some("right") { -1.0 } else { 1.0 };
        let orders = alphabet.table(|name| match name {
            "F" | "f" => Order::Forward(draws.contains(name) || (name == "F" && !moves.contains(name)), true),
            "+" => Order::Turn(plus),
            "-" => Order::Turn(-plus),
            "&" => Order::Pitch(1.0),
            "^" => Order::Pitch(-1.0),
            "\\" => Order::Roll(1.0),
            "/" => Order::Roll(-1.0),
            "|" => Order::Reverse,
            "$" => Order::Level,
            "[" => Order::Push,
            "]" => Order::Pop,
            "!" => Order::Width,
            "'" => Order::Colour,
            "~" => Order::Elasticity,
            "{" => Order::OpenPolygon,
            "." => Order::Mark,
            "}" => Order::ClosePolygon,
            "%" => Order::Cut,
            _ if draws.contains(name) => Order::Forward(true, false),
            _ if moves.contains(name) => Order::Forward(false, false),
            _ => Order::Nothing,
        });
        let number = |key| grammar.number_f64(key, constants);
        let step = number("step").unwrap_or(1.0);
        let sets_width =
            orders.iter().zip(&alphabet.arities).any(|(&order, &arity)| order == Order::Width && arity > 0);
        let (tropism, elasticity) = (grammar.vector("tropism", constants), number("elasticity"));
        let unlisted = if orders.contains(&Order::Colour) { &PALETTE[..] } else { &[INK] };
        Self {
            angle: number("angle").unwrap_or(DEFAULT_ANGLE),
            step,
            width: number("width").or(sets_width.then_some(step / 10.0)),
            elasticity: elasticity.unwrap_or(if tropism.is_some() { DEFAULT_ELASTICITY } else { 0.0 }),
            tropism: tropism.map_or(DVec3::NEG_Y, DVec3::from),
            palette: grammar.palette("colours").unwrap_or(unlisted).to_vec(),
            orders,
        }
    }

    pub fn draw(&self, word: &Word, alphabet: &Alphabet, max_pieces: usize) -> Result<Figure, Error> {
        let width = self.width.unwrap_or(1.0);
        let pen = Pen { frame: Frame::default(), width, shade: 0, elasticity: self.elasticity };
        let mut turtle = Turtle::new(self.palette[0], pen, max_pieces);
        let usual = Turn::degrees(self.angle);
        // How many `]` must pass until a cut ends.
        let mut cut = 0usize;
        for (letter, parameters) in word.modules(alphabet) {
            let order = self.orders[letter];
            match order {
                Order::Cut if cut == 0 => cut = 1,
                Order::Push if cut > 0 => cut += 1,
                Order::Pop if cut > 0 => cut -= 1,
                _ => {}
            }
            if cut == 0 {
                self.obey(&mut turtle, order, parameters, usual)?;
            }
        }
        let mut figure = turtle.figure;
        let [low, high] = figure.bounds();
        figure.solid = high.z - low.z > 1e-9 * (high - low).max_element();
        if self.width.is_none() {
            figure.choose_widths();
        }
        figure.tame_widths();
        Ok(figure)
    }

    fn obey(&self, turtle: &mut Turtle<Pen>, order: Order, parameters: &[f64], usual: Turn) -> Result<(), Error> {
        let (given, pen) = (parameters.first().copied(), &mut turtle.state.own);
        let turn = |sign: f64| {
            let Turn(sine, cosine) = given.map_or(usual, Turn::degrees);
            Turn(sign * sine, cosine)
        };
        match order {
            Order::Nothing | Order::Cut => {}
            Order::Forward(draws, marks) => {
                let (by, width) = (pen.frame.heading * given.unwrap_or(self.step), pen.width);
                if marks && turtle.open.last() == Some(&turtle.corners.len()) {
                    turtle.mark()?;
                }
                if draws {
                    turtle.draw(by, width)?;
                    let pen = &mut turtle.state.own;
                    pen.frame.bend(self.tropism * pen.elasticity);
                } else {
                    turtle.jump(by)?;
                }
                if marks {
                    turtle.mark()?;
                }
            }
            Order::Turn(sign) => pen.frame.turn_left(turn(sign)),
            Order::Pitch(sign) => pen.frame.pitch_down(turn(sign)),
            Order::Roll(sign) => pen.frame.roll_left(turn(sign)),
            Order::Reverse => pen.frame.turn_left(Turn::HALF),
            Order::Level => pen.frame.level(),
            Order::Push => turtle.push()?,
            Order::Pop => turtle.pop(),
            Order::Width => {
                pen.width = given.unwrap_or(pen.width * THINNING).max(0.0);
                within_reach(pen.width)?;
                if let Start::After(line) = turtle.state.start {
                    turtle.figure.lines[line as usize].widths[1] = pen.width as f32;
                }
            }
            Order::Colour => {
                turtle.state.colour = if let [red, green, blue, ..] = *parameters {
                    [red, green, blue].map(|part| (part + 0.5) as u8)
                } else {
                    pen.shade = given.map_or(pen.shade + 1, |shade| shade as usize).min(self.palette.len() - 1);
                    self.palette[pen.shade]
                };
            }
            Order::Elasticity => pen.elasticity = given.unwrap_or(pen.elasticity),
            Order::OpenPolygon => turtle.open_polygon()?,
            Order::Mark => turtle.mark()?,
            Order::ClosePolygon => _ = turtle.close_polygon(),
        }
        Ok(())
    }
}
