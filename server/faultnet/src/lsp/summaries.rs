//! Solves a root within the editor's small budget, for its code lens and its budgets, and keeps the outcome.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use faultnet_analysis::{Evaluation, Measured, Question};
use faultnet_markov::{Control, Times};
use tokio::sync::watch;

use super::explored::{Outcome, Subject, Summary};
use super::progress::Reporter;
use super::state::{Job, Server};

/// How long a request for lenses waits for their figures. Those that take longer follow by a refresh.
const PATIENCE: Duration = Duration::from_millis(250);

impl Server {
    /// The summary of each subject, which is begun unless it is known or under way. Nothing if the workspace has
    /// changed since `revision`.
    pub(super) fn summaries(&self, mut subjects: Vec<Subject>, revision: u64) -> Option<Vec<Arc<Summary>>> {
        // A large system must not keep a small one waiting.
        subjects.sort_by_key(|it| it.evaluation.model.machines.len());
        let mut state = Some(self.state()).filter(|it| it.revision == revision)?;
        let (job, mut all, mut queue) = (state.job(), Vec::new(), Vec::new());
        for subject in subjects {
            let kept = Arc::make_mut(&mut state.summaries);
            let key = (subject.file, subject.root.clone());
            let known = kept.get(&key).filter(|it| !it.is_abandoned() && it.is_of(&subject.evaluation)).cloned();
            all.push(known.unwrap_or_else(|| {
                let (sender, outcome) = watch::channel(None);
                let summary =
                    Arc::new(Summary { subject, outcome, cancelled: job.0.clone(), is_late: AtomicBool::new(false) });
                kept.insert(key, summary.clone());
                queue.push((summary.clone(), sender));
                summary
            }));
        }
        drop(state);
        if !queue.is_empty() {
            let server = self.clone();
            drop(self.on_worker(move || {
                server.summarise(queue, &job);
                Ok(())
            }));
        }
        Some(all)
    }

    fn summarise(&self, queue: Vec<(Arc<Summary>, watch::Sender<Option<Outcome>>)>, Job(cancelled): &Job) {
        let reporter = Reporter::begin(self, "Solving");
        for (summary, sender) in queue {
            reporter.say(summary.subject.root.clone());
            let outcome = outcome(&summary.subject, cancelled, &reporter);
            if cancelled.load(Ordering::Relaxed) {
                return;
            }
            let exceeds_budgets = !outcome.excesses.is_empty();
            sender.send_replace(Some(outcome));
            if exceeds_budgets {
                _ = self.publisher.send(None);
            }
            if summary.is_late.load(Ordering::SeqCst) {
                self.refresh_lenses();
            }
        }
    }

    /// The MTTF of a model, if a lens has it.
    pub(super) fn known_mttf(&self, evaluation: &Evaluation) -> Option<f64> {
        let summaries = self.state().summaries.clone();
        summaries.values().filter(|it| it.is_of(evaluation)).find_map(|it| it.outcome.borrow().as_ref()?.mttf)
    }
}

/// Waits a little for the summaries, and has those that are late announce themselves.
pub(super) async fn wait_briefly(summaries: &[Arc<Summary>]) {
    let all = async {
        for summary in summaries {
            _ = summary.outcome.clone().wait_for(Option::is_some).await;
        }
    };
    if tokio::time::timeout(PATIENCE, all).await.is_err() {
        summaries.iter().for_each(|it| it.is_late.store(true, Ordering::SeqCst));
    }
}

fn outcome(Subject { root, evaluation, .. }: &Subject, cancelled: &AtomicBool, reporter: &Reporter) -> Outcome {
    let evaluation = evaluation.unasked();
    let times = Times { all_measures: evaluation.settings.times.clone(), ..Times::default() };
    let question = Question { times, is_brief: true, ..Question::default() };
    let control = Control { limits: evaluation.settings.limits, cancelled, ..Control::unlimited() };
    let narrowed = |measure, ends| reporter.say_bounds(root, measure, ends);
    let Ok(Measured { results, mut diagnostics }) = evaluation.solve_watched(&question, control, &narrowed) else {
        return Outcome::default();
    };
    diagnostics.retain(|it| it.code.name == "budget-exceeded");
    Outcome { line: Some(results.headline.line()), mttf: results.measures.mttf.flatten(), excesses: diagnostics }
}
