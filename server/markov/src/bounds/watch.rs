//! Makes work that can be cancelled stop before a deadline too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::{Control, Failure};

const GLANCE: Duration = Duration::from_millis(2);
/// The most time that is kept for returning.
const MARGIN: Duration = Duration::from_millis(200);

/// The moment when a share of the time until `deadline` has passed.
pub(super) fn part_way(deadline: Instant, share: f64) -> Instant {
    let now = Instant::now();
    now + deadline.saturating_duration_since(now).mul_f64(share)
}

/// Runs `work` with a control that is also cancelled just before the deadline, which is no failure.
pub(super) fn before(
    deadline: Instant,
    control: Control,
    work: impl FnOnce(Control) -> Result<(), Failure>,
) -> Result<(), Failure> {
    control.check()?;
    let end = part_way(deadline, 0.9).max(deadline.checked_sub(MARGIN).unwrap_or(deadline));
    let stops = &AtomicBool::new(false);
    let outcome = std::thread::scope(|scope| {
        let (working, finished) = channel::<()>();
        scope.spawn(move || {
            while control.check().is_ok() && Instant::now() < end {
                if finished.recv_timeout(GLANCE) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
            }
            stops.store(true, Ordering::Relaxed);
        });
        let outcome = work(Control { cancelled: stops, ..control });
        drop(working);
        outcome
    });
    control.check()?;
    if outcome == Err(Failure::Cancelled) { Ok(()) } else { outcome }
}

/// A solver that gives up leaves the intervals as they are.
pub(super) fn if_converged<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::NotConverged(_)) => Ok(None),
        other => other.map(Some),
    }
}
