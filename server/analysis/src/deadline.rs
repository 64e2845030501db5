//! A time limit for work that knows only how to be cancelled.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use faultnet_markov::Control;

const WATCH_EVERY: Duration = Duration::from_millis(2);

/// Runs work that is cancelled at the deadline too. Nothing if that is what ended it.
pub(crate) fn until<T>(deadline: Instant, control: Control, work: impl FnOnce(Control) -> T) -> Option<T> {
    let (stop, (working, done)) = (AtomicBool::new(false), channel::<()>());
    let is_cancelled = || control.cancelled.load(Ordering::Relaxed);
    let result = std::thread::scope(|scope| {
        let stop = &stop;
        scope.spawn(move || {
            while done.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                stop.fetch_or(is_cancelled() || Instant::now() > deadline, Ordering::Relaxed);
            }
        });
        let result = work(Control { cancelled: stop, ..control });
        drop(working);
        result
    });
    (!stop.load(Ordering::Relaxed) || is_cancelled()).then_some(result)
}
