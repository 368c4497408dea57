//! A few good grammars, and steps that each try to better one of them.
//!
//! Steps run in batches, on all cores. A step sees only what earlier batches found, and the batches' sizes depend
//! on nothing but the steps so far. So a number of steps gives one result on any machine, however it was stopped.

use rayon::prelude::*;

use super::descent::descend;
use super::growth::Growth;
use super::moves::{Dice, Proposal};
use super::rules::Rules;
use super::wishes::Wishes;

/// A batch is this many times smaller than the steps before it: narrow while each step builds on the last, and
/// wide enough for any machine later.
const STEPS_PER_LANE: u64 = 64;
const MOST_LANES: u64 = 256;
/// The rules of all kept grammars together. Small grammars need rivals, and large ones need depth.
const KEPT_RULES: usize = 200;
/// A step's proposals times the target's cells.
const WORK_PER_STEP: usize = 40_000;
/// At its hottest a step accepts a loss that is worse by so many rules' shares of it.
const MOST_HEAT: f32 = 10.0;
/// The steps of descent for each proposal, and for the grammar that a step ends with.
const DESCENT: usize = 16;
const POLISH: usize = 24;

#[derive(Clone)]
pub(super) struct Found {
    pub rules: Rules,
    /// The mean squared error.
    pub error: f32,
    loss: f32,
}

pub(super) struct Search<'a> {
    target: &'a [f32],
    seed: u64,
    pub steps: u64,
    /// The best first.
    kept: Vec<Found>,
}

impl<'a> Search<'a> {
    /// The target is a square of heights with a mean near 0 and a deviation near 1.
    pub fn new(target: &'a [f32], rules: usize, seed: u64) -> Self {
        let rules = Rules::flat(rules);
        let mut growth = Growth::new(target, &rules);
        let loss = growth.loss(&rules);
        Self { target, seed, steps: 0, kept: vec![Found { rules, error: growth.error(), loss }] }
    }

    pub fn best(&self) -> &Found {
        &self.kept[0]
    }

    /// Takes the next batch, up to step `last`. Once `stop` says so, it keeps only the steps before the first that
    /// was cut short.
    pub fn advance(&mut self, last: u64, stop: &(dyn Fn() -> bool + Sync)) {
        let lanes = (self.steps / STEPS_PER_LANE).clamp(2, MOST_LANES).next_power_of_two();
        let batch = self.steps..last.min(self.steps + lanes);
        let results: Vec<_> = batch.into_par_iter().map(|step| self.step(step, stop)).collect();
        for found in results.into_iter().map_while(|result| result) {
            self.steps += 1;
            self.kept.push(found);
        }
        let count = self.best().rules.count();
        self.kept.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        // Losses this close are those of one grammar, tuned a little more or less.
        self.kept.dedup_by(|worse, better| worse.loss < better.loss * (1.0 + 0.06 / count as f32));
        self.kept.truncate((KEPT_RULES / count).clamp(1, 32));
    }

    /// A short run of annealing from one of the kept grammars.
    fn step(&self, number: u64, stop: &dyn Fn() -> bool) -> Option<Found> {
        let mut dice = Dice::new(self.seed, number);
        // Until the rules are all in use, the best grammars are the ones to build on.
        let parent = dice.below(self.kept.len().min(1 + number as usize / 8));
        let Found { mut rules, mut loss, .. } = self.kept[parent].clone();
        let mut growth = Growth::new(self.target, &rules);
        let rounds = (WORK_PER_STEP / self.target.len()).clamp(2, 100);
        let heat = (dice.share() * dice.share() * MOST_HEAT / rules.count() as f32).min(1.0);
        let (mut wishes, mut best) = (Wishes::new(&mut growth, &rules), (loss, None));
        for left in (0..rounds).rev() {
            if stop() {
                return None;
            }
            let (mut trial, derivation) = (rules.clone(), &mut growth.derivation);
            derivation.update(&trial);
            Proposal { rules: &mut trial, derivation, wishes: &wishes, dice: &mut dice }.make();
            let bar = loss * (1.0 + heat * dice.share() * left as f32 / rounds as f32);
            let after = descend(&mut growth, &mut trial, DESCENT, bar);
            if after < bar {
                (rules, loss) = (trial, after);
                wishes = Wishes::new(&mut growth, &rules);
                if loss < best.0 {
                    best = (loss, Some(rules.clone()));
                }
            }
        }
        let mut rules = best.1.unwrap_or(rules);
        descend(&mut growth, &mut rules, POLISH, f32::MAX);
        let loss = growth.loss(&rules);
        Some(Found { rules, error: growth.error(), loss })
    }
}
