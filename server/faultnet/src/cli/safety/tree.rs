//! `faultnet tree`

mod boxes;
mod dot;
pub(super) mod drawing;
pub(super) mod nodes;
mod open_psa;
pub(super) mod sheets;
mod svg;
pub(super) mod symbols;
mod text;

use clap::ValueEnum;
use faultnet_analysis::safety::Assessment;
use faultnet_model::diagnostics::inexact_tree;

use super::asked::Asked;
use crate::cli::arguments::safety::{Listing, Tree, TreeFormat};
use crate::cli::outcome::{Outcome, Output};
use crate::cli::report::Report;
use crate::cli::session::Session;

pub(in crate::cli) fn run(session: &mut Session, arguments: &Tree) -> Outcome {
    let asked = Asked::new(session, &arguments.subject, &Listing::default())?;
    let tree = asked.answer(session, Assessment::fault_tree, |it| &it.heading.diagnostics)?;
    let path = arguments.output.as_deref();
    let by_ending = path.and_then(|path| TreeFormat::from_str(path.extension()?.to_str()?, true).ok());
    let written = match arguments.format.or(by_ending).unwrap_or(TreeFormat::Text) {
        TreeFormat::Json if path.is_none() => return Ok(asked.json_output(|source| tree.to_json(source))),
        TreeFormat::Json => {
            let mut object = asked.json(|source| tree.to_json(source));
            object["diagnostics"] = session.reports.iter().map(Report::to_json).collect();
            format!("{object:#}\n")
        }
        TreeFormat::Text => asked.text(&tree.heading, text::outline(&tree)),
        TreeFormat::Svg => svg::document(&tree),
        TreeFormat::Dot => dot::graph(&tree),
        TreeFormat::OpenPsa => {
            if let Some(reasons) = nodes::inexactness(&tree) {
                session.report([inexact_tree::at(&asked.assessment.evaluation.model.root, &reasons)]);
            }
            open_psa::model(&tree)
        }
    };
    let delivered = session.deliver(path, written.into_bytes())?;
    Ok(if arguments.format == Some(TreeFormat::Json) { Output::Json(Default::default()) } else { delivered })
}
