//! Several generations in one pass, for a system in which each letter always becomes the same letters.

use super::{Letter, Role, System};

/// The table stays small enough for the cache.
const MAX_LETTERS: usize = 4096;
const MAX_GENERATIONS: u32 = 32;

/// What each letter becomes after some generations.
pub(super) struct Leap {
    pub generations: u32,
    descendants: Vec<Vec<Letter>>,
}

impl Leap {
    /// As long a leap as fits the table, of at most `generations`. Nothing if that is none.
    pub fn new(system: &System, generations: u32) -> Option<Self> {
        let is_plain = system.alphabet.arities.iter().all(|&arity| arity == 0)
            && system.productions.iter().filter_map(|rules| rules.first()).all(|first| first.is_certain())
            && !system.roles.contains(&Role::Cut);
        let same: Vec<_> = (0..system.productions.len()).map(|letter| vec![letter as Letter]).collect();
        let mut leap = is_plain.then_some(Self { generations: 0, descendants: same.clone() })?;
        while leap.generations < generations.min(MAX_GENERATIONS) {
            let successors = system.productions.iter().zip(&same).map(|(rules, same)| match rules.first() {
                Some(first) => &first.successor.letters[..],
                None => same,
            });
            if successors.clone().map(|letters| leap.length(letters)).sum::<usize>() > MAX_LETTERS {
                break;
            }
            leap.descendants = successors.map(|letters| leap.apply(letters)).collect();
            leap.generations += 1;
        }
        (leap.generations > 0).then_some(leap)
    }

    /// That of what [`Self::apply`] would give.
    pub fn length(&self, letters: &[Letter]) -> usize {
        letters.iter().map(|&letter| self.descendants[usize::from(letter)].len()).sum()
    }

    pub fn apply(&self, letters: &[Letter]) -> Vec<Letter> {
        let mut out = Vec::with_capacity(self.length(letters));
        letters.iter().for_each(|&letter| out.extend_from_slice(&self.descendants[usize::from(letter)]));
        out
    }
}
