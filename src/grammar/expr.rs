//! Expression trees, and what each operator computes.

/// A quantity that the terrain hands to guards and expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Level,
    Cell,
    Radius,
    Erosion,
    Latitude,
    Slope,
    Flow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Round,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Power,
    Remainder,
    Atan2,
}

/// Truth is a number: comparisons give 1 or 0, and anything but 0 is true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Number(f64),
    /// A `let`, by its place in the grammar.
    Constant(usize),
    /// A parameter of the rule's predecessor, or of a `def` before it is inlined.
    Parameter(usize),
    Variable(Variable),
    /// The die of this stream, in [0, 1).
    Die(u32),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

impl Expr {
    pub fn binary(op: Binary, a: Self, b: Self) -> Self {
        Self::Binary(op, Box::new([a, b]))
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Unary(_, a) => std::slice::from_ref(a),
            Self::Binary(_, operands) => &operands[..],
            Self::If(operands) => &operands[..],
            _ => &[],
        }
    }

    /// The same operator on operands that went through `f`.
    pub fn map(&self, f: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Unary(op, a) => Self::Unary(*op, Box::new(f(a))),
            Self::Binary(op, operands) => Self::Binary(*op, Box::new(operands.each_ref().map(f))),
            Self::If(operands) => Self::If(Box::new(operands.each_ref().map(f))),
            leaf => leaf.clone(),
        }
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    /// Evaluates in f32. `leaf` gives the value of constants, parameters, variables and dice.
    pub fn evaluate(&self, leaf: &impl Fn(&Self) -> f32) -> f32 {
        match self {
            Self::Number(value) => *value as f32,
            Self::Unary(op, a) => op.apply(a.evaluate(leaf)),
            Self::Binary(op, operands) => op.apply(operands[0].evaluate(leaf), operands[1].evaluate(leaf)),
            Self::If(operands) => operands[if operands[0].evaluate(leaf) != 0.0 { 1 } else { 2 }].evaluate(leaf),
            _ => leaf(self),
        }
    }
}

// Both `apply`s use `libm`, because the platforms' maths libraries differ in the last bit.
impl Unary {
    pub fn apply(self, a: f32) -> f32 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Floor => libm::floorf(a),
            Self::Ceil => libm::ceilf(a),
            Self::Round => libm::roundf(a),
            Self::Exp => libm::expf(a),
            Self::Ln => libm::logf(a),
            Self::Log2 => libm::log2f(a),
            Self::Log10 => libm::log10f(a),
            Self::Sin => libm::sinf(a),
            Self::Cos => libm::cosf(a),
            Self::Tan => libm::tanf(a),
            Self::Asin => libm::asinf(a),
            Self::Acos => libm::acosf(a),
            Self::Atan => libm::atanf(a),
            Self::Tanh => libm::tanhf(a),
        }
    }
}

impl Binary {
    pub fn apply(self, a: f32, b: f32) -> f32 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // Spelled out, since `f32::min` leaves the sign of zero to the platform.
            Self::Min if a < b => a,
            Self::Max if a > b => a,
            Self::Min | Self::Max => b,
            Self::Less => f32::from(a < b),
            Self::LessOrEqual => f32::from(a <= b),
            Self::Equal => f32::from(a == b),
            Self::NotEqual => f32::from(a != b),
            Self::And => f32::from(a != 0.0 && b != 0.0),
            Self::Or => f32::from(a != 0.0 || b != 0.0),
            Self::Power => libm::powf(a, b),
            Self::Remainder => libm::fmodf(a, b),
            Self::Atan2 => libm::atan2f(a, b),
        }
    }
}
