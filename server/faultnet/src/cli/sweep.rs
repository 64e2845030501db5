//! `faultnet sweep`

mod curves;
mod point;

use curves::{Curve, curves, exact, suited};
use faultnet_analysis::study::Sweeper;
use faultnet_analysis::{ModelKind, Question, figures};
use faultnet_markov::Times;
use point::Point;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::arguments::studies::{Sweep, SweepFormat};
use super::farm::Farm;
use super::outcome::{Outcome, Output, Stop};
use super::session::Session;
use super::text::{self, Cell};
use super::{plot, progress};

/// More curves than this cannot be told apart in a plot.
const MOST_DRAWN: usize = 16;

pub(super) fn run(session: &mut Session, arguments: &Sweep, farm: &mut Farm) -> Outcome {
    let (name, values) = range(session, arguments)?;
    let snapshot = session.open(&arguments.system)?;
    let root = session.root(&snapshot, &arguments.system)?;
    let evaluation = session.evaluation_within(&snapshot, root, &arguments.system, arguments.tolerance)?;
    let times = Times { all_measures: session.times(&evaluation.settings, &arguments.time)?, ..Times::default() };
    let question = Question { is_brief: times.all_measures.is_empty(), times, ..arguments.failure.question() };
    let sweeper = session.or_stop(Sweeper::new(&evaluation, name, &values, &question))?;
    let has_all_slopes = matches!(arguments.format, SweepFormat::Json | SweepFormat::Csv);
    let points: Vec<Point> = farm.run(session, &(), values.len(), |session, tasks| {
        let solved =
            progress::watched(evaluation.settings.limits, |control| sweeper.solve(tasks, has_all_slopes, control));
        let (points, diagnostics) = session.or_stop(solved)?;
        session.report(diagnostics);
        Ok(points.iter().map(|it| Point::new(it, arguments.format == SweepFormat::Json)).collect())
    })?;
    let (curves, root) = (curves(&points), &evaluation.model.root);
    let leading = points.iter().find(|it| it.is_bounded).or(points.first());
    let (kind, caveats) = leading.map_or((ModelKind::Repairable, String::new()), |it| (it.kind, it.caveats.clone()));
    let bytes = match arguments.format {
        SweepFormat::Json => {
            let explorations = FxHashSet::from_iter(points.iter().map(|it| it.exploration)).len();
            let point = |(value, Point { mut results, .. }): (&f64, Point)| {
                results["value"] = json!(value);
                results
            };
            let curve = |it: &Curve| curve_json(it, &values);
            let (points, curves): (Value, Value) =
                (values.iter().zip(points).map(point).collect(), curves.iter().map(curve).collect());
            let json = json!({"root": root.text.as_str(), "vary": name, "values": values, "explorations": explorations, "curves": curves, "points": points});
            if arguments.output.is_none() {
                return Ok(Output::json(json));
            }
            format!("{json:#}\n").into_bytes()
        }
        SweepFormat::Csv => to_csv(name, &values, &curves),
        SweepFormat::Svg => {
            let suited = suited(&curves, kind);
            let measure = suited.first().map_or("unavailability", |it| &it.measure);
            let alike = suited.iter().filter(|it| it.measure == measure);
            let line = |it: &Curve| plot::Line {
                name: it.subject.clone() + if it.is_bounded() { " (bounds shaded)" } else { "" },
                points: it.points.clone(),
                band: if it.is_bounded() { it.intervals.clone() } else { Vec::new() },
            };
            let (count, drawn): (_, Vec<_>) = (alike.clone().count(), alike.take(MOST_DRAWN).map(line).collect());
            let cut =
                if count > MOST_DRAWN { format!(", the first {MOST_DRAWN} of {count} curves") } else { String::new() };
            plot::svg(&format!("{root}{cut}"), [name, measure], &values, arguments.log, &drawn).into_bytes()
        }
        SweepFormat::Text => table(name, &values, &suited(&curves, kind), &caveats).into_bytes(),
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

/// A slope is null where the measure is not exact.
fn curve_json(curve: &Curve, values: &[f64]) -> Value {
    let slope = curve.slope(values);
    let mut object = json!({"subject": curve.subject, "measure": curve.measure, "values": curve.points, "slopes": curve.slopes, "slope": exact(slope)});
    if curve.has_differences {
        object["slopes_are_differences"] = json!(true);
    }
    if curve.is_bounded() {
        object["bounds"] = json!({"values": curve.intervals, "slopes": curve.secants(values), "slope": slope});
    }
    object
}

fn to_csv(name: &str, values: &[f64], curves: &[Curve]) -> Vec<u8> {
    let mut columns = vec![(name.to_owned(), values.to_vec())];
    for curve in curves {
        let (title, slopes) = (format!("{} {}", curve.subject, curve.measure), curve.secants(values));
        columns.push((title.clone(), curve.points.clone()));
        columns.push((format!("{title} slope"), curve.slopes.clone()));
        if curve.is_bounded() {
            for (of, intervals) in [("", &curve.intervals), (" slope", &slopes)] {
                columns.push((format!("{title}{of} lower bound"), intervals.iter().map(|[low, _]| *low).collect()));
                columns.push((format!("{title}{of} upper bound"), intervals.iter().map(|[_, high]| *high).collect()));
            }
        }
    }
    let titles = columns.iter().map(|(title, _)| Cell::Text(title.clone())).collect();
    let cell = |number: f64| Cell::Number(Some(number).filter(|it| it.is_finite()));
    let rows = (0..values.len()).map(|row| columns.iter().map(|(_, numbers)| cell(numbers[row])).collect());
    text::csv([titles].into_iter().chain(rows).collect())
}

/// The subject at every value, and then each curve by its ends and its slope.
fn table(name: &str, values: &[f64], curves: &[Curve], caveats: &str) -> String {
    let shown = |[low, high]: [f64; 2]| match low.is_finite() {
        true if low < high => figures::interval([low, high]),
        true => figures::number(low),
        false => "-".into(),
    };
    let own: Vec<&Curve> = curves.iter().filter(|it| it.subject == curves[0].subject).collect();
    let titles = own.iter().flat_map(|it| [format!("{} {}", it.subject, it.measure), "derivative".into()]);
    let mut rows = vec![Vec::from_iter([name.to_owned()].into_iter().chain(titles))];
    for (row, &value) in values.iter().enumerate() {
        let cells = own.iter().flat_map(|it| [it.intervals[row], [it.slopes[row]; 2]]);
        rows.push([[value; 2]].into_iter().chain(cells).map(shown).collect());
    }
    let mut ends = vec![["subject", "measure", "first", "last", "slope"].map(String::from).to_vec()];
    for curve in curves.iter().take(text::MOST_ROWS) {
        let numbers = [curve.intervals[0], curve.intervals[values.len() - 1], curve.slope(values)].map(shown);
        ends.push([curve.subject.clone(), curve.measure.clone()].into_iter().chain(numbers).collect());
    }
    let rest = text::left_out(curves.len().saturating_sub(text::MOST_ROWS), "curve");
    format!("{}{caveats}\n{}{rest}", text::table(&rows), text::table(&ends))
}
