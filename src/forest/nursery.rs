//! The thread that plants plots and grows models, most urgent first.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use super::model::{self, Model};
use super::plot::{self, Grade, Layer, Planting};
use crate::sphere::TileId;
use crate::terrain::Walker;
use crate::{Error, Planet};

/// The weight of the results that may wait for one frame's upload. It bounds their memory too.
pub(super) const WAITING: usize = 32;
/// A model weighs as much as so many plots.
pub(super) const MODEL_WEIGHT: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Job {
    Model(usize),
    Plot(Layer, TileId, Grade),
}

pub(super) enum Crop {
    Model(Model),
    Plot(Planting),
}

pub(super) struct Harvest {
    pub planet: Arc<Planet>,
    pub job: Job,
    pub crop: Result<Crop, Error>,
}

#[derive(Default)]
struct State {
    planet: Option<Arc<Planet>>,
    /// The most urgent is last.
    queue: Vec<Job>,
    doing: Option<Job>,
    done: Vec<Harvest>,
    stop: bool,
}

impl State {
    fn can_work(&self) -> bool {
        let weight = |harvest: &Harvest| if matches!(harvest.job, Job::Model(_)) { MODEL_WEIGHT } else { 1 };
        !self.queue.is_empty() && self.done.iter().map(weight).sum::<usize>() < WAITING
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Nursery {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Nursery {
    /// `texels` is the width of one of an impostor's views.
    pub fn new(texels: usize) -> Result<Self, Error> {
        let shared = Arc::<Shared>::default();
        let theirs = shared.clone();
        let thread = std::thread::Builder::new().name("nursery".into()).spawn(move || work(&theirs, texels))?;
        Ok(Self { shared, thread: Some(thread) })
    }

    /// Replaces the queue. The most urgent job comes first.
    pub fn request(&self, planet: &Arc<Planet>, jobs: impl DoubleEndedIterator<Item = Job>) {
        let State { planet: present, queue, doing, done, .. } = &mut *self.shared.lock();
        *present = Some(planet.clone());
        queue.clear();
        queue.extend(jobs.rev().filter(|&job| *doing != Some(job) && done.iter().all(|harvest| harvest.job != job)));
    }

    pub fn wake(&self) {
        if self.shared.lock().can_work() {
            self.shared.changed.notify_all();
        }
    }

    /// Waits until it can do no more.
    pub fn wait(&self) {
        self.wake();
        drop(self.shared.changed.wait_while(self.shared.lock(), |state| state.doing.is_some() || state.can_work()));
    }

    pub fn collect(&self) -> Vec<Harvest> {
        let mut state = self.shared.lock();
        state.queue.clear();
        std::mem::take(&mut state.done)
    }
}

impl Drop for Nursery {
    fn drop(&mut self) {
        self.shared.lock().stop = true;
        self.shared.changed.notify_all();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

fn work(shared: &Shared, texels: usize) {
    // The ground matters more than what stands on it.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(8);
    let mut walked: Option<(Arc<Planet>, Walker)> = None;
    loop {
        let waited = shared.changed.wait_while(shared.lock(), |state| !state.stop && !state.can_work());
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        let (false, Some(job), Some(planet)) = (state.stop, state.queue.pop(), state.planet.clone()) else { return };
        state.doing = Some(job);
        drop(state);

        let (last, walker) = walked.get_or_insert_with(|| (planet.clone(), Walker::new()));
        if !Arc::ptr_eq(last, &planet) {
            *last = planet.clone();
            walker.forget();
        }
        let crop = catch_unwind(AssertUnwindSafe(|| match job {
            Job::Model(number) => Model::grow(model::grammar(planet.world(), number), number, texels).map(Crop::Model),
            Job::Plot(layer, id, grade) => plot::plant(&planet, walker, layer, id, grade).map(Crop::Plot),
        }));
        let crop = crop.unwrap_or_else(|_| Err(Error::Invalid(format!("the nursery crashed on {job:?}"))));

        let mut state = shared.lock();
        state.doing = None;
        state.done.push(Harvest { planet, job, crop });
        shared.changed.notify_all();
    }
}
