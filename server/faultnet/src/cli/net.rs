//! `faultnet net`

use clap::ValueEnum;
use faultnet_gspn::{PlainNet, export};
use faultnet_ide::{Evaluation, NetView, Question};

use super::arguments::{Net, NetFormat};
use super::report::Place;
use super::{Outcome, Output, Session};

pub(super) fn run(session: &mut Session, arguments: &Net) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let (db, root) = (snapshot.db(), session.root(&snapshot, &arguments.system)?);
    let settings = session.settings(&snapshot, root, &arguments.system)?;
    let iterations = session.or_stop(Evaluation::all(&snapshot, root, &settings))?;
    let mut view = session.or_stop(NetView::new(iterations, &root.iterations(db), arguments.system.iteration))?;
    let question = Question {
        failed: arguments.failure.failed.clone(),
        component: arguments.failure.component.clone(),
        ..Question::default()
    };
    view.net.failed = session.or_stop(view.evaluation.failed_places(&view.net, &question).map_err(|it| vec![it]))?;
    view.plain = PlainNet::new(&view.net);
    let by_ending =
        arguments.output.as_ref().and_then(|path| NetFormat::from_str(path.extension()?.to_str()?, true).ok());
    let bytes = match arguments.format.or(by_ending).unwrap_or(NetFormat::Dot) {
        NetFormat::Dot => export::dot(&view.plain).into_bytes(),
        NetFormat::Json => {
            let json = view.to_json(&|span| Place::of(db, span.locate(db)).to_json());
            if arguments.output.is_none() {
                return Ok(Output::json(json));
            }
            format!("{json:#}\n").into_bytes()
        }
    };
    match &arguments.output {
        Some(path) => session.write(path, &bytes).map(|()| Output::Bytes(Vec::new())),
        None => Ok(Output::Bytes(bytes)),
    }
}
