//! A grammar in the paper's form, as tables.

/// The share of its decay that a child keeps, until the search finds a better one.
const PLAIN_FACTOR: f32 = 0.6;
/// How far a factor may stray from that. Near zero or below it, decays cancel and the land becomes brittle.
const LEEWAY: f32 = 0.4;

/// How fast a factor grows with its stray.
pub(super) fn factor_slope(stray: f32) -> f32 {
    let stretch = 1.0 + (stray / LEEWAY) * (stray / LEEWAY);
    1.0 / (stretch * stretch.sqrt())
}

/// Each rule has its own symbol, and rule 0's is the axiom's. A *slot* is one of the modules in the successors:
/// four times its rule, plus its quadrant.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rules {
    /// Each slot's symbol.
    pub next: Vec<u16>,
    /// Each slot's delta, then each slot's stray, and last the axiom's height. The axiom's decay is 1.
    pub numbers: Vec<f32>,
}

impl Rules {
    /// Level ground, which uses only the first of its rules.
    pub fn flat(count: usize) -> Self {
        Self { next: vec![0; 4 * count], numbers: vec![0.0; 8 * count + 1] }
    }

    pub fn count(&self) -> usize {
        self.next.len() / 4
    }

    pub fn deltas(&self) -> &[f32] {
        &self.numbers[..self.next.len()]
    }

    /// Any numbers, which [`Self::factors`] squeezes into the leeway.
    pub fn strays(&self) -> &[f32] {
        &self.numbers[self.next.len()..][..self.next.len()]
    }

    pub fn factors(&self) -> Vec<f32> {
        let factor = |stray: &f32| PLAIN_FACTOR + stray / (1.0 + (stray / LEEWAY) * (stray / LEEWAY)).sqrt();
        self.strays().iter().map(factor).collect()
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

/// How much a generation matters at the square's sides, where a planet has other faces and `grid` has none.
pub(super) fn exposure(level: usize) -> f32 {
    4.0 / (1 << (2 * level)) as f32
}

/// Which slot makes each cell.
pub(super) struct Derivation {
    /// By generation. The axiom has none.
    pub slots: Vec<Vec<u16>>,
    /// For each slot, the cells that it makes and that are rewritten in their turn.
    pub made: Vec<Vec<Node>>,
    /// How many cells each rule rewrites.
    pub uses: Vec<usize>,
    /// For each slot, the share of the square that its cells cover, times their [`exposure`].
    pub exposed: Vec<f32>,
}

impl Derivation {
    pub fn new(rules: &Rules, depth: usize) -> Self {
        let slots = (0..=depth).map(|level| vec![0; 1 << (2 * level)]).collect();
        let (made, exposed) = (vec![Vec::new(); rules.next.len()], vec![0.0; rules.next.len()]);
        let mut derivation = Self { slots, made, uses: vec![0; rules.count()], exposed };
        derivation.update(rules);
        derivation
    }

    pub fn depth(&self) -> usize {
        self.slots.len() - 1
    }

    pub fn update(&mut self, rules: &Rules) {
        self.made.iter_mut().for_each(Vec::clear);
        self.uses.fill(0);
        self.exposed.fill(0.0);
        for level in 0..self.depth() {
            let (above, below) = self.slots.split_at_mut(level + 1);
            let exposed = exposure(level) / above[level].len() as f32;
            for (at, &slot) in above[level].iter().enumerate() {
                let (node, rule) = (Node { level, at }, if level == 0 { 0 } else { rules.next[usize::from(slot)] });
                if level > 0 {
                    self.made[usize::from(slot)].push(node);
                    self.exposed[usize::from(slot)] += exposed;
                }
                self.uses[usize::from(rule)] += 1;
                for (child, quadrant) in node.children().into_iter().zip(0..) {
                    below[0][child.at] = 4 * rule + quadrant;
                }
            }
        }
    }
}
