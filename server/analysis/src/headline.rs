//! The figures that suit a model, and what a reader must know beside them. Text, JSON, lens and preview all show these.

use faultnet_markov::{Measures, Solution};
use faultnet_model::dependability::{Cause, Machine, Model};
use faultnet_model::listed;

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::figures::{self, counted};
use crate::results::{Caveat, Figure, Headline, ModelKind, Results, SubjectMeasures};

fn has_delays(model: &Model) -> bool {
    model.occurrences().any(|(.., it)| it.probability().is_none())
}

/// Whether anything that has a value can happen to a sound system.
fn has_first_cause(model: &Model) -> bool {
    let starts = |machine: &Machine| machine.moves.iter().any(|it| it.from == machine.initial);
    let is_sent_at_once = |cause: &Cause| matches!(*cause, Cause::Level { machine, state, .. } if model.machines[machine].initial == state);
    model.machines.iter().any(starts) || model.signals.iter().any(|it| is_sent_at_once(&it.cause))
}

fn has_repair(model: &Model) -> bool {
    let mends = |machine: &Machine| {
        let mut timed = machine.moves.iter().filter(|it| it.occurrence.probability().is_none());
        timed.any(|it| !machine.sound.contains(&it.from) && machine.sound.contains(&it.to))
    };
    model.machines.iter().any(mends)
}

impl ModelKind {
    /// What the subject does decides, since parts that are repaired can still make a system that ends up failed.
    pub(crate) fn of(model: &Model, solution: &Solution, subject: Option<&Measures>) -> ModelKind {
        if !has_first_cause(model) && solution.states <= solution.parts {
            return ModelKind::NotQuantified;
        }
        if !has_delays(model) {
            return ModelKind::Probabilities;
        }
        let is_repairable = match subject {
            Some(it) if it.mttr.is_some() || it.outages_missing.is_some() => true,
            Some(it) if it.unavailability.value > 0.0 => false,
            Some(Measures { first_failure: Ok(first), .. }) if first.mttf.is_some() => false,
            _ => has_repair(model),
        };
        if is_repairable { ModelKind::Repairable } else { ModelKind::NotRepaired }
    }

    fn figures(self, measures: &SubjectMeasures, time_unit: &str) -> Vec<Figure> {
        let (Some(availability), Some(unavailability)) = (measures.availability, measures.unavailability) else {
            return Vec::new();
        };
        let figure =
            |measure, label: &str, value, text| Figure { measure, time: None, value, label: label.into(), text };
        let down = |label| {
            figure("unavailability", label, Some(unavailability), figures::probability(unavailability, availability))
        };
        let mttf = figures::mean_time(measures.mttf, time_unit, "none: it may never fail");
        let mttf = figure("mttf", "MTTF", measures.mttf.flatten(), mttf);
        match self {
            ModelKind::Repairable => {
                let (up, downtime) =
                    (figures::probability(availability, unavailability), figures::downtime(unavailability));
                vec![
                    down("unavailability"),
                    figure("availability", "availability", Some(availability), up),
                    figure("downtime_hours_per_year", "downtime per year", measures.downtime_hours_per_year, downtime),
                    mttf,
                ]
            }
            ModelKind::NotRepaired => {
                let mut all = Vec::new();
                if let Some(at) = measures.at_mission_time() {
                    let label = format!("unreliability at {} {time_unit}", figures::number(at.time));
                    let text = match at.unreliability.zip(at.reliability) {
                        Some((unreliability, reliability)) => figures::probability(unreliability, reliability),
                        None => figures::NOT_COMPUTED.into(),
                    };
                    all.push(Figure { time: Some(at.time), ..figure("unreliability", &label, at.unreliability, text) });
                }
                all.push(mttf);
                if measures.mttf == Some(None) {
                    all.push(down("probability of ending up failed"));
                }
                all
            }
            ModelKind::Probabilities => vec![down("probability of failure")],
            ModelKind::NotQuantified => Vec::new(),
        }
    }
}

impl Results {
    /// The figures of a component or an out propagation, which are of the same kind as the system's.
    pub fn figures_of(&self, measures: &SubjectMeasures) -> Vec<Figure> {
        let mut cells = self.headline.kind.figures(measures, self.time_unit);
        cells.retain(|it| it.measure != "availability");
        for cell in &mut cells {
            match (cell.measure, measures.mttf) {
                ("mttf", Some(None)) => cell.text = "none".into(),
                ("downtime_hours_per_year", _) if measures.availability == Some(0.0) => {
                    cell.text = "ends up failed".into()
                }
                _ => {}
            }
        }
        cells
    }
}

impl Caveat {
    /// The message is the brief with something before and after it.
    pub(crate) fn new(code: &'static str, before: &str, brief: impl Into<String>, after: &str) -> Caveat {
        let brief = brief.into();
        Caveat { code, message: format!("{before}{brief}{after}"), brief }
    }
}

impl Headline {
    pub(crate) fn new(
        evaluation: &Evaluation,
        kind: ModelKind,
        class: &FailedClass,
        measures: &SubjectMeasures,
    ) -> Headline {
        let figures = kind.figures(measures, evaluation.settings.time_unit.symbol);
        let mut caveats = evaluation.caveats(Some(class), kind != ModelKind::NotQuantified);
        if kind == ModelKind::NotRepaired && measures.at.is_empty() && !class.is_empty() {
            let advice = ". For the unreliability, give one with `--time`, or as `times` in faultnet.toml.";
            caveats.push(Caveat::new("no-mission-time", "There is ", "no mission time", advice));
        }
        Headline { kind, figures, caveats }
    }

    /// All of it on one line.
    pub fn line(&self) -> String {
        let figures = self.figures.iter().map(|it| format!("{} {}", it.label, it.text));
        figures.chain(self.caveats.iter().map(|it| it.brief.clone())).collect::<Vec<_>>().join(" · ")
    }
}

impl Evaluation {
    /// False if the model plainly has no value that could make anything happen. It needs no state space.
    pub(crate) fn has_values(&self) -> bool {
        has_first_cause(&self.model) || has_delays(&self.model)
    }

    /// What holds for any figure of a class, or of another condition, however it is computed.
    pub(crate) fn caveats(&self, class: Option<&FailedClass>, is_quantified: bool) -> Vec<Caveat> {
        let mut caveats = Vec::new();
        let unvalued = |is_repair: bool| -> Vec<&str> {
            self.model.unvalued.iter().filter(|it| it.is_repair == is_repair).map(|it| it.name.as_str()).collect()
        };
        if is_quantified {
            for (code, noun, names) in
                [("unvalued-causes", "cause", unvalued(false)), ("unvalued-repairs", "repair", unvalued(true))]
            {
                let brief = format!("leaves out {} with no value", counted(names.len(), noun));
                caveats.extend(
                    (!names.is_empty())
                        .then(|| Caveat::new(code, "This result ", brief, &format!(": {}.", listed(&names)))),
                );
            }
        } else {
            let after = ": no cause in the model has a rate or a probability.";
            caveats.push(Caveat::new("not-quantified", "There is no figure, since ", "nothing was quantified", after));
        }
        let Some(class) = class else { return caveats };
        let subject = class.component.as_ref().map_or("The system".into(), |path| format!("`{path}`"));
        if class.is_empty() {
            let after = ", so it has no figure of its own. Name one with `--failed`.";
            caveats.push(Caveat::new("no-failed-state", &format!("{subject} has "), "no failed state", after));
        } else if is_quantified && !class.outlets.is_empty() {
            let before = format!("{subject} has no failed state, so it is ");
            let after = format!(": a failure is any error at {}.", listed(&class.names));
            caveats.push(Caveat::new("at-out-propagations", &before, "measured at its out propagations", &after));
        }
        for name in &class.unchecked {
            let before = format!("`{name}` counts the whole state, with its ");
            let after = ": the model never enters that state with different types.";
            caveats.push(Caveat::new("unchecked-types", &before, "types not checked", after));
        }
        caveats
    }
}
