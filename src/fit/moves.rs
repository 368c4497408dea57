//! The changes of symbols that the search tries.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::rules::{Derivation, Rules};
use super::wishes::{Menu, Wishes};

/// The most that a guess relies on coarser generations.
const MOST_TRUST: f32 = 0.9;
/// A slot keeps its symbol unless another costs less than this share.
const LOYALTY: f32 = 0.98;
/// The most rules that are compared for one merge.
const MOST_TRIES: usize = 40;

pub(super) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Each step of a search has its own dice.
    pub fn new(seed: u64, step: u64) -> Self {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(key ^ step))
    }

    /// From 0 up to 1.
    pub fn share(&mut self) -> f32 {
        (self.0.next_u32() >> 8) as f32 / (1 << 24) as f32
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.share()
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.0.next_u32()) * count as u64) >> 32) as usize
    }
}

/// Rules being changed. `derivation` is kept in step with them.
pub(super) struct Proposal<'a> {
    pub rules: &'a mut Rules,
    pub derivation: &'a mut Derivation,
    pub wishes: &'a Wishes,
    pub dice: &'a mut Dice,
}

fn cheapest(costs: &[f32]) -> usize {
    let least = costs.iter().fold(f32::MAX, |least, &cost| least.min(cost));
    costs.iter().position(|&cost| cost == least).unwrap_or(0)
}

impl Proposal<'_> {
    /// Spends unused rules first, a fifth more at a time. After that, one rule must go for another to come.
    pub fn make(mut self) {
        let (count, unused, die) = (self.rules.count(), self.unused_rules().len(), self.dice.share());
        if unused > 0 && die < 0.5 + 0.4 * unused as f32 / count as f32 {
            self.split(1 + ((count - unused) as f32 * 0.4 * die) as usize);
        } else if self.dice.below(count + 2) < 4 {
            self.shake();
        } else if die < 0.7 {
            let tries = 1 + self.dice.below(1 + count / 5).min(MOST_TRIES);
            self.merge(tries);
            self.split(count);
        } else {
            let share = self.dice.share();
            self.sweep(share * share);
        }
    }

    fn menu(&mut self) -> Menu {
        Menu::new(self.rules, self.dice.share() * MOST_TRUST)
    }

    /// The slots whose symbol matters.
    fn live_slots(&self) -> Vec<usize> {
        (0..self.rules.next.len()).filter(|&slot| !self.derivation.made[slot].is_empty()).collect()
    }

    fn unused_rules(&self) -> Vec<usize> {
        (0..self.rules.count()).filter(|&rule| self.derivation.uses[rule] == 0).collect()
    }

    /// Gives up to `count` unused rules to the slots that have most need of one of their own.
    fn split(&mut self, count: usize) {
        let foresight = self.dice.between(0.3, 1.0);
        let needs = self.wishes.needs(self.derivation, foresight);
        let mut slots: Vec<_> =
            self.live_slots().into_iter().map(|slot| (needs[slot] * self.dice.between(0.3, 1.3), slot)).collect();
        slots.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut unused, mut uses, mut fresh) = (self.unused_rules(), self.derivation.uses.clone(), Vec::new());
        unused.truncate(count);
        for (_, slot) in slots {
            let (nodes, shared) = (&self.derivation.made[slot], usize::from(self.rules.next[slot]));
            if uses[shared] > nodes.len() {
                let Some(rule) = unused.pop() else { break };
                uses[shared] -= nodes.len();
                self.rules.copy(shared, rule);
                self.rules.numbers[4 * rule..][..4].copy_from_slice(&self.wishes.best_deltas(nodes));
                self.rules.next[slot] = rule as u16;
                fresh.extend(4 * rule..4 * rule + 4);
                fresh.extend(4 * shared..4 * shared + 4);
            }
        }
        self.derivation.update(self.rules);
        self.choose(fresh);
    }

    /// Frees the rule that would be missed least among a few, by sending its slots to others.
    fn merge(&mut self, tries: usize) {
        let (menu, slots) = (self.menu(), self.live_slots());
        let mut best = (f32::MAX, Vec::new());
        for _ in 0..tries.min(slots.len()) {
            let rule = usize::from(self.rules.next[slots[self.dice.below(slots.len())]]);
            let (mut price, mut changes) = (0.0, Vec::new());
            for &slot in slots.iter().filter(|&&slot| rule != 0 && usize::from(self.rules.next[slot]) == rule) {
                let mut costs = self.wishes.costs(&self.derivation.made[slot], &menu);
                let now = costs[rule];
                for (other, cost) in costs.iter_mut().enumerate() {
                    *cost = if other == rule || self.derivation.uses[other] == 0 { f32::MAX } else { *cost };
                }
                let other = cheapest(&costs);
                price += costs[other] - now;
                changes.push((slot, other as u16));
                if price > best.0 {
                    break;
                }
            }
            if price < best.0 && !changes.is_empty() {
                best = (price, changes);
            }
        }
        best.1.iter().for_each(|&(slot, rule)| self.rules.next[slot] = rule);
        self.derivation.update(self.rules);
        self.choose(best.1.iter().flat_map(|&(_, rule)| 4 * usize::from(rule)..4 * usize::from(rule) + 4).collect());
    }

    /// Lets about this share of the slots choose their symbol again.
    fn sweep(&mut self, share: f32) {
        let slots = self.live_slots().into_iter().filter(|_| self.dice.share() < share).collect();
        self.choose(slots);
    }

    /// Gives one slot any symbol, which leads where no guess would.
    fn shake(&mut self) {
        let slots = self.live_slots();
        if let Some(&slot) = slots.get(self.dice.below(slots.len())) {
            self.rules.next[slot] = self.dice.below(self.rules.count()) as u16;
            self.derivation.update(self.rules);
        }
    }

    /// Gives each of these slots the rule that suits its cells best.
    fn choose(&mut self, slots: Vec<usize>) {
        let menu = self.menu();
        for slot in slots {
            let nodes = &self.derivation.made[slot];
            if !nodes.is_empty() {
                let mut costs = self.wishes.costs(nodes, &menu);
                for (cost, _) in costs.iter_mut().zip(&self.derivation.uses).filter(|(_, uses)| **uses == 0) {
                    *cost = f32::MAX;
                }
                costs[usize::from(self.rules.next[slot])] *= LOYALTY;
                self.rules.next[slot] = cheapest(&costs) as u16;
            }
        }
        self.derivation.update(self.rules);
    }
}
