//! `faultnet simulate`

use faultnet_analysis::{Experiment, Goal, Simulation, Snapshot, figures};
use faultnet_model::{File, is_slim, listed, slim_roots};
use faultnet_sim::{Batch, Estimate, Precision, Story, Strategy};
use serde_json::{Value, json};

use super::arguments::PlainFormat;
use super::arguments::studies::Simulate;
use super::farm::Farm;
use super::notes::{self, Notes};
use super::outcome::{Outcome, Output, Stop};
use super::progress;
use super::session::Session;

fn of_slim(
    session: &mut Session,
    snapshot: &Snapshot,
    files: &[File],
    arguments: &Simulate,
) -> Result<Simulation, Stop> {
    let (system, db) = (&arguments.system, snapshot.db());
    let [file] = files else { return Err(session.usage("a SLIM model is one file; name only that file")) };
    let Some(reach) = &arguments.reach else {
        return Err(session.usage("a SLIM model has no failed class, so give the goal with `--reach`"));
    };
    if !system.set.is_empty() || system.iteration.is_some() {
        return Err(session.usage("a SLIM model has no symbols and no iterations; drop `--set` and `--iteration`"));
    }
    if system.as_probabilities {
        return Err(session.usage("`--as-probabilities` is for EMV2 models, and this one is SLIM; drop it"));
    }
    session.report(faultnet_model::file_diagnostics(db, *file));
    let root = match (&system.root[..], &slim_roots(db, *file)[..]) {
        _ if session.has_failed() => return Err(Stop::Failed),
        ([named], _) => named.clone(),
        ([], [only]) => only.to_string(),
        (_, all) => return Err(session.usage(format!("choose one implementation with `--root`: {}", listed(all)))),
    };
    session.or_stop(Simulation::of_slim(snapshot, *file, &root, reach))
}

fn summary(found: &Estimate, precision: &Precision) -> String {
    let (low, high, confidence) =
        (figures::number(found.low), figures::number(found.high), figures::number(100.0 * (1.0 - precision.delta)));
    let probability = found.probability.filter(|_| found.hits > 0).map_or("never seen".into(), figures::number);
    format!(
        "probability {probability}, between {low} and {high} with {confidence}% confidence, from {} runs",
        found.runs
    )
}

fn estimate(
    session: &mut Session,
    simulation: &Simulation,
    experiment: &Experiment,
    farm: &mut Farm,
) -> Result<(Estimate, Option<Story>), Stop> {
    let work = |batch: Batch| {
        move |session: &mut Session, tasks| session.or_stop(simulation.tallies(experiment, &batch, tasks))
    };
    let mut stop = None;
    let found = match farm {
        Farm::Job(job) => {
            return Err(job.batch(session).map_or_else(|stop| stop, |batch| job.serve(session, work(batch))));
        }
        Farm::Local => {
            let line = progress::Line::new();
            simulation.run(experiment, &|| true, &mut |it| line.say(|| summary(it, &experiment.precision)))
        }
        Farm::Cluster(_) => {
            let mut source = |batch: &Batch| {
                farm.run(session, batch, batch.tasks(), work(*batch)).map_err(|it| stop = Some(it)).ok()
            };
            simulation.run_from(experiment, Some(&mut source), &|| true, &mut |_| {})
        }
    };
    stop.map_or_else(|| session.or_stop(found), Err)
}

pub(super) fn run(session: &mut Session, arguments: &Simulate, farm: &mut Farm) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let slim: Vec<File> = session.files.iter().copied().filter(|it| is_slim(it.path(snapshot.db()))).collect();
    let goal = Goal::new(arguments.reach.as_deref(), arguments.failure.question());
    let simulation = if slim.len() == session.files.len() {
        of_slim(session, &snapshot, &slim, arguments)?
    } else {
        let root = session.root(&snapshot, &arguments.system)?;
        let evaluation = session.evaluation(&snapshot, root, &arguments.system)?;
        session.or_stop(Simulation::of_goal(&evaluation, &goal))?
    };
    let (unit, epsilon) =
        (simulation.time_unit(), arguments.epsilon.unwrap_or(if arguments.rare { 0.05 } else { 0.01 }));
    let within = unit.read(&arguments.within).map_err(|message| session.usage(message))?;
    let precision = Precision { epsilon, delta: arguments.delta, is_relative: arguments.rare, seed: arguments.seed };
    let experiment =
        Experiment { within, strategy: Strategy::named(&arguments.strategy).unwrap_or_default(), precision };
    if let Some(fault) = experiment.fault() {
        return Err(session.usage(fault));
    }
    let caveats = simulation.caveats(goal.question());
    let notes = Notes::new(snapshot.db(), simulation.assumptions(), &simulation.unvalued());
    let described = |mut object: Value| {
        object["root"] = json!(simulation.root().text.as_str());
        (object["within"], object["time_unit"], object["caveats"]) =
            (json!(within), json!(unit.symbol), json!(caveats));
        notes.add_to(&mut object);
        Output::json(object)
    };
    if let Some(warning) = simulation.not_quantified() {
        session.report([warning]);
        return Ok(match arguments.format {
            PlainFormat::Json => described(
                json!({"probability": null, "low": null, "high": null, "runs": 0, "seed": arguments.seed, "trace": []}),
            ),
            PlainFormat::Text => {
                Output::text(format!("{}\n{}{}", simulation.root(), notes::caveats(&caveats), notes.needed_values()))
            }
        });
    }
    let (found, story) = estimate(session, &simulation, &experiment, farm)?;
    if let Some(error) = simulation.not_converged(&found) {
        session.report([error]);
    }
    let story = story.filter(|_| arguments.trace).unwrap_or_default();
    if arguments.format == PlainFormat::Json {
        let mut object = json!(found);
        object["trace"] = story.iter().map(|it| json!({"time": it.time, "step": it.description})).collect();
        return Ok(described(object));
    }
    let strategy = if slim.is_empty() { String::new() } else { format!(", strategy {}", arguments.strategy) };
    let mut text = format!(
        "{} within {} {}{strategy}, seed {}\n{}\n",
        simulation.root(),
        figures::number(within),
        unit.symbol,
        found.seed,
        summary(&found, &precision)
    );
    if found.probability.is_some_and(|it| it < epsilon) && !arguments.rare {
        text += "Few runs reached the goal; `--rare` estimates a small probability to a relative error.\n";
    }
    if arguments.rare {
        text += "The interval rests on the ways to the goal that were seen, and is no strict bound.\n";
    }
    text += &notes::caveats(&caveats);
    text.extend(
        story.iter().map(|it| format!("{:>12} {}  {}\n", figures::number(it.time), unit.symbol, it.description)),
    );
    Ok(Output::text(text + &notes::assumptions([&notes])))
}
