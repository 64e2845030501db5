//! The sections of the report that are pictures.

use faultnet_analysis::safety::{FaultTree, SafetyReport};

use super::html::{caveat, paragraph};
use crate::cli::markup::escaped;
use crate::cli::plot;
use crate::cli::safety::tree::drawing::{Drawing, Picture};
use crate::cli::safety::tree::nodes;
use crate::cli::safety::tree::sheets::Room;

/// What a page of A4 or Letter holds at the scale that `style.css` prints at.
const PAGE: Room = Room { columns: 6, height: 1000 };
const MOST_SHEETS: usize = 2000;

fn framed(class: &str, Picture { elements, width, height }: Picture) -> String {
    format!(
        "<svg class=\"tree {class}\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n{elements}</svg>\n"
    )
}

pub(super) fn tree(tree: &FaultTree) -> String {
    let drawing = Drawing::new(tree, PAGE);
    let count = drawing.sheet_count();
    let sheets =
        if count > 1 { format!(" The tree takes {count} sheets, which the triangles join.") } else { String::new() };
    let mut out = paragraph(&format!("Top: {}. Size: {}.{sheets}", tree.heading.top, nodes::size(tree)));
    out.extend(nodes::inexactness(tree).map(|it| caveat(&it)));
    if count > MOST_SHEETS {
        out += &caveat(&format!(
            "Only the first {MOST_SHEETS} sheets are here, which is a fixed limit. `faultnet tree` writes the whole tree."
        ));
    }
    out += &framed("legend", drawing.legend(PAGE.columns));
    out += "<div class=\"sheets\">\n";
    out.extend(drawing.pictures().take(MOST_SHEETS).map(|it| framed("sheet", it)));
    out + "</div>\n"
}

pub(super) fn unreliability(report: &SafetyReport) -> String {
    let heading = &report.tree.heading;
    if report.unreliability.len() < 2 {
        return paragraph(
            "There is no curve. It needs rates and a mission time, and a model for which it can be computed.",
        );
    }
    let (times, band): (Vec<f64>, Vec<[f64; 2]>) = report.unreliability.iter().copied().unzip();
    let is_bounded = band.iter().any(|[low, high]| low < high);
    let line = plot::Line {
        name: if is_bounded { "upper bound" } else { "unreliability" }.into(),
        points: band.iter().map(|[_, high]| *high).collect(),
        band: if is_bounded { band } else { Vec::new() },
    };
    let shading = if is_bounded { " The true value lies in the shaded band." } else { "" };
    let words = format!("The probability that the top has come about by each time.{shading}");
    let picture = plot::svg("", [&format!("time ({})", heading.time_unit), "unreliability"], &times, false, &[line]);
    format!(
        "{}<div class=\"plot\" role=\"img\" aria-label=\"{}\">{picture}</div>\n",
        paragraph(&words),
        escaped(&words)
    )
}
