//! Fractint's turtle, which lives in the plane and has two headings.

use glam::DVec3;

use super::{INK, Turn, Turtle};
use crate::Error;
use crate::flora::figure::{Colour, Figure};
use crate::flora::rewrite::{Alphabet, Word};

/// The hues of the sixteen VGA colours, darkened for paper. The turtle starts with the last.
const PALETTE: [Colour; 16] = [
    [20, 20, 20],
    [30, 60, 180],
    [20, 140, 50],
    [10, 140, 150],
    [190, 40, 40],
    [160, 40, 160],
    [160, 95, 20],
    [130, 130, 130],
    [85, 85, 85],
    [80, 120, 240],
    [90, 185, 60],
    [40, 180, 205],
    [240, 100, 80],
    [225, 90, 200],
    [215, 170, 10],
    INK,
];

#[derive(Clone, Copy)]
enum Order {
    Nothing,
    /// Whether it draws, and which heading it follows.
    Forward(bool, usize),
    /// Which heading turns left, and by how many degrees.
    Turn(usize, f64),
    Mirror,
    Scale(f64),
    SetColour(u8),
    ShiftColour(u8),
    Push,
    Pop,
}

#[derive(Clone, Copy)]
struct Pen {
    /// The stepped heading and the free one, in degrees from the right.
    headings: [f64; 2],
    sign: f64,
    step: f64,
    shade: u8,
}

pub(crate) struct Fractint {
    orders: Vec<Order>,
}

impl Fractint {
    /// A letter's name is a command with its number, such as `@IQ2`. A full turn has `divisions` steps.
    pub fn new(alphabet: &Alphabet, divisions: u32) -> Self {
        let step = 360.0 / f64::from(divisions);
        let orders = alphabet.table(|name| {
            let mut rest = name.chars();
            match (rest.next(), number(rest.as_str())) {
                (Some('F'), _) => Order::Forward(true, 0),
                (Some('G'), _) => Order::Forward(false, 0),
                (Some('D'), _) => Order::Forward(true, 1),
                (Some('M'), _) => Order::Forward(false, 1),
                (Some('+'), _) => Order::Turn(0, step),
                (Some('-'), _) => Order::Turn(0, -step),
                (Some('|'), _) => Order::Turn(0, step * f64::from(divisions / 2)),
                (Some('\\'), Some(angle)) => Order::Turn(1, angle),
                (Some('/'), Some(angle)) => Order::Turn(1, -angle),
                (Some('!'), _) => Order::Mirror,
                (Some('@'), Some(factor)) => Order::Scale(factor),
                (Some('C'), Some(shade)) => Order::SetColour(shade as u64 as u8),
                (Some('<'), Some(shift)) => Order::ShiftColour(shift as u64 as u8),
                (Some('>'), Some(shift)) => Order::ShiftColour((shift as u64 as u8).wrapping_neg()),
                (Some('['), _) => Order::Push,
                (Some(']'), _) => Order::Pop,
                _ => Order::Nothing,
            }
        });
        Self { orders }
    }

    pub fn draw(&self, word: &Word, max_pieces: usize) -> Result<Figure, Error> {
        let mut turtle = Turtle::new(INK, Pen { headings: [0.0; 2], sign: 1.0, step: 1.0, shade: 15 }, max_pieces);
        for &letter in &word.letters {
            let pen = &mut turtle.state.own;
            match self.orders[usize::from(letter)] {
                Order::Nothing => {}
                Order::Forward(draws, which) => {
                    let Turn(sine, cosine) = Turn::degrees(pen.headings[which]);
                    let by = DVec3::new(cosine, sine, 0.0) * pen.step;
                    turtle.state.colour = PALETTE[usize::from(pen.shade) % PALETTE.len()];
                    if draws { turtle.draw(by, 1.0)? } else { turtle.jump(by)? }
                }
                Order::Turn(which, angle) => pen.headings[which] = (pen.headings[which] + pen.sign * angle) % 360.0,
                Order::Mirror => pen.sign = -pen.sign,
                Order::Scale(factor) => pen.step *= factor,
                Order::SetColour(shade) => pen.shade = shade,
                Order::ShiftColour(shift) => pen.shade = pen.shade.wrapping_add(shift),
                Order::Push => turtle.push()?,
                Order::Pop => turtle.pop(),
            }
        }
        turtle.figure.choose_widths();
        Ok(turtle.figure)
    }
}

/// Digits, after an `I` that inverts them and a `Q` that takes their root.
fn number(text: &str) -> Option<f64> {
    let digits = text.trim_start_matches(['I', 'Q']);
    let digits = digits.match_indices('.').nth(1).map_or(digits, |(second, _)| &digits[..second]);
    let value: f64 = digits.parse().ok()?;
    let value = if text.contains('Q') { value.sqrt() } else { value };
    Some(if text.contains('I') { 1.0 / value } else { value }).filter(|value| value.is_finite())
}
