//! `faultnet sweep`

use faultnet_analysis::{ModelKind, Question, Results, SubjectMeasures, figures};
use faultnet_markov::Times;
use serde_json::{Value, json};

use super::arguments::{Sweep, SweepFormat};
use super::outcome::{Outcome, Output, Stop};
use super::session::Session;
use super::text::{self, Cell};
use super::{notes, plot, progress};

/// A measure of the system or of one component, at each value.
#[derive(Clone)]
struct Curve {
    subject: String,
    measure: String,
    points: Vec<f64>,
}

pub(super) fn run(session: &mut Session, arguments: &Sweep) -> Outcome {
    let (name, values) = range(session, arguments)?;
    let snapshot = session.open(&arguments.system)?;
    let root = session.root(&snapshot, &arguments.system)?;
    let evaluation = session.evaluation(&snapshot, root, &arguments.system)?;
    let times = Times { all_measures: session.times(&evaluation.settings, &arguments.time)?, ..Times::default() };
    let question = Question { is_brief: times.all_measures.is_empty(), times, ..arguments.failure.question() };
    let sweep = session.or_stop(progress::watched(evaluation.settings.limits, |control| {
        evaluation.sweep(name, &values, &question, control)
    }))?;
    session.report(sweep.diagnostics);
    let (curves, root) = (curves(&sweep.results), &evaluation.model.root);
    let headline = sweep.results.first().map(|it| &it.headline);
    let kind = headline.map_or(ModelKind::Repairable, |it| it.kind);
    let bytes = match arguments.format {
        SweepFormat::Json => {
            let point = |(value, results): (&f64, &Results)| {
                let mut point = json!(results);
                point["value"] = json!(value);
                point
            };
            let curve = |it: &Curve| json!({"subject": it.subject, "measure": it.measure, "values": it.points, "slopes": slopes(&values, &it.points), "slope": slope(&values, &it.points)});
            let (points, curves): (Value, Value) =
                (values.iter().zip(&sweep.results).map(point).collect(), curves.iter().map(curve).collect());
            let json = json!({"root": root.text.as_str(), "vary": name, "values": values, "explorations": sweep.explorations, "curves": curves, "points": points});
            if arguments.output.is_none() {
                return Ok(Output::json(json));
            }
            format!("{json:#}\n").into_bytes()
        }
        SweepFormat::Csv => {
            let titles = curves.iter().flat_map(|it| {
                [format!("{} {}", it.subject, it.measure), format!("{} {} slope", it.subject, it.measure)]
            });
            let columns: Vec<Vec<f64>> = [values.clone()]
                .into_iter()
                .chain(curves.iter().flat_map(|it| [it.points.clone(), slopes(&values, &it.points)]))
                .collect();
            let rows = (0..values.len()).map(|row| {
                columns.iter().map(|column| Cell::Number(Some(column[row]).filter(|it| it.is_finite()))).collect()
            });
            text::csv(
                [[name.to_owned()].into_iter().chain(titles).map(Cell::Text).collect()]
                    .into_iter()
                    .chain(rows)
                    .collect(),
            )
        }
        SweepFormat::Svg => {
            let suited = suited(&curves, kind);
            let measure = suited.first().map_or("unavailability", |it| &it.measure);
            let alike = suited.iter().filter(|it| it.measure == measure);
            let drawn: Vec<_> = alike.map(|it| (it.subject.clone(), it.points.clone())).collect();
            plot::svg(&root.text, [name, measure], &values, arguments.log, &drawn).into_bytes()
        }
        SweepFormat::Text => {
            let caveats = headline.map(|it| notes::caveats(&it.caveats)).unwrap_or_default();
            table(name, &values, &suited(&curves, kind), &caveats).into_bytes()
        }
    };
    session.deliver(arguments.output.as_deref(), bytes)
}

fn range<'a>(session: &mut Session, arguments: &'a Sweep) -> Result<(&'a str, Vec<f64>), Stop> {
    let Some((name, (from, to))) =
        arguments.vary.split_once('=').and_then(|(name, range)| Some((name.trim(), range.split_once("..")?)))
    else {
        return Err(session.usage(format!("`--vary {}` must read `--vary NAME=FROM..TO`", arguments.vary)));
    };
    let (from, to) = (session.number(from.trim())?.to_f64(), session.number(to.trim())?.to_f64());
    if from == to || !(from.is_finite() && to.is_finite()) || arguments.log && from.min(to) <= 0.0 {
        return Err(session.usage("the two ends of the range must differ, and with `--log` both must be above 0"));
    }
    let value = |step: u16| {
        let fraction = f64::from(step) / f64::from(arguments.steps - 1);
        let value =
            if arguments.log { from * (to / from).powf(fraction) } else { from * (1.0 - fraction) + to * fraction };
        // So that 1e-4 is not written as 0.00009999999999999999.
        format!("{value:.13e}").parse().unwrap_or(value)
    };
    Ok((name, (0..arguments.steps).map(value).collect()))
}

/// The subject's unavailability, MTTF and unreliabilities, then those of the components that have them.
fn curves(results: &[Results]) -> Vec<Curve> {
    let Some(first) = results.first() else { return Vec::new() };
    let mut curves = Vec::new();
    for path in [None]
        .into_iter()
        .chain(first.component_measures.keys().filter(|it| Some(*it) != first.component.as_ref()).map(Some))
    {
        let subject = path.or(first.component.as_ref()).map_or("system", String::as_str);
        let mut add = |measure: String, pick: &dyn Fn(&SubjectMeasures) -> Option<f64>| {
            let point = |it: &Results| {
                path.map_or(Some(&it.measures), |path| it.component_measures.get(path))
                    .and_then(pick)
                    .unwrap_or(f64::NAN)
            };
            let points: Vec<f64> = results.iter().map(point).collect();
            curves.extend(points.iter().any(|it| it.is_finite()).then(|| Curve {
                subject: subject.to_owned(),
                measure,
                points,
            }));
        };
        add("unavailability".into(), &|it| it.unavailability);
        add("mttf".into(), &|it| it.mttf.flatten().filter(|_| path.is_none()));
        for (index, at) in first.measures.at.iter().enumerate() {
            add(format!("unreliability at {}", figures::number(at.time)), &|it| it.at.get(index)?.unreliability);
        }
    }
    curves
}

/// The curves that mean something for a model of this kind, with the leading one of each subject first.
fn suited(curves: &[Curve], kind: ModelKind) -> Vec<Curve> {
    let of_subject = |own: &[Curve]| -> Vec<Curve> {
        let (long_run, others): (Vec<_>, Vec<_>) = own.iter().cloned().partition(|it| it.measure == "unavailability");
        let named = |measure: &str| long_run.iter().map(|it| Curve { measure: measure.into(), ..it.clone() }).collect();
        match kind {
            ModelKind::Probabilities => named("probability of failure"),
            ModelKind::NotRepaired if others.is_empty() => {
                let curves: Vec<Curve> = named("probability of ending up failed");
                curves.into_iter().filter(|curve| curve.points.iter().any(|it| *it < 1.0)).collect()
            }
            ModelKind::NotRepaired => others.into_iter().rev().collect(),
            _ => own.to_vec(),
        }
    };
    curves.chunk_by(|one, other| one.subject == other.subject).flat_map(of_subject).collect()
}

/// Between the neighbours of each point.
fn slopes(values: &[f64], points: &[f64]) -> Vec<f64> {
    let around = |index: usize| (index.saturating_sub(1), (index + 1).min(values.len() - 1));
    (0..values.len())
        .map(around)
        .map(|(before, after)| rise(points[before], points[after]) / (values[after] - values[before]))
        .collect()
}

/// Over the whole range.
fn slope(values: &[f64], points: &[f64]) -> f64 {
    rise(points[0], points[points.len() - 1]) / (values[values.len() - 1] - values[0])
}

/// A difference within the solvers' error is no difference.
fn rise(from: f64, to: f64) -> f64 {
    if (to - from).abs() <= 1e-10 * from.abs().max(to.abs()) { 0.0 } else { to - from }
}

/// The subject at every value, and then each curve by its ends and its slope.
fn table(name: &str, values: &[f64], curves: &[Curve], caveats: &str) -> String {
    let shown = |value: f64| if value.is_finite() { figures::number(value) } else { "-".into() };
    let own: Vec<&Curve> = curves.iter().filter(|it| it.subject == curves[0].subject).collect();
    let mut rows = vec![
        [name.to_owned()]
            .into_iter()
            .chain(own.iter().map(|it| format!("{} {}", it.subject, it.measure)))
            .collect::<Vec<_>>(),
    ];
    rows.extend(
        values
            .iter()
            .enumerate()
            .map(|(row, &value)| [value].into_iter().chain(own.iter().map(|it| it.points[row])).map(shown).collect()),
    );
    let mut ends = vec![["subject", "measure", "first", "last", "slope"].map(String::from).to_vec()];
    let numbers = |it: &Curve| [it.points[0], it.points[values.len() - 1], slope(values, &it.points)].map(shown);
    ends.extend(
        curves.iter().map(|it| [it.subject.clone(), it.measure.clone()].into_iter().chain(numbers(it)).collect()),
    );
    format!("{}{caveats}\n{}", text::table(&rows), text::table(&ends))
}
