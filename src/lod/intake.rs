//! How nodes enter and leave the tree.

use super::nodes::{Nodes, Slot, Store};
use super::workers::Delivery;
use super::{Lod, Tree};

/// A node is removed when the camera has travelled this many of its widths without needing it. So the trail behind
/// a flight is short, and turning on the spot loses nothing.
const KEEP: f64 = 1.0;
/// Slots that are checked for that in one frame.
const SWEEP: usize = 256;

impl Lod {
    /// Takes in what the workers have finished, and removes what the camera has left behind.
    pub fn receive(&mut self, store: &mut dyn Store) {
        let slots = self.nodes.slots();
        let whole =
            |draft: &mut Tree| draft.roots.iter().all(Option::is_some) && self.draft_selection.requests.is_empty();
        if let Some(draft) = self.draft.take_if(whole) {
            let old = std::mem::replace(&mut self.shown, draft);
            self.fell(old);
            self.lens = None;
        }
        self.sweep();
        self.nodes.trim(store);

        let mut deliveries = std::mem::take(&mut self.deliveries);
        self.workers.collect(&mut deliveries);
        deliveries.sort_unstable_by_key(|delivery| delivery.id);
        self.figures.uploads = 0;
        for nth in 0..deliveries.len() {
            if !self.nodes.make_room(self.capacity, store) {
                self.evict(deliveries.len() - nth);
            }
            if self.retouch.is_some() {
                self.admit_retouched(&mut deliveries[nth], store);
            } else {
                self.admit(&mut deliveries[nth], store);
            }
        }
        self.finish_retouch();
        self.workers.release(&mut deliveries);
        self.deliveries = deliveries;

        let mesher = self.settings.meshing.mesher;
        self.figures.gpu_bytes = self.nodes.slots() * Nodes::gpu_bytes(mesher);
        if self.nodes.slots() != slots {
            // For this frame the meshes' old texture exists beside the new.
            self.figures.gpu_bytes += slots * Nodes::mesh_bytes(mesher);
            self.provide();
        }
    }

    fn admit(&mut self, delivery: &mut Delivery, store: &mut dyn Store) {
        let (id, drafting) = (delivery.id, self.draft.is_some());
        let tree = self.draft.as_mut().unwrap_or(&mut self.shown);
        let root = &mut tree.roots[usize::from(id.face)];
        let parent = id.parent().map(|parent| self.nodes.find(*root, parent));
        if delivery.epoch != tree.source.epoch || parent == Some(None) || self.nodes.find(*root, id).is_some() {
            return;
        }
        if let Some(failure) = delivery.failure.take() {
            parent.flatten().inspect(|&parent| self.nodes[parent].failed[id.quadrant()] = true);
            self.failure.get_or_insert(failure);
            // The last good planet stays.
            if let Some(draft) = self.draft.take() {
                self.shown.source.epoch = draft.source.epoch + 1;
                self.fell(draft);
            }
            return;
        }
        self.figures.tiles_generated += 1;
        if self.room == 0 {
            return;
        }
        let Some(slot) = self.nodes.insert(id, parent.flatten(), &delivery.packed, self.now) else { return };
        root.get_or_insert(slot);
        tree.deepest_m = tree.deepest_m.min(delivery.packed.summary.bounds.lowest_m());
        if drafting {
            self.nodes[slot].shown = 1.0;
        }
        // A worker may have run ahead of what the last frame needed.
        let mut above = parent.flatten();
        while let Some(slot) = above.filter(|&slot| self.nodes[slot].needed != self.now) {
            (self.nodes[slot].needed, above) = (self.now, self.nodes[slot].parent);
        }
        store.upload(slot, &delivery.packed);
        self.figures.uploads += 1;
        self.room -= 1;
    }

    fn sweep(&mut self) {
        let Some(lens) = self.lens else { return };
        for _ in 0..SWEEP.min(self.nodes.touched()) {
            self.swept = (self.swept + 1) % self.nodes.touched();
            let node = &self.nodes[self.swept as Slot];
            if node.live
                && node.parent.is_some()
                && self.now.odometer_m - node.needed.odometer_m > KEEP * lens.width_m(node.id.level)
            {
                self.nodes.remove(self.swept as Slot);
            }
        }
    }

    /// Frees slots by removing the nodes that were needed longest ago, deepest first.
    fn evict(&mut self, count: usize) {
        let all = (0..self.nodes.touched() as Slot).map(|slot| (slot, &self.nodes[slot]));
        let idle = all.filter(|(_, node)| node.live && node.needed != self.now && node.parent.is_some());
        let mut idle: Vec<_> =
            idle.map(|(slot, node)| (node.needed.frame, std::cmp::Reverse(node.id.level), slot)).collect();
        if idle.len() > count {
            idle.select_nth_unstable(count);
            idle.truncate(count);
        }
        for (_, _, slot) in idle {
            if self.nodes[slot].live {
                self.nodes.remove(slot);
            }
        }
    }
}
