//! A progress line on stderr, shown only on a terminal and only for work that takes a while.

use std::time::{Duration, Instant};

use faultnet_markov::{Control, Limits, Progress};
use indicatif::{HumanCount, ProgressBar, ProgressFinish};

const QUIET: Duration = Duration::from_millis(300);

pub(super) struct Line {
    bar: ProgressBar,
    start: Instant,
}

impl Line {
    pub(super) fn new() -> Line {
        Line { bar: ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear), start: Instant::now() }
    }

    pub(super) fn say(&self, message: impl FnOnce() -> String) {
        if self.start.elapsed() > QUIET && !self.bar.is_hidden() {
            self.bar.set_message(message());
        }
    }
}

/// Runs work on a state space. Nothing is written before it ends, so Ctrl-C may stop it at any time.
pub(super) fn watched<T>(limits: Limits, work: impl FnOnce(Control) -> T) -> T {
    let line = Line::new();
    let progress = |progress| {
        line.say(|| match progress {
            Progress::Exploring { states } => format!("exploring: {} states", HumanCount(states as u64)),
            Progress::Solving { states } => format!("solving {} states", HumanCount(states as u64)),
        });
    };
    work(Control { limits, progress: &progress, ..Control::unlimited() })
}
