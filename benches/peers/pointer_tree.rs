//! The literal rule as the paper designs it: one heap node for each cell, with four pointers to its children.

/// The `paper` preset: each child's symbol, delta and factor.
const RULES: [[(u8, f32, f32); 4]; 4] = [
    [(0, -0.1, 0.62), (1, 0.4, 0.74), (2, -0.6, 0.58), (3, 0.3, 0.7)],
    [(3, 0.5, 0.72), (2, -0.4, 0.66), (0, 0.2, 0.7), (1, -0.3, 0.6)],
    [(1, 0.2, 0.68), (0, -0.5, 0.72), (2, -0.2, 0.56), (3, 0.5, 0.66)],
    [(2, -0.3, 0.7), (3, 0.6, 0.64), (1, -0.7, 0.6), (0, 0.4, 0.74)],
];

pub struct Node {
    symbol: u8,
    height: f32,
    decay: f32,
    children: [Option<Box<Node>>; 4],
}

impl Node {
    /// Expands a new root by so many generations, reads the heights out and frees the nodes.
    pub fn heightmap(symbol: u8, generations: u32, out: &mut [f32]) {
        let mut root = Self { symbol, height: -300.0, decay: 2600.0, children: Default::default() };
        root.expand(generations);
        root.read(0, 1 << generations, 1 << generations, out);
    }

    fn expand(&mut self, generations: u32) {
        if generations == 0 {
            return;
        }
        for (child, (symbol, delta, factor)) in self.children.iter_mut().zip(RULES[usize::from(self.symbol)]) {
            let (height, decay) = (self.height + delta * self.decay, self.decay * factor);
            child
                .insert(Box::new(Self { symbol, height, decay, children: Default::default() }))
                .expand(generations - 1);
        }
    }

    fn read(&self, at: usize, side: usize, stride: usize, out: &mut [f32]) {
        if side == 1 {
            out[at] = self.height;
        }
        for (quadrant, child) in self.children.iter().flatten().enumerate() {
            child.read(at + (quadrant / 2 * stride + quadrant % 2) * side / 2, side / 2, stride, out);
        }
    }
}
