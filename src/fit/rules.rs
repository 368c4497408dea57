//! A grammar in the paper's form, as tables.

/// The share of its decay that a child keeps, until the search finds a better one.
pub(super) const PLAIN_FACTOR: f32 = 0.6;

/// Each rule has its own symbol, and rule 0's is the axiom's. A *slot* is one of the modules in the successors:
/// four times its rule, plus its quadrant.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rules {
    /// Each slot's symbol.
    pub next: Vec<u16>,
    /// Each slot's delta, then each slot's factor, and last the axiom's height. The axiom's decay is 1.
    pub numbers: Vec<f32>,
}

impl Rules {
    /// Level ground, which uses only the first of its rules.
    pub fn flat(count: usize) -> Self {
        let numbers = [vec![0.0; 4 * count], vec![PLAIN_FACTOR; 4 * count], vec![0.0]].concat();
        Self { next: vec![0; 4 * count], numbers }
    }

    pub fn count(&self) -> usize {
        self.next.len() / 4
    }

    pub fn deltas(&self) -> &[f32] {
        &self.numbers[..self.next.len()]
    }

    pub fn factors(&self) -> &[f32] {
        &self.numbers[self.next.len()..][..self.next.len()]
    }

    pub fn height(&self) -> f32 {
        self.numbers[2 * self.next.len()]
    }

    pub fn copy(&mut self, from: usize, to: usize) {
        self.next.copy_within(4 * from..4 * from + 4, 4 * to);
        for start in [0, self.next.len()] {
            self.numbers.copy_within(start + 4 * from..start + 4 * from + 4, start + 4 * to);
        }
    }
}

/// A cell, by its generation and its place in that generation's rows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub level: usize,
    pub at: usize,
}

impl Node {
    pub fn children(self) -> [Self; 4] {
        let side = 1 << self.level;
        let first = 4 * self.at - 2 * (self.at & (side - 1));
        [0, 1, 2 * side, 2 * side + 1].map(|step| Self { level: self.level + 1, at: first + step })
    }
}

/// Which slot makes each cell.
pub(super) struct Derivation {
    /// By generation. The axiom has none.
    pub slots: Vec<Vec<u16>>,
    /// For each slot, the cells that it makes and that are rewritten in their turn.
    pub made: Vec<Vec<Node>>,
    /// How many cells each rule rewrites.
    pub uses: Vec<usize>,
}

impl Derivation {
    pub fn new(rules: &Rules, depth: usize) -> Self {
        let slots = (0..=depth).map(|level| vec![0; 1 << (2 * level)]).collect();
        let mut derivation = Self { slots, made: vec![Vec::new(); rules.next.len()], uses: vec![0; rules.count()] };
        derivation.update(rules);
        derivation
    }

    pub fn depth(&self) -> usize {
        self.slots.len() - 1
    }

    pub fn update(&mut self, rules: &Rules) {
        self.made.iter_mut().for_each(Vec::clear);
        self.uses.fill(0);
        for level in 0..self.depth() {
            let (above, below) = self.slots.split_at_mut(level + 1);
            for (at, &slot) in above[level].iter().enumerate() {
                let (node, rule) = (Node { level, at }, if level == 0 { 0 } else { rules.next[usize::from(slot)] });
                if level > 0 {
                    self.made[usize::from(slot)].push(node);
                }
                self.uses[usize::from(rule)] += 1;
                for (child, quadrant) in node.children().into_iter().zip(0..) {
                    below[0][child.at] = 4 * rule + quadrant;
                }
            }
        }
    }
}
