//! The options of the commands of the safety assessment.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::studies::Draws;
use super::{Failure, System, TableFormat, tolerance};

/// What all of these commands ask about.
#[derive(Args)]
pub(in crate::cli) struct Subject {
    #[command(flatten)]
    pub(in crate::cli) system: System,
    #[command(flatten)]
    pub(in crate::cli) failure: Failure,
    /// Take a hazard that `faultnet fha` lists as the top, in place of the failed class
    #[arg(long, value_name = "NUMBER|TITLE", conflicts_with_all = ["failed", "component"])]
    pub(in crate::cli) hazard: Option<String>,
    /// The mission time, such as 10 or "2 years" [default: the first of `times` in faultnet.toml]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub(in crate::cli) time: Option<String>,
    /// The relative width at which an interval is good enough, where a figure is only bounded [default: 1e-3]
    #[arg(long, value_name = "SHARE", value_parser = tolerance, allow_hyphen_values = true)]
    pub(in crate::cli) tolerance: Option<f64>,
}

/// Which cut sets are listed. All are counted.
#[derive(Args, Default)]
pub(in crate::cli) struct Listing {
    /// List only the cut sets of at most this many events
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    pub(in crate::cli) order: Option<u32>,
    /// List this many cut sets: the likeliest, or with no numbers the smallest [default: 100]
    #[arg(long, value_name = "N")]
    pub(in crate::cli) top: Option<usize>,
}

#[derive(Args)]
pub(in crate::cli) struct Tree {
    #[command(flatten)]
    pub(in crate::cli) subject: Subject,
    /// The format [default: by the ending of FILE, else text]
    #[arg(long, value_enum)]
    pub(in crate::cli) format: Option<TreeFormat>,
    /// Write to this file in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub(in crate::cli) output: Option<PathBuf>,
}

#[derive(Args)]
pub(in crate::cli) struct CutSets {
    #[command(flatten)]
    pub(in crate::cli) subject: Subject,
    #[command(flatten)]
    pub(in crate::cli) listing: Listing,
    /// In text and CSV, list the importance of every event in place of the cut sets
    #[arg(long)]
    pub(in crate::cli) importance: bool,
    #[arg(long, value_enum, default_value_t)]
    pub(in crate::cli) format: TableFormat,
}

/// The FMEA or the FHA.
#[derive(Args)]
pub(in crate::cli) struct Worksheet {
    #[command(flatten)]
    pub(in crate::cli) subject: Subject,
    #[arg(long, value_enum, default_value_t)]
    pub(in crate::cli) format: TableFormat,
}

#[derive(Args)]
pub(in crate::cli) struct Fha {
    #[command(flatten)]
    pub(in crate::cli) worksheet: Worksheet,
    #[command(flatten)]
    pub(in crate::cli) draws: Draws,
}

#[derive(Args)]
pub(in crate::cli) struct Report {
    #[command(flatten)]
    pub(in crate::cli) subject: Subject,
    #[command(flatten)]
    pub(in crate::cli) draws: Draws,
    #[command(flatten)]
    pub(in crate::cli) listing: Listing,
    /// Write to this file in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub(in crate::cli) output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum TreeFormat {
    #[value(alias = "txt")]
    Text,
    Json,
    /// A drawing with the symbols of NUREG-0492
    Svg,
    /// Graphviz
    #[value(alias = "gv")]
    Dot,
    /// The Open-PSA Model Exchange Format, which SCRAM reads
    #[value(aliases = ["xml", "opsa"])]
    OpenPsa,
}
