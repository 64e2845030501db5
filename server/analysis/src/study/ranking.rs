//! All rates and probabilities by their elasticity, from one backward pass.

use faultnet_logic::with_large_stack;
use faultnet_markov::{Control, Failure};
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use serde::Serialize;

use super::Study;
use super::inputs::Kind;
use super::names::short_name;
use super::structure::{Measure, Size};
use crate::engine::Engine;
use crate::figures::number;
use crate::question::Question;
use crate::results::{Figure, Results};
use crate::whole_chain::Stopped;

/// The nodes of a diagram that is built unasked.
const UNASKED_NODES: usize = 200_000;
/// An elasticity that may be off by more is not given.
const MOST_DOUBT: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranking {
    /// The key of the measure in the results, or in their entry for `time`.
    pub measure: &'static str,
    pub time: Option<f64>,
    pub label: String,
    /// Those that move it most come first.
    #[serde(rename = "ranking")]
    pub entries: Vec<Ranked>,
    /// The values whose effect is lost in rounding.
    pub unresolved: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranked {
    /// The symbol, or the events that share the value, joined by ` + `.
    pub name: String,
    pub label: String,
    /// `rate`, `probability`, or `time` for a parameter of another delay.
    pub kind: &'static str,
    pub value: f64,
    pub derivative: f64,
    /// The relative change of the measure for a small relative change of the value.
    pub elasticity: f64,
    #[serde(skip)]
    pub span: Span,
    /// Every place that uses the value.
    #[serde(skip)]
    pub spans: Vec<Span>,
    #[serde(skip)]
    is_mean_time: bool,
}

impl Ranking {
    /// Such as `9.8% more`, for 10% more of the value.
    pub fn effect(elasticity: f64) -> String {
        let percent = 100.0 * (elasticity * 1.1_f64.ln()).exp_m1();
        let direction = if percent < 0.0 { "less" } else { "more" };
        match percent.abs() {
            0.0 => "no more".into(),
            ..0.001 => format!("under 0.001% {direction}"),
            size => format!("{}% {direction}", number(format!("{size:.1e}").parse().unwrap_or(size))),
        }
    }

    /// What 10% more of the number in the text does.
    pub fn sentence(&self, entry: &Ranked) -> String {
        let noun = self.label.split(" at ").next().unwrap_or_default();
        let effect = Ranking::effect(if entry.is_mean_time { -entry.elasticity } else { entry.elasticity });
        format!("10% more here gives {effect} {noun}")
    }
}

impl Study {
    /// For the leading figure of what `solve` gave for the question; nothing if there is none. With `is_unasked` it takes
    /// at most the project's `check_states`, and gives nothing where that is too little.
    pub fn ranking(
        &self,
        question: &Question,
        results: &Results,
        is_unasked: bool,
        control: Control,
    ) -> Result<Option<Ranking>, Vec<Diagnostic>> {
        let Some(figure @ Figure { value: Some(value), .. }) =
            results.headline.figures.iter().find(|it| it.value.is_some())
        else {
            return Ok(None);
        };
        let measure = match (figure.measure, figure.time) {
            ("mttf", _) => Measure::Mttf,
            ("unreliability", Some(time)) => Measure::Unreliability(time),
            (_, time) => Measure::Unavailability(time),
        };
        let states = self.evaluation.settings.check_states;
        let size = if is_unasked { Size { nodes: UNASKED_NODES, states, joint_states: states } } else { Size::ANY };
        let ranked = match figure.bounds.is_some() || is_unasked && results.tangible_states > states {
            true => Err(Stopped::TooLarge(Vec::new())),
            false => self.rank(question, Some((measure, *value)), size, control),
        };
        match ranked {
            Ok(ranking) => Ok(Some(Ranking { label: figure.label.clone(), ..ranking })),
            Err(_) if is_unasked => Ok(None),
            Err(stopped) => Err(self.evaluation.unstudied("ranking the rates", stopped)),
        }
    }

    /// For the unavailability in the long run, or the MTTF of a system that ends up failed.
    pub(crate) fn long_run_ranking(&self, question: &Question, control: Control) -> Result<Ranking, Vec<Diagnostic>> {
        self.rank(question, None, Size::ANY, control).map_err(|it| self.evaluation.unstudied("ranking the rates", it))
    }

    /// `wanted` has the value that the measure is known to have.
    fn rank(
        &self,
        question: &Question,
        wanted: Option<(Measure, f64)>,
        size: Size,
        control: Control,
    ) -> Result<Ranking, Stopped> {
        self.evaluation.check_values(&self.evaluation.settings.parameters)?;
        let inputs = self.inputs(&[], &|_| true, None).map_err(|it| vec![it])?;
        let (evaluation, long_run) = (&inputs.evaluations[0], Measure::Unavailability(None));
        let class = evaluation.failed_class(question).map_err(|it| vec![it])?;
        let (measure, found) = with_large_stack(|| -> Result<_, Stopped> {
            let mut engine = Engine::new(evaluation, &|_, _| {}, control);
            let mut build =
                |measure: Measure| engine.structure(&class, (&inputs, &inputs.parameters), &[measure], size);
            let mut measure = wanted.map_or(long_run, |(measure, _)| measure);
            let mut structure = build(measure)?;
            if wanted.is_none() {
                let law = structure.value(
                    &structure.tape.values_at(&inputs.parameters),
                    long_run,
                    &mut structure.scratch(),
                    control,
                );
                if law.map_err(|it| evaluation.unsolved(&it))?[0] == 0.0 {
                    (measure, structure) = (Measure::Mttf, build(Measure::Mttf)?);
                }
            }
            let found = structure.slopes(&structure.tape.values_at(&inputs.parameters), measure, control);
            Ok((measure, found.map_err(|it| evaluation.unsolved(&it))?))
        })?;
        let (key, time) = match measure {
            Measure::Unavailability(time) => ("unavailability", time),
            Measure::Unreliability(time) => ("unreliability", Some(time)),
            Measure::Mttf => ("mttf", None),
        };
        let mut ranking =
            Ranking { measure: key, time, label: key.into(), entries: Vec::new(), unresolved: Vec::new() };
        let Some((value, slopes)) = found.filter(|(value, _)| *value > 0.0) else { return Ok(ranking) };
        if wanted.is_some_and(|(_, known)| (known - value).abs() > 1e-6 * known) {
            return Err(evaluation.unsolved(&Failure::NotConverged("the derivatives")));
        }
        for (input, slope) in inputs.all.values().zip(slopes) {
            let (name, [elasticity, doubt]) =
                (input.name(), [slope.value, slope.doubt].map(|it| it * (input.value / value)));
            if !(elasticity.is_finite() && doubt <= MOST_DOUBT * elasticity.abs().max(1.0)) {
                ranking.unresolved.push(name);
                continue;
            }
            ranking.entries.push(Ranked {
                label: short_name(&name),
                name,
                kind: match input.kind {
                    Kind::Rate => "rate",
                    Kind::Probability => "probability",
                    Kind::Time => "time",
                },
                value: input.value,
                derivative: slope.value,
                elasticity,
                span: input.spans.first().copied().unwrap_or(evaluation.model.root.span),
                spans: input.spans.iter().copied().collect(),
                is_mean_time: input.statement.as_ref().is_some_and(|it| it.is_mean_time),
            });
        }
        // Rounding must not shuffle those that are equal.
        ranking.entries.sort_by(|one, other| (other.elasticity.abs() as f32).total_cmp(&(one.elasticity.abs() as f32)));
        Ok(ranking)
    }
}
