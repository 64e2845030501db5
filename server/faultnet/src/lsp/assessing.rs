//! When typing pauses, checks the safety objectives of each changed root that an open document is part of, and works
//! out the figures of the lenses on tops. All within the editor's small budget.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;

use faultnet_analysis::safety::Assessment;
use faultnet_ide::TopLens;
use faultnet_markov::Control;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{File, Root, files};
use indexmap::{IndexMap, IndexSet};
use tower_lsp::jsonrpc::{Error, Result};

use super::assessed::{Assessed, Assessments};
use super::background::PAUSE;
use super::convert::View;
use super::progress::Reporter;
use super::state::{Job, Server, guarded, locked};

/// What is left to do for one root.
struct Task {
    root: String,
    assessment: Assessment,
    kept: Arc<Assessed>,
    checks_objectives: bool,
    lenses: Vec<TopLens>,
}

/// An objective that cannot be checked must not look like one that is met.
fn unchecked(root: &str, reasons: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let warning = |reason: Diagnostic| Diagnostic {
        severity: reason.severity.max(Severity::Warning),
        message: format!("the safety objectives of `{root}` are not checked: {}", reason.message),
        ..reason
    };
    reasons.into_iter().map(warning).collect()
}

impl View {
    /// Those of the roots that are still the same. What another root extends may be incomplete by design, and has none.
    pub(super) fn objective_diagnostics(&self) -> Vec<Diagnostic> {
        let found = |kept: &Arc<Assessed>| kept.has_findings();
        if !self.assessments.values().any(found) {
            return Vec::new();
        }
        let roots = Root::checked(self.db()).into_iter();
        let with_findings = roots.filter(|&root| self.assessments.get(&self.key(root)).is_some_and(found));
        with_findings.filter_map(|root| self.assessed(root)?.diagnostics.get()).flatten().cloned().collect()
    }

    fn files_at(&self, paths: &BTreeSet<PathBuf>) -> Vec<File> {
        files(self.db()).iter().copied().filter(|it| paths.contains(it.path(self.db()))).collect()
    }

    /// What is to be kept from now on, and what is missing from it.
    fn tasks(&self, open: &[File], with_lenses: &[File]) -> (Assessments, Vec<Task>) {
        let db = self.db();
        let mut wanted: IndexMap<(File, String), (Root, bool, Vec<TopLens>)> = IndexMap::new();
        for root in Root::checked(db) {
            if root.may_have_hazards(db) && open.iter().any(|&file| root.uses_file(db, file)) {
                wanted.insert(self.key(root), (root, true, Vec::new()));
            }
        }
        for (root, lenses) in with_lenses.iter().flat_map(|&file| self.tops_in(file)) {
            let (.., known) = wanted.entry(self.key(root)).or_insert((root, false, Vec::new()));
            known.extend(lenses);
        }
        let (mut all, mut tasks) = (Assessments::default(), Vec::new());
        for ((file, name), (root, has_objectives, mut lenses)) in wanted {
            let Some(evaluation) = self.sound_evaluation(root) else { continue };
            let fresh = || Arc::new(Assessed::new(&self.snapshot, root, self.objectives(file)));
            let kept = self.assessed(root).cloned().unwrap_or_else(fresh);
            all.insert((file, name.clone()), kept.clone());
            lenses.retain(|lens| !locked(&kept.ratings).has(lens));
            let checks_objectives = has_objectives && kept.diagnostics.get().is_none();
            if !checks_objectives && lenses.is_empty() {
                continue;
            }
            match Assessment::new(&self.snapshot, root, evaluation.unasked(), kept.objectives.clone()) {
                Ok(assessment) => tasks.push(Task { root: name, assessment, kept, checks_objectives, lenses }),
                Err(reasons) if checks_objectives => _ = kept.diagnostics.set(unchecked(&name, reasons)),
                Err(_) => {}
            }
        }
        // A large system must not keep a small one waiting.
        tasks.sort_by_key(|it| it.kept.model.machines.len());
        (all, tasks)
    }
}

impl Task {
    /// What an edit has cut short is not kept.
    fn run<T>(&self, Job(cancelled): &Job, work: impl FnOnce(&Assessment, Control) -> T) -> Result<T> {
        let limits = self.assessment.evaluation.settings.limits;
        let outcome = work(&self.assessment, Control { limits, cancelled, ..Control::unlimited() });
        if cancelled.load(Ordering::Relaxed) { Err(Error::content_modified()) } else { Ok(outcome) }
    }

    fn rate_hazards(&self, job: &Job) -> Result<()> {
        let fha = self.run(job, |assessment, control| assessment.fha(&Default::default(), control))?;
        locked(&self.kept.ratings).hazards = Some(Arc::new(fha.map(|it| it.hazards).unwrap_or_default()));
        Ok(())
    }

    /// Takes the declarations in turn, so that one with many instances does not use up the time of the others.
    fn rate_states(&self, job: &Job) -> Result<()> {
        let lenses = self.lenses.iter().filter(|it| !it.is_of_hazard());
        let mut turns: Vec<_> = lenses.flat_map(|it| it.instances.iter().enumerate()).collect();
        turns.sort_by_key(|&(turn, _)| turn);
        let tops: IndexSet<_> = turns.into_iter().map(|(_, top)| top).collect();
        let inquiries: Vec<_> = tops.iter().map(|it| it.inquiry()).collect();
        let figures = self
            .run(job, |it, control| it.probabilities(&inquiries, control))?
            .unwrap_or_else(|_| vec![None; tops.len()]);
        locked(&self.kept.ratings).tops.extend(tops.into_iter().cloned().zip(figures));
        Ok(())
    }
}

pub(super) fn assess_for_ever(server: &Server, wakes: &Receiver<()>) {
    while wakes.recv().is_ok() {
        while wakes.recv_timeout(PAUSE).is_ok() {}
        _ = guarded(|| assess(server));
    }
}

fn assess(server: &Server) -> Result<()> {
    let mut state = server.state();
    let (open, with_lenses) = (state.open.keys().cloned().collect(), state.with_lenses.clone());
    let (job, view) = (state.job(), state.view());
    drop(state);
    let (all, tasks) = view.query(|view| Ok(view.tasks(&view.files_at(&open), &view.files_at(&with_lenses))))?;
    let before = std::mem::replace(&mut server.state().assessments, Arc::new(all.clone()));
    if before.values().chain(all.values()).any(|it| it.has_findings()) {
        _ = server.publisher.send(None);
    }
    if tasks.is_empty() {
        return Ok(());
    }
    let reporter = Reporter::begin(server, "Assessing safety");
    for task in &tasks {
        reporter.say(task.root.clone());
        if task.checks_objectives {
            _ = task.kept.diagnostics.set(task.run(&job, Assessment::check_objectives)?);
            _ = server.publisher.send(None);
        }
        if task.lenses.iter().any(TopLens::is_of_hazard) {
            task.rate_hazards(&job)?;
            server.refresh_lenses();
        }
    }
    for task in tasks.iter().filter(|task| !task.lenses.iter().all(TopLens::is_of_hazard)) {
        reporter.say(task.root.clone());
        task.rate_states(&job)?;
        server.refresh_lenses();
    }
    Ok(())
}
