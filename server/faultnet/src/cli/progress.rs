//! A progress line on stderr, shown only on a terminal and only for work that takes a while.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use faultnet_analysis::figures;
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
    watched_with_bounds(limits, |control, _| work(control))
}

/// [`watched`] for work that tells of an interval as it narrows. The line shows the latest count and interval.
pub(super) fn watched_with_bounds<T>(
    limits: Limits,
    work: impl FnOnce(Control, &(dyn Fn(&'static str, [f64; 2]) + Sync)) -> T,
) -> T {
    let (line, latest) = (Line::new(), Mutex::new((None, None)));
    let show = |new_progress: Option<Progress>, new_bounds: Option<(&'static str, [f64; 2])>| {
        let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
        let (progress, bounds) = &mut *latest;
        (*progress, *bounds) = (new_progress.or(*progress), new_bounds.or(*bounds));
        line.say(|| described(*progress, *bounds));
    };
    let progress = |it| show(Some(it), None);
    work(Control { limits, progress: &progress, ..Control::unlimited() }, &|measure, ends| {
        show(None, Some((measure, ends)))
    })
}

fn described(progress: Option<Progress>, bounds: Option<(&str, [f64; 2])>) -> String {
    let states = progress.map(|it| match it {
        Progress::Exploring { states } => format!("exploring: {} states", HumanCount(states as u64)),
        Progress::Solving { states } => format!("solving {} states", HumanCount(states as u64)),
    });
    let interval = bounds.map(|(measure, ends)| format!("{measure} so far {}", figures::interval(ends)));
    Vec::from_iter(states.into_iter().chain(interval)).join("; ")
}
