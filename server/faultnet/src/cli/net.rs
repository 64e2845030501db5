//! `faultnet net`

use clap::ValueEnum;
use faultnet_analysis::{Evaluation, Format, NetView};

use super::arguments::{Net, NetFormat};
use super::outcome::{Outcome, Output};
use super::progress;
use super::report::Place;
use super::session::Session;

pub(super) fn run(session: &mut Session, arguments: &Net) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let (db, root) = (snapshot.db(), session.root(&snapshot, &arguments.system)?);
    let settings = session.settings(&snapshot, root, &arguments.system)?;
    let iterations = session.or_stop(Evaluation::all(&snapshot, root, &settings))?;
    let (number, question) = (arguments.system.iteration, arguments.failure.question());
    let view = session.or_stop(NetView::measuring(iterations, &root.iterations(db), number, &question))?;
    let by_ending =
        arguments.output.as_ref().and_then(|path| NetFormat::from_str(path.extension()?.to_str()?, true).ok());
    let format = match arguments.format.or(by_ending).unwrap_or(NetFormat::Dot) {
        NetFormat::Json => {
            let json = view.to_json(&|span| Place::of(db, span.locate(db)).to_json());
            return match &arguments.output {
                None => Ok(Output::json(json)),
                Some(path) => session.deliver(Some(path), format!("{json:#}\n").into_bytes()),
            };
        }
        NetFormat::Dot => Format::Dot,
        NetFormat::Svg => Format::Svg,
        NetFormat::Pnpro => Format::Pnpro,
        NetFormat::Pnml => Format::Pnml,
        NetFormat::StormPnml => Format::StormPnml,
        NetFormat::Pipe => Format::Pipe,
        NetFormat::Xmi => Format::Xmi,
        NetFormat::Surf2 => Format::Surf2,
        NetFormat::Prism => Format::Prism,
        NetFormat::Drn => Format::Drn,
    };
    let labelled = matches!(format, Format::Dot | Format::Svg).then(|| view.labelled());
    let (bytes, races) = session.or_stop(progress::watched(settings.limits, |control| {
        view.evaluation.export(&view.net, labelled.as_ref().unwrap_or(&view.plain), format, control)
    }))?;
    session.report(races);
    session.deliver(arguments.output.as_deref(), bytes)
}
