//! Progress on standard error, and Ctrl-C.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;
/// How often a log gets a line.
const LOG_EVERY: Duration = Duration::from_secs(2);
/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED_STATUS: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C only sets the flag that this gives. A second one ends the program.
pub(super) fn catch_interrupt() -> &'static AtomicBool {
    // If no handler can be set, Ctrl-C ends the program as it always does.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED_STATUS);
        }
    });
    &INTERRUPTED
}

/// A bar on a terminal, and a line now and then elsewhere.
pub(super) struct Progress {
    bar: Option<ProgressBar>,
    logged: Mutex<Instant>,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {eta:>3} left  {wide_msg}").ok();
        let bar =
            style.filter(|_| std::io::stderr().is_terminal()).map(|style| ProgressBar::new(STEPS).with_style(style));
        Self { bar, logged: Mutex::new(Instant::now()) }
    }

    pub fn show(&self, share: f64, message: String) {
        let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bar) = &self.bar {
            bar.set_message(message);
            bar.set_position((share * STEPS as f64) as u64);
        } else if logged.elapsed() >= LOG_EVERY {
            *logged = Instant::now();
            eprintln!("{:3.0}%  {message}", 100.0 * share.min(1.0));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
