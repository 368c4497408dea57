//! What only string systems ask of a grammar: its numbers in f64, and the turtle's settings.

use super::setting::{STRING_KEYS, TERRAIN_KEYS, Value};
use super::{Binary, Expr, Grammar, GrammarError, Span, Unary, clean_lines};

impl Grammar {
    /// The value of each `let`. Also checks that each numeric setting lies within its bounds.
    pub fn bind_f64(&self) -> Result<Vec<f64>, GrammarError> {
        let mut values = Vec::new();
        for constant in &self.constants {
            let value = fixed_f64(&constant.value, &values);
            if !value.is_finite() {
                return Err(self.error(constant.span, format!("`{}` is not a finite number", constant.name)));
            }
            values.push(value);
        }
        for (key, (value, span)) in &self.settings {
            let finite = |expr| fixed_f64(expr, &values).is_finite();
            let message = match value {
                Value::Number(expr, ..) if !finite(expr) => "is not a finite number".into(),
                Value::Vector(parts) if !parts.iter().all(finite) => "is not a finite direction".into(),
                Value::Number(expr, low, high) if !(*low..=*high).contains(&(fixed_f64(expr, &values) as f32)) => {
                    format!("must lie between {low} and {high}")
                }
                _ => continue,
            };
            return Err(self.error(*span, format!("`{key}` {message}")));
        }
        Ok(values)
    }

    pub fn number_f64(&self, key: &str, constants: &[f64]) -> Option<f64> {
        match self.settings.get(key)? {
            (Value::Number(expr, ..), _) => Some(fixed_f64(expr, constants)),
            _ => None,
        }
    }

    pub fn vector(&self, key: &str, constants: &[f64]) -> Option<[f64; 3]> {
        match self.settings.get(key)? {
            (Value::Vector(parts), _) => Some(parts.each_ref().map(|part| fixed_f64(part, constants))),
            _ => None,
        }
    }

    pub fn palette(&self, key: &str) -> Option<&[[u8; 3]]> {
        match self.settings.get(key)? {
            (Value::Palette(colours), _) => Some(colours),
            _ => None,
        }
    }

    /// The names of the symbols that a setting lists.
    pub fn listed(&self, key: &str) -> impl Iterator<Item = &str> {
        let symbols = match self.settings.get(key) {
            Some((Value::Symbols(symbols), _)) => &symbols[..],
            _ => &[],
        };
        symbols.iter().map(|&symbol| self.symbols[symbol].as_str())
    }

    /// Where a setting's value is written.
    pub fn place(&self, key: &str) -> Option<Span> {
        self.settings.get(key).map(|setting| setting.1)
    }

    /// Whether a text is meant as a string system and not as terrain. It may hold mistakes.
    pub fn is_string_system(text: &str) -> bool {
        let key = |line: &[char]| line.iter().take_while(|&&c| c != ':').collect::<String>().trim().to_lowercase();
        let keys: Vec<_> = clean_lines(text).iter().filter(|line| line.contains(&':')).map(|line| key(line)).collect();
        let sets = |name: &str| keys.iter().any(|key| key == name);
        if TERRAIN_KEYS.iter().any(|key| sets(key.0)) {
            return false;
        }
        STRING_KEYS.iter().any(|key| sets(key.0))
            || Self::parse(text).is_ok_and(|grammar| {
                let turns = grammar.symbols.iter().any(|name| matches!(name.as_str(), "+" | "-" | "[" | "&" | "/"));
                let quarters = grammar.axiom.len() == 1
                    && grammar.rules.iter().all(|rule| {
                        matches!(rule.successor.len(), 1 | 4) && rule.left.is_empty() && rule.right.is_empty()
                    });
                // A height and a decay mark terrain even when a successor has lost a module.
                turns || !(quarters || grammar.axiom[0].arguments.len() >= 2)
            })
    }
}

/// The value of an expression that holds only numbers and constants.
pub(crate) fn fixed_f64(expr: &Expr, constants: &[f64]) -> f64 {
    let value = |expr| fixed_f64(expr, constants);
    match expr {
        Expr::Number(number) => *number,
        Expr::Constant(index) => constants[*index],
        Expr::Unary(op, a) => op.apply_f64(value(a)),
        Expr::Binary(op, operands) => op.apply_f64(value(&operands[0]), value(&operands[1])),
        Expr::If(operands) => value(&operands[if value(&operands[0]) != 0.0 { 1 } else { 2 }]),
        Expr::Parameter(_) | Expr::Variable(_) | Expr::Die(_) => f64::NAN,
    }
}

impl Unary {
    pub fn apply_f64(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Floor => libm::floor(a),
            Self::Ceil => libm::ceil(a),
            Self::Round => libm::round(a),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Log2 => libm::log2(a),
            Self::Log10 => libm::log10(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Tanh => libm::tanh(a),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply_f64(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min if a < b => a,
            Self::Max if a > b => a,
            Self::Min | Self::Max => b,
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::Power => libm::pow(a, b),
            Self::Remainder => libm::fmod(a, b),
            Self::Atan2 => libm::atan2(a, b),
        }
    }
}
