//! The command line. Results go to stdout and everything else to stderr; with `--format json`, stdout is one object.

mod arguments;
mod check;
mod digest;
mod farm;
mod fmt;
mod iterations;
mod markup;
mod net;
mod notes;
mod outcome;
mod plot;
mod progress;
mod report;
mod safety;
mod sampling;
mod sarif;
mod session;
mod simulate;
mod solve;
mod sweep;
mod text;
mod uncertainty;
mod wrapping;

use std::io::Write;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use farm::{Farm, Job, Work};
use faultnet_model::diagnostics::Severity;
use outcome::{Outcome, Output, Stop};
use report::Report;
use serde_json::{Map, Value};
use session::Session;

/// `job` is the share of the study that this process has on a cluster.
fn study(session: &mut Session, work: Work, job: Option<Job>) -> Outcome {
    let mut farm = Farm::new(session, &work, job)?;
    match &work {
        Work::Sweep(arguments) => sweep::run(session, arguments, &mut farm),
        Work::Uncertainty(arguments) => uncertainty::run(session, arguments, &mut farm),
        Work::Simulate(arguments) => simulate::run(session, arguments, &mut farm),
    }
}

pub(crate) fn run() -> ExitCode {
    let command = Arguments::parse().command;
    let mut session = Session::default();
    let outcome = match &command {
        Command::Lsp { .. } => return crate::lsp::serve(),
        Command::Check(arguments) => check::run(&mut session, arguments),
        Command::Iterations(arguments) => iterations::run(&mut session, arguments),
        Command::Net(arguments) => net::run(&mut session, arguments),
        Command::Sweep(arguments) => study(&mut session, Work::Sweep(arguments.clone()), None),
        Command::Uncertainty(arguments) => study(&mut session, Work::Uncertainty(arguments.clone()), None),
        Command::Simulate(arguments) => study(&mut session, Work::Simulate(arguments.clone()), None),
        Command::Task(task) => {
            Job::open(&mut session, task).and_then(|(work, job)| study(&mut session, work, Some(job)))
        }
        Command::Fmt(arguments) => fmt::run(&mut session, arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "faultnet", &mut script);
            Ok(Output::Bytes(script))
        }
        Command::Solve(arguments) => solve::run(&mut session, arguments),
        Command::Tree(arguments) => safety::tree::run(&mut session, arguments),
        Command::CutSets(arguments) => safety::cut_sets::run(&mut session, arguments),
        Command::Fmea(arguments) => safety::fmea::run(&mut session, arguments),
        Command::Fha(arguments) => safety::fha::run(&mut session, arguments),
        Command::Report(arguments) => safety::report::run(&mut session, arguments),
    };
    let status = match outcome {
        Err(Stop::Usage) => 2,
        Err(Stop::Failed | Stop::Differs(_)) => 1,
        Err(Stop::Interrupted) => 130,
        Ok(_) | Err(Stop::Served) => u8::from(session.has_failed()),
    };
    let output = outcome.unwrap_or_else(|stop| match stop {
        Stop::Differs(files) => Output::text(files),
        _ if command.wants_json() => Output::Json(Map::new()),
        _ => Output::Bytes(Vec::new()),
    });
    let mut afterword = String::new();
    let bytes = match output {
        Output::Json(mut object) => {
            object.insert("diagnostics".into(), session.reports.iter().map(Report::to_json).collect());
            format!("{:#}\n", Value::Object(object)).into_bytes()
        }
        Output::Bytes(bytes) => {
            let is_in_full = |it: &Report| it.severity == Severity::Error || !command.groups_warnings();
            let (in_full, grouped): (Vec<_>, Vec<_>) = session.unprinted().iter().cloned().partition(is_in_full);
            _ = anstream::stderr().write_all(report::rendered(&in_full).as_bytes());
            afterword = notes::warnings(&grouped);
            bytes
        }
    };
    let written =
        if command.is_coloured() { anstream::stdout().write_all(&bytes) } else { std::io::stdout().write_all(&bytes) };
    let written = written.and_then(|()| std::io::stdout().flush());
    _ = std::io::stderr().write_all(afterword.as_bytes());
    match written {
        // A reader that has seen enough, such as `head`, is no fault.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            _ = writeln!(std::io::stderr(), "error: cannot write the results: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::from(status),
    }
}
