//! Says which measures are only bounded or are missing, why, and which setting helps.

use faultnet_markov::{Answer, Answers, Control, Failure, Limits, Missing};
use faultnet_model::diagnostics::{Diagnostic, Severity, bounded, limit, not_converged};
use indexmap::{IndexMap, IndexSet};

use crate::evaluation::Evaluation;
use crate::figures;
use crate::measures::relative_width;
use crate::solved::Solved;

const IN_FILE: &str = "under `[limits]` in faultnet.toml";

/// Each answer, with the name that its measure has in a sentence.
pub(crate) fn named(answers: &Answers) -> impl Iterator<Item = (&'static str, &Answer)> {
    let timed = answers.at.iter().flat_map(|at| {
        let pairs = [
            ("the reliability", &at.reliability),
            ("the availability at a time", &at.availability),
            ("the safety", &at.safety),
        ];
        let sides = pairs.into_iter().flat_map(|(name, pair)| pair.iter().map(move |it| (name, it)));
        sides.chain([("the maintainability", &at.maintainability)])
    });
    (answers.availability.iter().map(|it| ("the long-run availability", it)))
        .chain([("the MTTF", &answers.mttf), ("the MTTR", &answers.mttr), ("the MTBF", &answers.mtbf)])
        .chain(timed)
        .chain(answers.curve.iter().map(|it| ("the reliability", it)))
}

/// `the MTTR and the MTBF are`
fn with_verb(names: IndexSet<&str>) -> String {
    match Vec::from_iter(names).split_last() {
        Some((only, [])) => format!("{only} is"),
        Some((last, others)) => format!("{} and {last} are", others.join(", ")),
        None => String::new(),
    }
}

impl Evaluation {
    /// Why a measure is missing, and what to do about it. The first sentence can stand alone.
    pub(crate) fn reason(&self, missing: &Missing, limits: Limits) -> String {
        let effort = &self.settings.effort;
        let states = if effort.is_unasked { "check_states" } else { "states" };
        match missing {
            Missing::OutOfTime if effort.is_unasked => format!(
                "it takes more than the {} s that the editor spends unasked. Solve with the project's limits.",
                effort.seconds_or_default()
            ),
            Missing::OutOfTime => {
                format!("it takes more than {} s. Raise `seconds` {IN_FILE}.", effort.seconds_or_default())
            }
            Missing::NeedsWholeChain { at_least } => {
                let known = at_least.map(|it| {
                    format!(" It is {} {}.", figures::interval([it, f64::INFINITY]), self.settings.time_unit.symbol)
                });
                let advice = match effort.is_unasked {
                    true => "Solve with the project's limits.".to_owned(),
                    false => format!("`--no-reductions` solves that chain, up to `states` {IN_FILE}."),
                };
                format!("it needs the whole chain, which is too large.{} {advice}", known.unwrap_or_default())
            }
            Missing::Failure(Failure::TooManyStates) => {
                format!("it needs more than {} states. Raise `{states}` {IN_FILE}.", limits.states)
            }
            Missing::Failure(Failure::TooMuchMemory) => {
                format!("it needs more than {} MiB. Raise `memory_mb` {IN_FILE}.", limits.memory >> 20)
            }
            Missing::Failure(Failure::TooManyOutcomes) => format!(
                "one instant has too many outcomes to list. The limit is `{states}` {IN_FILE}, and at most 500,000."
            ),
            Missing::Failure(Failure::NotConverged(_)) => {
                "no solver reached the promised accuracy. `faultnet simulate` can estimate it.".into()
            }
            Missing::Failure(Failure::NotExponential(_)) => {
                "it depends on a delay that is not exponential. `faultnet simulate` can estimate it.".into()
            }
            Missing::Failure(Failure::Cancelled) => "the work was stopped.".into(),
            Missing::Failure(Failure::Endless(_) | Failure::Unbounded(_) | Failure::NoValue(_)) => {
                "the part of the model that it needs has an error. `faultnet check` shows it.".into()
            }
        }
    }

    /// A warning for what is bounded, and one for each reason why measures are missing. Those are errors only if the
    /// subject has no figure at all.
    pub(crate) fn answer_diagnostics(&self, solved: &Solved, control: Control) -> Vec<Diagnostic> {
        let answers = || solved.subject.iter().flat_map(named);
        let has_figure = answers().any(|(_, it)| it.interval().is_some());
        let severity = if has_figure { Severity::Warning } else { Severity::Error };
        let mut by_reason: IndexMap<String, (&Missing, IndexSet<&str>)> = IndexMap::new();
        for (name, answer) in answers() {
            if let Answer::Missing(missing) = answer {
                let reason = self.reason(missing, control.limits);
                let (_, names) = by_reason.entry(reason).or_insert((missing, IndexSet::new()));
                names.insert(name);
            }
        }
        let root = &self.model.root;
        let of_missing = by_reason.into_iter().map(|(reason, (missing, names))| {
            let message = format!(
                "{} missing: {}{reason}",
                with_verb(names.clone()),
                if names.len() > 1 { "for each, " } else { "" }
            );
            let diagnostic = match missing {
                Missing::Failure(Failure::NotConverged(measure)) => not_converged::at(root, measure),
                _ => limit::CODE.at(root.span, ""),
            };
            Diagnostic { severity, message, ..diagnostic }
        });
        self.bounded(solved).into_iter().chain(of_missing).collect()
    }

    fn bounded(&self, solved: &Solved) -> Option<Diagnostic> {
        let of_machines = solved.machines.iter().flat_map(|it| &it.measures).flat_map(named);
        let of_machines = of_machines.map(|(_, it)| ("a figure of a component", it));
        let (mut names, mut widest) = (IndexSet::new(), 0.0_f64);
        for (name, answer) in solved.subject.iter().flat_map(named).chain(of_machines) {
            if let Answer::Bounded { low, high, .. } = *answer {
                names.insert(name);
                widest = widest.max(relative_width([low, high]));
            }
        }
        let effort = &self.settings.effort;
        let advice = match (widest <= effort.tolerance, effort.is_unasked) {
            (true, _) => format!("For a narrower one, lower `--tolerance`, or `tolerance` {IN_FILE}."),
            (false, true) => "For a narrower one, solve with the project's limits.".into(),
            (false, false) => format!(
                "An interval is wider than the tolerance of {}; raising `seconds`, `states` or `memory_mb` {IN_FILE} may narrow it.",
                figures::number(effort.tolerance)
            ),
        };
        (!names.is_empty()).then(|| bounded::at(&self.model.root, &with_verb(names), &advice))
    }
}
