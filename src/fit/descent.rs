//! Tunes the deltas and factors of given symbols, by L-BFGS (Nocedal and Wright, *Numerical Optimization*, ch. 7).

use std::collections::VecDeque;

use super::growth::Growth;
use super::rules::Rules;
use super::subdivide::dot;

const MEMORY: usize = 6;
/// Generations overlap, so the first step that the curvature suggests is too long.
const FIRST_STEP: f32 = 0.6;
/// A descent is given up if even so many times its pace would not be enough.
const PATIENCE: f32 = 3.0;

fn add(to: &mut [f32], values: &[f32], times: f32) {
    to.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * times);
}

/// Gives the loss after at most so many steps. It gives up early when it will not get below `bar`.
pub(super) fn descend(growth: &mut Growth, rules: &mut Rules, steps: usize, bar: f32) -> f32 {
    growth.derivation.update(rules);
    let mut loss = growth.loss(rules);
    let ease: Vec<_> = growth.curvature(rules).iter().map(|curvature| 1.0 / curvature).collect();
    let eased = |values: &[f32]| -> Vec<f32> { values.iter().zip(&ease).map(|(value, ease)| value * ease).collect() };
    let (mut gradient, mut scale, mut pace) = (growth.gradient(rules), FIRST_STEP, 0.0);
    // Each step, the change of the gradient that it made, and their product.
    let mut history = VecDeque::<(Vec<f32>, Vec<f32>, f32)>::new();
    for left in (0..steps).rev() {
        let (mut step, mut shares) = (gradient.clone(), Vec::new());
        for (earlier, change, product) in &history {
            shares.push(dot(earlier, &step) / product);
            add(&mut step, change, -shares[shares.len() - 1]);
        }
        step.iter_mut().zip(&ease).for_each(|(value, ease)| *value *= ease * scale);
        for ((earlier, change, product), share) in history.iter().zip(shares).rev() {
            let correction = share - dot(change, &step) / product;
            add(&mut step, earlier, correction);
        }

        let start = rules.numbers.clone();
        let found = [-1.0, -0.3, -0.05].into_iter().find_map(|length| {
            rules.numbers.clone_from(&start);
            add(&mut rules.numbers, &step, length);
            Some((length, growth.loss(rules))).filter(|(_, after)| *after < loss)
        });
        let Some((length, after)) = found else {
            rules.numbers = start;
            break;
        };
        pace = (pace + loss - after) / 2.0;
        loss = after;
        if left == 0 || loss - pace * left as f32 * PATIENCE > bar {
            break;
        }
        let mut change = std::mem::replace(&mut gradient, growth.gradient(rules));
        change.iter_mut().zip(&gradient).for_each(|(old, new)| *old = new - *old);
        step.iter_mut().for_each(|value| *value *= length);
        let product = dot(&step, &change);
        if product > 0.0 {
            scale = product / dot(&change, &eased(&change));
            history.truncate(MEMORY - 1);
            history.push_front((step, change, product));
        }
    }
    loss
}
