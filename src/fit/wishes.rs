//! What each production ought to add, which makes it cheap to guess how well any rule would suit a cell.
//!
//! The error is split into one band for each generation. Bands hardly overlap, so the cost of a rule at a cell is a
//! sum over the cell's subtree. That is only a guess: the search grows each proposal before it believes it.

use super::growth::Growth;
use super::rules::{Derivation, Node, Rules};

pub(super) struct Wishes {
    /// By generation: each cell's inherited decay, what its production adds, and what more it should add.
    decays: Vec<Vec<f32>>,
    lifts: Vec<Vec<f32>>,
    lacking: Vec<Vec<f32>>,
}

/// The rules by quadrant, so that all are tried at once.
pub(super) struct Menu {
    deltas: [Vec<f32>; 4],
    next: [Vec<u16>; 4],
    /// The share of an error common to four children that their parents are trusted to make good.
    trust: f32,
}

impl Menu {
    pub fn new(rules: &Rules, trust: f32) -> Self {
        let quadrants = [0, 1, 2, 3];
        let deltas = quadrants.map(|quadrant| rules.deltas()[quadrant..].iter().step_by(4).copied().collect());
        let next = quadrants.map(|quadrant| rules.next[quadrant..].iter().step_by(4).copied().collect());
        Self { deltas, next, trust }
    }
}

/// The share of the square that one cell of a generation covers.
fn area(level: usize) -> f32 {
    1.0 / (1 << (2 * level)) as f32
}

impl Wishes {
    pub fn new(growth: &mut Growth, rules: &Rules) -> Self {
        growth.derivation.update(rules);
        growth.loss(rules);
        let mut lacking = vec![growth.excess.iter().map(|excess| -excess).collect::<Vec<_>>()];
        while let Some(finest) = lacking.last_mut().filter(|band| band.len() > 1) {
            let coarser = growth.subdivider.split(finest, 2);
            lacking.push(coarser);
        }
        lacking.reverse();
        let (decays, lifts) = growth.levels.iter().map(|level| (level.inherited.clone(), level.lifts.clone())).unzip();
        Self { decays, lifts, lacking }
    }

    fn wish(&self, Node { level, at }: Node) -> f32 {
        self.lifts[level][at] + self.lacking[level][at]
    }

    /// What each rule would cost if it rewrote these cells.
    pub fn costs(&self, nodes: &[Node], menu: &Menu) -> Vec<f32> {
        let mut costs = vec![0.0; menu.next[0].len()];
        let mut spare = vec![0.0; costs.len() * self.lifts.len()];
        nodes.iter().for_each(|&node| self.add_costs(node, menu, &mut costs, &mut spare));
        costs
    }

    fn add_costs(&self, node: Node, menu: &Menu, costs: &mut [f32], spare: &mut [f32]) {
        let children = node.children();
        let (decays, wishes) = (children.map(|c| self.decays[c.level][c.at]), children.map(|child| self.wish(child)));
        let ([a, b, c, d], area, trust) = (&menu.deltas, area(node.level + 1), menu.trust / 4.0);
        for ((((cost, a), b), c), d) in costs.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            let (a, b) = (a * decays[0] - wishes[0], b * decays[1] - wishes[1]);
            let (c, d) = (c * decays[2] - wishes[2], d * decays[3] - wishes[3]);
            let common = (a + b) + (c + d);
            *cost += ((a * a + b * b) + (c * c + d * d) - trust * common * common) * area;
        }
        if node.level + 2 < self.lifts.len() {
            let (below, spare) = spare.split_at_mut(costs.len());
            for (child, next) in children.into_iter().zip(&menu.next) {
                below.fill(0.0);
                self.add_costs(child, menu, below, spare);
                costs.iter_mut().zip(next).for_each(|(cost, &next)| *cost += below[usize::from(next)]);
            }
        }
    }

    /// The deltas that suit these cells best.
    pub fn best_deltas(&self, nodes: &[Node]) -> [f32; 4] {
        [0, 1, 2, 3].map(|quadrant| {
            let (mut pull, mut weight) = (0.0, f32::MIN_POSITIVE);
            for child in nodes.iter().map(|node| node.children()[quadrant]) {
                let decay = self.decays[child.level][child.at];
                pull += decay * self.wish(child) * area(child.level);
                weight += decay * decay * area(child.level);
            }
            pull / weight
        })
    }

    /// For each slot, about what its cells would gain from a rule of their own: the error below them, less for
    /// each generation that the rule is removed from it, and shared among the cells.
    pub fn needs(&self, derivation: &Derivation, foresight: f32) -> Vec<f32> {
        let mut below: Vec<_> = self.lacking.iter().map(|band| vec![0.0; band.len()]).collect();
        for level in (1..derivation.depth()).rev() {
            for at in 0..below[level].len() {
                let error = |Node { level, at }| {
                    self.lacking[level][at] * self.lacking[level][at] * area(level) + foresight * below[level][at]
                };
                below[level][at] = Node { level, at }.children().map(error).iter().sum();
            }
        }
        let need = |nodes: &Vec<Node>| {
            nodes.iter().map(|node| below[node.level][node.at]).sum::<f32>() / nodes.len().max(1) as f32
        };
        derivation.made.iter().map(need).collect()
    }
}
