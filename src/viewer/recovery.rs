//! Keeps a copy of unsaved work, and offers it back after a crash.
//!
//! Each viewer has a world file of its own in the user's state folder, and holds a lock on a file beside it.
//! A world whose lock is free was left by a viewer that did not end well.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::editor::Errand;
use crate::{Error, World};

/// The least time between two copies. After a slow one it waits this many times as long as that took.
const INTERVAL: (Duration, u32) = (Duration::from_secs(1), 5);

const RETRY: Duration = Duration::from_secs(60);

pub(crate) fn default_folder() -> Option<PathBuf> {
    Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("lindenworld"))
}

/// A world file, and the lock that says that it is in use.
struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Claim {
    fn take(path: PathBuf) -> Result<Self, Error> {
        let lock = File::options().create(true).append(true).open(path.with_extension("lock"))?;
        lock.try_lock().map_err(std::io::Error::from)?;
        Ok(Self { path, _lock: lock })
    }

    fn delete(self) {
        let path = self.path.clone();
        _ = fs::remove_file(&path);
        drop(self);
        _ = fs::remove_file(path.with_extension("lock"));
    }
}

pub(super) struct Recovery {
    folder: Option<PathBuf>,
    own: Option<Claim>,
    /// What the own file holds or is getting.
    copied: Option<World>,
    writing: Option<Errand<Duration>>,
    due: Instant,
    /// Oldest first.
    left: Vec<(SystemTime, Claim)>,
}

impl Recovery {
    pub fn new(folder: Option<PathBuf>) -> Self {
        let files = folder.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let worlds = files.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
        let mut left: Vec<_> =
            worlds.filter_map(|path| Some((path.metadata().ok()?.modified().ok()?, Claim::take(path).ok()?))).collect();
        left.sort_by_key(|left| left.0);
        Self { folder, own: None, copied: None, writing: None, due: Instant::now(), left }
    }

    /// The newest world that a crash has left, and its age.
    pub fn offer(&self) -> Option<(&Path, Duration)> {
        self.left.last().map(|(time, claim)| (&*claim.path, time.elapsed().unwrap_or_default()))
    }

    /// Opens the offered world. Its file becomes this viewer's own, so there is no moment without a copy.
    pub fn accept(&mut self) -> Result<Option<World>, Error> {
        let Some((_, claim)) = self.left.pop() else { return Ok(None) };
        let world = World::open(&claim.path)?;
        self.clear();
        self.own = Some(claim);
        Ok(Some(world))
    }

    pub fn discard(&mut self) {
        self.left.pop().into_iter().for_each(|(_, claim)| claim.delete());
    }

    /// Leaves all offers for the next start.
    pub fn postpone(&mut self) {
        self.left.clear();
    }

    pub fn is_behind(&self, unsaved: Option<&World>) -> bool {
        let is_resting = self.due > Instant::now() + RETRY / 2;
        self.folder.is_some() && (self.writing.is_some() || (!is_resting && self.copied.as_ref() != unsaved))
    }

    /// Keeps the copy in step with `unsaved`, which `whole` gives with its view.
    pub fn follow(&mut self, unsaved: Option<&World>, whole: impl FnOnce(&World) -> World) -> Result<(), Error> {
        if let Some(took) = Errand::finish(&mut self.writing) {
            let took = took.inspect_err(|_| self.try_later())?;
            self.due = Instant::now() + INTERVAL.0.max(took * INTERVAL.1);
        }
        if self.writing.is_some() || !self.is_behind(unsaved) {
            return Ok(());
        }
        let (Some(unsaved), Some(folder)) = (unsaved, &self.folder) else {
            self.clear();
            return Ok(());
        };
        if Instant::now() >= self.due {
            self.copied = Some(unsaved.clone());
            let own = self.own.take().map_or_else(|| fresh_claim(folder).map_err(|error| error.in_file(folder)), Ok);
            let own = own.inspect_err(|_| self.try_later())?;
            let (world, path, start) = (whole(unsaved), self.own.insert(own).path.clone(), Instant::now());
            self.writing = Some(Errand::start(move || world.save(path).map(|()| start.elapsed())));
        }
        Ok(())
    }

    fn try_later(&mut self) {
        (self.copied, self.due) = (None, Instant::now() + RETRY);
    }

    /// Deletes the copy, when all work is safe elsewhere.
    pub fn clear(&mut self) {
        self.writing.take().into_iter().for_each(Errand::wait);
        self.own.take().into_iter().for_each(Claim::delete);
        self.copied = None;
    }
}

fn fresh_claim(folder: &Path) -> Result<Claim, Error> {
    fs::create_dir_all(folder)?;
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Claim::take(folder.join(format!("unsaved-{}-{}.toml", now.as_micros(), std::process::id())))
}
