//! The figures that suit a model, and what a reader must know beside them. Text, JSON, lens and preview all show these.

use faultnet_model::listed;

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::figures::{self, counted};
use crate::measures::{Reading, SubjectMeasures};
use crate::model_kind::{has_delays, has_first_cause};
use crate::results::{Caveat, Figure, Headline, ModelKind, Results};

impl Figure {
    fn new(reading: &Reading, label: &str, text: String) -> Figure {
        let Reading { measure, value, bounds, .. } = *reading;
        Figure { measure, time: None, value, bounds, label: label.into(), text }
    }
}

/// The unreliability and the unavailability at the mission time.
fn at_mission_time(measures: &SubjectMeasures, time_unit: &str) -> Option<[Figure; 2]> {
    let at = measures.at_mission_time()?;
    let [availability, unavailability, reliability, unreliability, ..] = at.readings();
    Some([(unreliability, reliability), (unavailability, availability)].map(|(reading, rest)| {
        let label = format!("{} at {} {time_unit}", reading.measure, figures::number(at.time));
        Figure { time: Some(at.time), ..Figure::new(&reading, &label, reading.probability(Some(&rest))) }
    }))
}

impl ModelKind {
    /// Where the usual first figure is missing, the best that is left leads.
    fn figures(self, measures: &SubjectMeasures, time_unit: &str) -> Vec<Figure> {
        if measures.all_readings().all(|(_, it)| it.value.is_none() && it.missing.is_none()) {
            return Vec::new();
        }
        let [availability, unavailability, downtime, mttf, ..] = measures.readings();
        let down = |label| Figure::new(&unavailability, label, unavailability.probability(Some(&availability)));
        let never_fails = measures.mttf == Some(None) && mttf.missing.is_none();
        let absent = if never_fails { "none: it may never fail" } else { figures::NOT_COMPUTED };
        let mttf = Figure::new(&mttf, "MTTF", mttf.mean_time(time_unit, absent));
        let timed = || at_mission_time(measures, time_unit).into_iter().flatten();
        let mut all = match self {
            ModelKind::Repairable if unavailability.value.is_none() => vec![down("unavailability"), mttf],
            ModelKind::Repairable => {
                let per_year = match unavailability.bounds.map(|it| it.map(figures::downtime)) {
                    Some([least, most]) => format!("between {least} and {most}"),
                    None => unavailability.value.map(figures::downtime).unwrap_or_default(),
                };
                vec![
                    down("unavailability"),
                    Figure::new(&availability, "availability", availability.probability(Some(&unavailability))),
                    Figure::new(&downtime, "downtime per year", per_year),
                    mttf,
                ]
            }
            ModelKind::NotRepaired => {
                let ending = never_fails.then(|| down("probability of ending up failed"));
                timed().take(1).chain([mttf]).chain(ending).collect()
            }
            ModelKind::Probabilities => vec![down("probability of failure")],
            ModelKind::NotQuantified => Vec::new(),
        };
        if all.first().is_some_and(|it| it.text == figures::NOT_COMPUTED) {
            let stand_in = timed().find(|it| it.value.is_some());
            all.splice(..0, stand_in);
            all.sort_by_key(|it| it.text == figures::NOT_COMPUTED);
        }
        all
    }
}

impl Results {
    /// The figures of a component or an out propagation, which are of the same kind as the system's.
    pub fn figures_of(&self, measures: &SubjectMeasures) -> Vec<Figure> {
        let mut cells = self.headline.kind.figures(measures, self.time_unit);
        cells.retain(|it| it.measure != "availability");
        for cell in &mut cells {
            match (cell.measure, measures.mttf) {
                ("mttf", Some(None)) if !measures.inexact.missing.contains_key("mttf") => cell.text = "none".into(),
                ("downtime_hours_per_year", _) if measures.availability == Some(0.0) && cell.bounds.is_none() => {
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
        if figures.iter().any(|it| it.bounds.is_some()) {
            let after = ": the model is too large for an exact one, and the true value lies in the interval.";
            caveats.push(Caveat::new("bounded", "A figure is ", "only bounded", after));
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
            let after = ", so it has no figure of its own. Name one with `--failed`, or as `failed` in faultnet.toml.";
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
