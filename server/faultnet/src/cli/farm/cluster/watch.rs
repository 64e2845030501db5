//! Follows a job array: gathers its results, shows its progress, and notices its end.

use std::io::{IsTerminal, Write};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use serde::de::DeserializeOwned;
use serde_json::Value;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::cli::farm::folder::{Folder, Piece, SentReport, problem};
use crate::cli::farm::slurm::{Array, Status};
use crate::cli::outcome::Stop;
use crate::cli::progress::Line;
use crate::cli::session::Session;

const TICK: Duration = Duration::from_millis(200);
/// Slurm is asked less often the longer a study takes, so as not to burden it.
const BETWEEN_QUESTIONS: Range<Duration> = Duration::from_secs(1)..Duration::from_secs(30);
/// A shared file system may show a file only some time after the job that wrote it has ended.
const LATENCY: Duration = Duration::from_secs(30);
const MOST_SILENCE: Duration = Duration::from_secs(600);

/// Ctrl-C and `kill` end the process as usual, but while a watch lasts they only set a flag.
pub(super) struct Signals {
    is_raised: Arc<AtomicBool>,
    is_idle: Arc<AtomicBool>,
}

pub(super) enum Ending {
    Done,
    /// No job is left, and some results are missing.
    Over(Vec<Status>),
    Refused(String),
    Interrupted,
}

pub(super) struct Watch<'a, T> {
    folder: &'a Folder,
    batch: &'a Value,
    signals: &'a Signals,
    results: Vec<Option<T>>,
    read: FxHashSet<Range<usize>>,
}

pub(super) fn tell(line: &str) {
    _ = writeln!(std::io::stderr(), "{line}");
}

impl Signals {
    pub(super) fn new() -> Signals {
        let signals = Signals { is_raised: Arc::default(), is_idle: Arc::new(AtomicBool::new(true)) };
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_default(signal, signals.is_idle.clone());
            _ = flag::register(signal, signals.is_raised.clone());
        }
        signals
    }
}

impl<T> Drop for Watch<'_, T> {
    fn drop(&mut self) {
        self.signals.is_idle.store(true, Ordering::SeqCst);
    }
}

impl<'a, T: DeserializeOwned> Watch<'a, T> {
    pub(super) fn new(folder: &'a Folder, batch: &'a Value, count: usize, signals: &'a Signals) -> Self {
        signals.is_idle.store(false, Ordering::SeqCst);
        Watch { folder, batch, signals, results: (0..count).map(|_| None).collect(), read: FxHashSet::default() }
    }

    pub(super) fn missing(&self) -> Vec<usize> {
        (0..self.results.len()).filter(|&it| self.results[it].is_none()).collect()
    }

    pub(super) fn into_results(mut self) -> Vec<T> {
        self.results.drain(..).flatten().collect()
    }

    /// Takes in the new pieces. One that is damaged counts as lost, and one that says that the model is at fault ends all.
    pub(super) fn collect(&mut self, session: &mut Session) -> Result<(), Stop> {
        for tasks in self.folder.pieces(self.batch).into_iter().filter(|it| !self.read.contains(it)).collect::<Vec<_>>()
        {
            let name = Folder::piece_name(self.batch, &tasks);
            let fits = |it: &Piece<T>| {
                tasks.end <= self.results.len() && it.results.as_ref().is_none_or(|it| it.len() == tasks.len())
            };
            let Some(Piece { results, reports }) = self.folder.read(&name).ok().filter(fits) else {
                self.folder.remove(&name);
                continue;
            };
            session.add_new(reports.into_iter().map(SentReport::received));
            let Some(results) = results else {
                self.folder.remove(&name);
                return Err(Stop::Failed);
            };
            tasks.clone().zip(results).for_each(|(task, it)| self.results[task] = Some(it));
            self.read.insert(tasks);
        }
        Ok(())
    }

    pub(super) fn follow(&mut self, session: &mut Session, array: &Array) -> Result<Ending, Stop> {
        let (start, line, count) = (Instant::now(), Line::new(), self.results.len());
        let (mut asked, mut answered, mut over_since) = (start, start, None);
        let (mut statuses, mut told) = (Vec::new(), 0);
        while !self.signals.is_raised.load(Ordering::SeqCst) {
            std::thread::sleep(TICK);
            if asked.elapsed() >= (start.elapsed() / 10).clamp(BETWEEN_QUESTIONS.start, BETWEEN_QUESTIONS.end) {
                asked = Instant::now();
                match array.statuses() {
                    Ok(now) => {
                        over_since = now.iter().all(Status::is_over).then(|| over_since.unwrap_or(asked));
                        (statuses, answered) = (now, asked);
                    }
                    Err(message) if answered.elapsed() > MOST_SILENCE => return Err(session.fail(problem(message))),
                    Err(_) => {}
                }
            }
            self.collect(session)?;
            let done = count - self.missing().len();
            let progress = format!("{done} of {count} tasks done{}", queue(&statuses));
            line.say(|| progress.clone());
            if !std::io::stderr().is_terminal() && std::mem::replace(&mut told, 10 * done / count) != told {
                tell(&progress);
            }
            if done == count {
                return Ok(Ending::Done);
            } else if let Some(refused) = statuses.iter().find(|it| it.is_refused()) {
                return Ok(Ending::Refused(refused.reason.clone()));
            } else if over_since
                .is_some_and(|it: Instant| it.elapsed() > LATENCY || statuses.iter().any(|it| it.state != "COMPLETED"))
            {
                return Ok(Ending::Over(statuses));
            }
        }
        Ok(Ending::Interrupted)
    }
}

/// Such as `; 2 running, 5 pending (Resources)`.
fn queue(statuses: &[Status]) -> String {
    let in_state = |state: &'static str| statuses.iter().filter(move |it| it.state == state);
    let reason =
        in_state("PENDING").find(|it| it.reason != "None").map(|it| format!(" ({})", it.reason)).unwrap_or_default();
    match statuses.iter().all(Status::is_over) {
        true => String::new(),
        false => {
            format!("; jobs: {} running, {} pending{reason}", in_state("RUNNING").count(), in_state("PENDING").count())
        }
    }
}
