//! `faultnet report`: one HTML file that loads nothing, runs nothing, and depends on the inputs alone.

mod figures;
mod html;
mod inputs;
mod remarks;
mod spread;
mod tables;

use faultnet_analysis::safety::{Assessment, SafetyReport};

use self::inputs::Inputs;
use super::asked::Asked;
use super::tree::{nodes, symbols};
use super::{cut_sets, fha, fmea, words};
use crate::cli::arguments::safety::Report;
use crate::cli::markup::escaped;
use crate::cli::outcome::Outcome;
use crate::cli::session::Session;

const STYLE: &str = include_str!("report/style.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

pub(in crate::cli) fn run(session: &mut Session, arguments: &Report) -> Outcome {
    let asked = Asked::new(session, &arguments.subject, &arguments.listing)?;
    let mut report = asked.answer(session, Assessment::report, |it| &it.diagnostics)?;
    let has_figure =
        arguments.subject.hazard.is_none() && report.results.as_ref().is_some_and(|it| !it.headline.figures.is_empty());
    let question = has_figure.then(|| arguments.subject.failure.question());
    let uncertainty = asked.sample(session, &arguments.draws, question, &mut report.fha)?;
    let inputs = Inputs::new(&session.workspace, &asked, arguments, &report.tree.heading);
    let mut sections = vec![
        ("summary", "Summary", summary(&report, &inputs)),
        ("objectives", "Safety objectives", tables::objectives(&report.fha)),
        ("tree", "Fault tree", figures::tree(&report.tree)),
        ("cut-sets", "Minimal cut sets", tables::cut_sets(&report.cut_sets)),
        ("importance", "Importance", tables::importance(&report.cut_sets)),
        ("fmea", "Failure modes and effects (FMEA)", tables::fmea(&report.fmea)),
        ("fha", "Functional hazard assessment (FHA)", tables::fha(&report.fha)),
        ("unreliability", "Unreliability over time", figures::unreliability(&report)),
        ("assumptions", "Assumptions and caveats", remarks::all(&report, &asked, &session.reports, &inputs)),
        ("inputs", "Version and inputs", inputs.section()),
    ];
    if let Some(found) = uncertainty {
        sections.insert(sections.len() - 2, ("uncertainty", "Uncertainty of the rates", spread::section(&found)));
    }
    session.deliver(arguments.output.as_deref(), page(&report.tree.heading.root, &sections).into_bytes())
}

fn summary(report: &SafetyReport, inputs: &Inputs) -> String {
    let heading = &report.tree.heading;
    let mut facts = vec![
        ("System", format!("{}, iteration {}", heading.root, heading.iteration)),
        ("Top", heading.top.clone()),
        ("Mission time", words::mission_time(heading).unwrap_or("none is given".into())),
        ("Probability of the top", words::top_probability(&report.tree.top)),
    ];
    let figures = report.results.iter().flat_map(|it| &it.headline.figures);
    facts.extend(figures.map(|it| (it.label.as_str(), it.text.clone())));
    facts.extend([
        ("Hazards", fha::counts(&report.fha)),
        ("Single points of failure", fmea::single_points(&report.fmea)),
        ("Minimal cut sets", cut_sets::counts(&report.cut_sets)),
        ("Fault tree", nodes::size(&report.tree)),
        ("Digest of the inputs", inputs.digest()),
    ]);
    html::facts(&facts) + &heading.caveats.iter().map(|it| html::caveat(&it.message)).collect::<String>()
}

/// Each section has an identifier, a title and its content.
fn page(root: &str, sections: &[(&str, &str, String)]) -> String {
    let title = escaped(&format!("Safety assessment of {root}"));
    let mut out = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{}\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<nav><ol>\n",
        symbols::STYLE
    );
    out.extend(sections.iter().map(|(id, title, _)| format!("<li><a href=\"#{id}\">{title}</a></li>\n")));
    out += "</ol></nav>\n";
    for ((id, title, content), number) in sections.iter().zip(1..) {
        out += &format!("<section id=\"{id}\">\n<h2>{number}. {title}</h2>\n{content}</section>\n");
    }
    out + "</body>\n</html>\n"
}
