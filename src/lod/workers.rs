//! The threads that make tiles, most urgent first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use rustc_hash::FxHashSet;

use super::mesh::Meshing;
use super::pack::{Packed, Packer};
use super::parents::Parents;
use super::sight::{ALL_SIDES, Lens};
use crate::sphere::TileId;
use crate::terrain::Workspace;
use crate::{Error, Planet};

/// What tiles are made from. Each tree has its own epoch.
#[derive(Clone)]
pub(super) struct Source {
    pub planet: Arc<Planet>,
    pub meshing: Meshing,
    pub epoch: u64,
    #[cfg(test)]
    pub panic_at: Option<TileId>,
}

/// A wanted tile. Urgencies are not negative, so their bits sort as they do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Request {
    urgency: u32,
    pub id: TileId,
}

impl Request {
    pub fn at_once(id: TileId) -> Self {
        Self { urgency: 0, id }
    }

    /// Siblings share the urgency of the first among them, so that their parent's fields are fetched once.
    pub fn siblings(parent: TileId, quadrants: u32, urgencies: glam::Vec4) -> impl Iterator<Item = Self> {
        let wanted = (0..4).filter(move |nth| quadrants >> nth & 1 == 1);
        let urgency = wanted.clone().map(|nth| urgencies[nth].to_bits()).min().unwrap_or(0);
        wanted.map(move |nth| Self { urgency, id: parent.child(nth) })
    }
}

pub(super) struct Delivery {
    pub epoch: u64,
    pub id: TileId,
    pub packed: Packed,
    pub failure: Option<Error>,
}

#[derive(Default)]
struct State {
    source: Option<Source>,
    /// With a lens, a worker also asks for the children of what it has made, and a new view need not wait
    /// one frame for each level.
    ahead: Option<Lens>,
    queue: BinaryHeap<Reverse<Request>>,
    /// Tiles of the present source that are being made, or wait to be collected.
    claimed: FxHashSet<TileId>,
    /// No tile is begun without one of these, which caps both the queued memory and a frame's uploads.
    blanks: Vec<Packed>,
    done: Vec<Delivery>,
    busy: usize,
    stop: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    parents: Mutex<Parents>,
    work: Condvar,
    rest: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Workers {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
    blanks: usize,
}

impl Workers {
    pub fn new(count: usize) -> Result<Self, Error> {
        let mut workers = Self { shared: Arc::default(), threads: Vec::new(), blanks: 0 };
        for _ in 0..count {
            let shared = workers.shared.clone();
            workers.threads.push(std::thread::Builder::new().name("tile worker".into()).spawn(move || work(&shared))?);
        }
        Ok(workers)
    }

    /// The most tiles that can wait to be collected.
    pub fn blanks(&self) -> usize {
        self.blanks
    }

    /// Grows the two pools. Gives the bytes that they hold.
    pub fn provide(&mut self, meshing: Meshing, blanks: usize, planes: usize) -> usize {
        if blanks > self.blanks {
            lock(&self.shared.state).blanks.extend((self.blanks..blanks).map(|_| Packed::new(meshing.mesher)));
            self.blanks = blanks;
        }
        let mut parents = lock(&self.shared.parents);
        parents.grow_to(planes);
        parents.bytes() + self.blanks * Packed::bytes(meshing.mesher)
    }

    /// Replaces the queue, and so drops all that the camera has outdated.
    pub fn request(&self, source: &Source, requests: &[Request], ahead: Option<Lens>) {
        let state = &mut *lock(&self.shared.state);
        if state.source.as_ref().is_none_or(|present| present.epoch != source.epoch) {
            state.source = Some(source.clone());
            state.claimed.clear();
        }
        state.ahead = ahead;
        state.queue.clear();
        state
            .queue
            .extend(requests.iter().filter(|request| !state.claimed.contains(&request.id)).copied().map(Reverse));
    }

    /// Wakes one worker if there is work. Each wakes the next.
    pub fn wake(&self) {
        let wanted = !lock(&self.shared.state).queue.is_empty();
        if wanted {
            self.shared.work.notify_one();
        }
    }

    /// Moves the finished tiles to `out`. They stay claimed until [`Workers::release`].
    pub fn collect(&self, out: &mut Vec<Delivery>) {
        out.append(&mut lock(&self.shared.state).done);
    }

    pub fn release(&self, deliveries: &mut Vec<Delivery>) {
        let mut state = lock(&self.shared.state);
        for delivery in deliveries.drain(..) {
            if state.source.as_ref().is_some_and(|source| source.epoch == delivery.epoch) {
                state.claimed.remove(&delivery.id);
            }
            state.blanks.push(delivery.packed);
        }
    }

    /// Waits until the workers can do no more.
    pub fn wait(&self) {
        let working = |state: &mut State| state.busy > 0 || !(state.queue.is_empty() || state.blanks.is_empty());
        self.wake();
        drop(self.shared.rest.wait_while(lock(&self.shared.state), working));
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        lock(&self.shared.state).stop = true;
        self.shared.work.notify_all();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

fn work(shared: &Shared) {
    // A frame matters more than a tile. Only on Linux is niceness a thread's own, and a refusal does no harm.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(4);
    let mut workspace = Workspace::new();
    let (mut packer, mut fitted) = (Packer::new(workspace.instruction_set()), None);
    let mut state = lock(&shared.state);
    while !state.stop {
        let next = state.queue.peek().map(|request| request.0.id).zip(state.source.clone());
        let Some(((id, source), mut packed)) = next.and_then(|next| Some((next, state.blanks.pop()?))) else {
            shared.rest.notify_all();
            state = shared.work.wait(state).unwrap_or_else(PoisonError::into_inner);
            continue;
        };
        state.queue.pop();
        state.claimed.insert(id);
        state.busy += 1;
        drop(state);
        shared.work.notify_one();

        let outcome = catch_unwind(AssertUnwindSafe(|| {
            if fitted.replace(source.epoch) != Some(source.epoch) {
                workspace.fit(&source.planet.terrain);
            }
            make(&source, id, &shared.parents, &mut workspace, &mut packer, &mut packed)
        }));
        let failure = outcome.unwrap_or_else(|panic| Err(panic_error(id, &*panic))).err();

        state = lock(&shared.state);
        state.busy -= 1;
        let current = state.source.as_ref().is_some_and(|present| present.epoch == source.epoch);
        if let (Some(lens), true, None) = (state.ahead, current, &failure) {
            let verdict = lens.judge(&packed.summary.bounds, id.level + 1, ALL_SIDES);
            state.queue.extend(Request::siblings(id, verdict.wanted, verdict.urgency).map(Reverse));
        }
        state.done.push(Delivery { epoch: source.epoch, id, packed, failure });
    }
}

/// Walks down from the nearest cached ancestor, and packs the tile.
fn make(
    source: &Source,
    id: TileId,
    parents: &Mutex<Parents>,
    workspace: &mut Workspace,
    packer: &mut Packer,
    out: &mut Packed,
) -> Result<(), Error> {
    #[cfg(test)]
    assert!(source.panic_at != Some(id), "injected fault");
    let (planet, terrain) = (&*source.planet, &source.planet.terrain);
    let root = terrain.root(id.face);
    if id.level == 0 {
        packer.pack(planet, source.meshing, id, (root, None), out);
        return Ok(());
    }
    let (start, mut parent) = lock(parents).nearest(source.epoch, id).unzip();
    for level in start.unwrap_or(0) + 1..=id.level {
        let mut tile = lock(parents).lend(terrain.planes_of(id.ancestor(level)));
        let above = parent.as_deref().unwrap_or(root);
        terrain.expand(above, id.ancestor(level), &mut tile, workspace);
        let tile = lock(parents).keep(source.epoch, id.ancestor(level), tile);
        if level == id.level {
            terrain.check(&tile)?;
            packer.pack(planet, source.meshing, id, (&tile, Some(above)), out);
        }
        parent = Some(tile);
    }
    Ok(())
}

fn panic_error(id: TileId, panic: &(dyn std::any::Any + Send)) -> Error {
    let message = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    Error::Invalid(format!("a worker crashed on {id:?}, which stays coarse: {}", message.unwrap_or("no message")))
}
