//! Changes to a planet that differs only by strokes. The tiles that they touch are made again in spare slots and
//! take over all at once, so the rest of the tree stays and no frame mixes old ground with new.

use std::sync::Arc;

use super::nodes::{Slot, Store};
use super::workers::{Delivery, Source};
use super::{Lod, RESERVE};
use crate::Planet;
use crate::sphere::{Disc, TileId};

/// With more dabs than this, testing each node against each is slower than a new tree.
const MAX_DISCS: usize = 2048;

pub(super) struct Retouch {
    pub source: Source,
    pub missing: Vec<TileId>,
    /// They hang in no tree yet.
    made: Vec<Slot>,
}

impl Lod {
    /// Says whether it could. If not, the planet needs a tree of its own.
    pub(super) fn begin_retouch(&mut self, planet: &Arc<Planet>) -> bool {
        let discs = planet.differences(self.planet()).map(|discs| discs.take(MAX_DISCS + 1).collect::<Vec<_>>());
        let Some(discs) = discs.filter(|discs| discs.len() <= MAX_DISCS && !self.shown.roots.contains(&None)) else {
            return false;
        };
        let (mut open, mut missing): (Vec<_>, _) = (self.shown.roots.into_iter().flatten().collect(), Vec::new());
        while let Some(slot) = open.pop() {
            let node = &self.nodes[slot];
            let own = Disc { centre: node.up, radius: TileId::reach(node.id.level) };
            if !discs.iter().any(|disc| disc.meets(own)) {
                continue;
            }
            if node.needed == self.now || node.parent.is_none() {
                missing.push(node.id);
                open.extend(node.children.into_iter().flatten());
            } else {
                self.nodes.remove(slot);
            }
        }
        let fits = missing.len() <= self.capacity / RESERVE;
        let source = Source { planet: planet.clone(), epoch: self.shown.source.epoch + 1, ..self.shown.source.clone() };
        self.retouch = fits.then_some(Retouch { source, missing, made: Vec::new() });
        fits
    }

    pub(super) fn cancel_retouch(&mut self) {
        if let Some(retouch) = self.retouch.take() {
            self.shown.source.epoch = retouch.source.epoch + 1;
            retouch.made.into_iter().for_each(|slot| self.nodes.remove(slot));
        }
    }

    pub(super) fn admit_retouched(&mut self, delivery: &mut Delivery, store: &mut dyn Store) {
        let Some(retouch) = self.retouch.as_mut().filter(|retouch| retouch.source.epoch == delivery.epoch) else {
            return;
        };
        if let Some(failure) = delivery.failure.take() {
            self.failure.get_or_insert(failure);
            return self.cancel_retouch();
        }
        self.figures.tiles_generated += 1;
        let Some(nth) = retouch.missing.iter().position(|&id| id == delivery.id) else { return };
        let Some(slot) = self.nodes.insert(delivery.id, None, &delivery.packed, self.now) else { return };
        retouch.missing.swap_remove(nth);
        retouch.made.push(slot);
        self.shown.deepest_m = self.shown.deepest_m.min(delivery.packed.summary.bounds.lowest_m());
        store.upload(slot, &delivery.packed);
        self.figures.uploads += 1;
    }

    pub(super) fn finish_retouch(&mut self) {
        let Some(retouch) = self.retouch.take_if(|retouch| retouch.missing.is_empty()) else { return };
        for new in retouch.made {
            let id = self.nodes[new].id;
            let root = &mut self.shown.roots[usize::from(id.face)];
            match self.nodes.find(*root, id) {
                Some(old) => self.nodes.replace(old, new),
                None => self.nodes.remove(new),
            }
            if id.level == 0 {
                *root = Some(new);
            }
        }
        self.shown.source = retouch.source;
    }
}
