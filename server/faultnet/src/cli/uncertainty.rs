//! `faultnet uncertainty`

use faultnet_analysis::figures::{counted, number};
use faultnet_analysis::safety::{Assessment, Fha, HazardRow, Inquiry};
use faultnet_analysis::study::{Statistics, Study, Uncertainty};
use serde_json::json;

use super::arguments::TableFormat;
use super::arguments::studies;
use super::farm::Farm;
use super::notes::{self, Notes};
use super::outcome::{Outcome, Output};
use super::progress;
use super::sampling::{chance_of_meeting, sample};
use super::session::Session;
use super::text::{self, Cell};

const MOST_DRIVERS: usize = 10;
const NOTHING_UNCERTAIN: &str = "no value is uncertain. Give one a distribution with `--uncertain 'NAME=lognormal(MEDIAN, ERROR_FACTOR)'`, \
    or all rates one with `--error-factor 3`.";

pub(super) fn run(session: &mut Session, arguments: &studies::Uncertainty, farm: &mut Farm) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let (db, root) = (snapshot.db(), session.root(&snapshot, &arguments.system)?);
    let study = Study::new(&snapshot, root, session.evaluation(&snapshot, root, &arguments.system)?);
    let (evaluation, mut inquiry) = (&study.evaluation, Inquiry::default());
    inquiry.time = session.times(&evaluation.settings, arguments.time.as_slice())?.first().copied();
    let sampling = arguments.draws.sampling(session, &study, inquiry.time, Some(arguments.failure.question()))?;
    let sampling = sampling.ok_or_else(|| session.usage(NOTHING_UNCERTAIN))?;
    let objectives = session.workspace.objectives(root.name(db).span.file().path(db));
    let assessment = (root.may_have_hazards(db) && inquiry.time.is_some())
        .then(|| Assessment::new(&snapshot, root, evaluation.clone(), objectives));
    let assessment = session.or_stop(assessment.transpose())?;
    let (sampler, results) = sample(session, &study, &sampling, assessment.as_ref(), farm)?;
    let (found, mut fha) = session.or_stop(progress::watched(evaluation.settings.limits, |control| {
        Ok((sampler.summary(&results, control)?, assessment.map(|it| it.fha(&inquiry, control)).transpose()?))
    }))?;
    let found = found.filter(|_| sampler.variables() > 0).ok_or_else(|| session.usage(NOTHING_UNCERTAIN))?;
    session.report(found.diagnostics.clone());
    fha.iter_mut().for_each(|it| sampler.judge(&results, it));
    let (hazards, notes) = (fha.map(|it: Fha| it.hazards).unwrap_or_default(), Notes::of_model(db, evaluation));
    Ok(match arguments.format {
        TableFormat::Json => {
            let mut object = found.to_json(&|span| notes::place(db, span).to_json());
            let hazard = |it: &HazardRow| {
                json!({"number": it.number, "title": it.title, "objective": it.objective, "probability": it.probability,
                    "probability_met": it.probability_met, "probability_met_error": it.probability_met_error})
            };
            object["hazards"] = hazards.iter().map(hazard).collect();
            notes.add_to(&mut object);
            Output::json(object)
        }
        TableFormat::Csv => Output::Bytes(to_csv(&found)),
        TableFormat::Text => Output::text(to_text(&found, &hazards) + &notes::assumptions([&notes])),
    })
}

/// Four digits are more than sampling gives.
pub(super) fn rounded(value: f64) -> String {
    number(format!("{value:.3e}").parse().unwrap_or(value))
}

pub(super) const COLUMNS: [&str; 5] = ["measure", "mean", "5%", "median", "95%"];

/// Each figure with its sampling error.
pub(super) fn row(it: &Statistics) -> Vec<String> {
    let figures =
        [(it.mean, it.errors.mean), (it.p05, it.errors.p05), (it.median, it.errors.median), (it.p95, it.errors.p95)];
    let cell = |(value, error): (f64, f64)| {
        let percent = if error > 0.0 { (1000.0 * error / value).ceil() / 10.0 } else { 0.0 };
        if percent.is_finite() {
            format!("{} ±{percent}%", rounded(value))
        } else {
            format!("{} ±{}", rounded(value), rounded(error))
        }
    };
    [it.label.clone()].into_iter().chain(figures.map(cell)).collect()
}

/// Why each measure that is not there is missing.
pub(super) fn gaps(found: &Uncertainty) -> impl Iterator<Item = String> {
    found.missing.iter().map(|(key, reason)| match *key {
        "hazards" => format!("A hazard is not sampled: {reason}"),
        "mttf" => format!("There is no MTTF: {reason}"),
        key => format!("There is no {key}: {reason}"),
    })
}

fn to_text(found: &Uncertainty, hazards: &[HazardRow]) -> String {
    let titles = |titles: &[&str]| vec![Vec::from_iter(titles.iter().map(ToString::to_string))];
    let (values, Uncertainty { root, iteration, samples, seed, .. }) =
        (counted(found.drivers.len(), "uncertain value"), found);
    let mut out = format!("{root}, iteration {iteration} ({values}, {samples} samples, seed {seed})\n");
    out += &text::section(&[titles(&COLUMNS), found.main_measures().map(row).collect()].concat());
    out += "After ± stands the standard error of sampling.\n";
    out.extend(gaps(found).map(|it| it + "\n"));
    let mut rows = titles(&["driver", "share", "distribution", "at its 5%", "at its 95%"]);
    for it in found.drivers.iter().take(MOST_DRIVERS) {
        let [low, high] = [it.low, it.high].map(|it| it.map(rounded).unwrap_or_default());
        rows.push(vec![it.label.clone(), format!("{:.1}%", 100.0 * it.share), it.distribution.clone(), low, high]);
    }
    let leading = found.measures.get(found.leading).map_or("", |it| &it.label);
    out += &format!("\nWhat spreads the {leading}:{}", text::section(&rows));
    out += &text::left_out(found.drivers.len().saturating_sub(MOST_DRIVERS), "driver");
    let mut rows = titles(&["hazard", "objective", "per hour", "met with"]);
    for it in hazards.iter().filter(|it| it.probability_met.is_some()) {
        let [objective, figure] = [it.objective, it.probability].map(|it| it.map_or("-".into(), rounded));
        rows.push(vec![super::markup::plain(&it.title), objective, figure, chance_of_meeting(it)]);
    }
    out + &text::section(&rows) + &notes::caveats(&found.caveats)
}

/// One figure on each line.
fn to_csv(found: &Uncertainty) -> Vec<u8> {
    let mut rows = vec![["of", "name", "figure", "value", "sampling_error"].map(Cell::text).into()];
    let mut add = |texts: [&str; 3], numbers: [Option<f64>; 2]| {
        rows.push(texts.map(Cell::text).into_iter().chain(numbers.map(Cell::Number)).collect())
    };
    for (key, it) in &found.measures {
        let figures = [
            ("mean", it.mean, it.errors.mean),
            ("p05", it.p05, it.errors.p05),
            ("median", it.median, it.errors.median),
            ("p95", it.p95, it.errors.p95),
        ];
        figures
            .into_iter()
            .for_each(|(figure, value, error)| add(["measure", key, figure], [Some(value), Some(error)]));
    }
    for it in &found.drivers {
        let figures = [("share", Some(it.share)), ("low", it.low), ("high", it.high)]
            .into_iter()
            .filter(|(_, value)| value.is_some());
        figures.for_each(|(figure, value)| add(["driver", &it.label, figure], [value, None]));
    }
    text::csv(rows)
}
