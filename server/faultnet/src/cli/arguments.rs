//! The commands and their options.

pub(super) mod safety;
pub(super) mod studies;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use faultnet_analysis::EffortLimits;
use serde::{Deserialize, Serialize};

#[derive(Parser)]
#[command(
    name = "faultnet",
    version,
    about = "Checks AADL error models, computes their dependability, and makes their safety assessment"
)]
#[command(
    after_help = "Examples:\n  faultnet check models/\n  faultnet solve models/ --time 1000\n\nExit status: 0 done, 1 the model has errors or cannot be evaluated, 2 wrong usage."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run the language server on stdin and stdout
    Lsp {
        /// Accepted for clients that always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Check models against the language and the modelling guidelines
    #[command(after_help = "Examples:\n  faultnet check .\n  faultnet check models/ --deny warnings --format json")]
    Check(Check),
    /// List the iterations of a system, with the size and the validation of each net
    #[command(after_help = "Example:\n  faultnet iterations models/ --root Plant::Line.impl")]
    Iterations(Iterations),
    /// Write the Petri net or the Markov chain of a system
    #[command(after_help = "Examples:\n  faultnet net models/ --iteration 2 --format dot -o net.dot")]
    Net(Net),
    /// Compute availability, reliability, safety and mean times
    #[command(
        after_help = "Examples:\n  faultnet solve models/ --time 1000 --time \"1 year\"\n  faultnet solve models/ --set lambda=2e-4 --format json\n  faultnet solve models/ --root Line.simplex --root Line.duplex"
    )]
    Solve(Solve),
    /// Solve a system for a range of one rate or probability
    #[command(
        after_help = "Examples:\n  faultnet sweep models/ --vary lambda=1e-6..1e-3 --log\n  faultnet sweep models/ --vary gps.Fail=1e-5..1e-3 --format svg -o gps.svg"
    )]
    Sweep(studies::Sweep),
    /// Draw the rates from their distributions, and give the mean and the percentiles of each measure
    #[command(
        after_help = "Examples:\n  faultnet uncertainty models/ --time 10 --error-factor 3\n  faultnet uncertainty models/ --uncertain 'cpu.Fault=lognormal(1e-5, 10)' --on slurm --jobs 20"
    )]
    Uncertainty(studies::Uncertainty),
    /// Estimate the probability of reaching a condition within a time, by random runs
    #[command(
        after_help = "Examples:\n  faultnet simulate models/ --within 1000 --rare\n  faultnet simulate gps.slim --reach \"gps.error = error:hot\" --within \"2 hour\" --strategy asap --trace"
    )]
    Simulate(studies::Simulate),
    /// Write the fault tree of a system or of a hazard
    #[command(
        after_help = "Examples:\n  faultnet tree models/ --time 10\n  faultnet tree models/ --hazard 2 -o tree.svg\n  faultnet tree models/ --time 10 --format open-psa -o tree.xml"
    )]
    Tree(safety::Tree),
    /// Count and list the minimal cut sets, with the importance of each event
    #[command(
        after_help = "Examples:\n  faultnet cut-sets models/ --time 10 --order 2\n  faultnet cut-sets models/ --time 10 --importance --format csv"
    )]
    CutSets(safety::CutSets),
    /// List what each basic event does alone (failure modes and effects analysis)
    #[command(after_help = "Example:\n  faultnet fmea models/ --format csv > fmea.csv")]
    Fmea(safety::Worksheet),
    /// List the hazards, and whether each meets its objective (functional hazard assessment)
    #[command(after_help = "Example:\n  faultnet fha models/ --time 10")]
    Fha(safety::Fha),
    /// Write the whole safety assessment as one HTML file
    #[command(after_help = "Example:\n  faultnet report models/ --time 10 -o report.html")]
    Report(safety::Report),
    /// Run one job of a study on a cluster
    #[command(hide = true)]
    Task(studies::Task),
    /// Format models in place
    #[command(after_help = "Examples:\n  faultnet fmt models/\n  faultnet fmt models/ --check")]
    Fmt(Fmt),
    /// Print a script that completes faultnet's arguments in a shell
    #[command(
        after_help = "Example:\n  faultnet completions bash > ~/.local/share/bash-completion/completions/faultnet"
    )]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub(super) fn wants_json(&self) -> bool {
        match self {
            Command::Check(it) => it.format == CheckFormat::Json,
            Command::Iterations(it) => it.format == PlainFormat::Json,
            Command::Net(it) => it.format == Some(NetFormat::Json) && it.output.is_none(),
            Command::Simulate(it) => it.format == PlainFormat::Json,
            Command::Solve(it) => it.format == TableFormat::Json,
            Command::Sweep(it) => it.format == studies::SweepFormat::Json && it.output.is_none(),
            Command::Uncertainty(it) => it.format == TableFormat::Json,
            Command::Tree(it) => it.format == Some(safety::TreeFormat::Json),
            Command::CutSets(it) => it.format == TableFormat::Json,
            Command::Fmea(it) | Command::Fha(safety::Fha { worksheet: it, .. }) => it.format == TableFormat::Json,
            Command::Lsp { .. }
            | Command::Task(_)
            | Command::Report(_)
            | Command::Fmt(_)
            | Command::Completions { .. } => false,
        }
    }

    /// Whether the command is run for a result, which its warnings must not bury.
    pub(super) fn groups_warnings(&self) -> bool {
        !matches!(self, Command::Check(_) | Command::Iterations(_) | Command::Fmt(_))
    }

    /// Whether stdout carries colours, which are then dropped unless it is a terminal that wants them.
    pub(super) fn is_coloured(&self) -> bool {
        matches!(self, Command::Check(it) if it.format == CheckFormat::Text)
    }
}

#[derive(Args, Clone, Serialize, Deserialize)]
pub(super) struct System {
    /// Files or folders
    #[serde(skip)]
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// The system implementation; needed only if several can be meant
    #[arg(long, value_name = "PKG::TYPE.IMPL")]
    pub(super) root: Vec<String>,
    /// The iteration to take in place of the whole model
    #[arg(long, value_name = "K")]
    pub(super) iteration: Option<u32>,
    /// Give a symbol a value, over that in faultnet.toml
    #[arg(long, value_name = "NAME=VALUE")]
    pub(super) set: Vec<String>,
    /// Read every EMV2 value as a probability, whatever its distribution, and leave out repair, as OSATE does
    #[arg(long)]
    pub(super) as_probabilities: bool,
}

/// What counts as a failure.
#[derive(Args, Clone, Serialize, Deserialize)]
pub(super) struct Failure {
    /// A state or an out propagation that counts as failed, such as Lost, feed or 'feed{Loss}' [default: the failed
    /// states, else the out propagations]
    #[arg(long, value_name = "NAME")]
    pub(super) failed: Vec<String>,
    /// Measure this component in place of the system
    #[arg(long, value_name = "PATH")]
    pub(super) component: Option<String>,
}

impl Failure {
    pub(super) fn question(&self) -> faultnet_analysis::Question {
        faultnet_analysis::Question {
            failed: self.failed.clone(),
            component: self.component.clone(),
            ..Default::default()
        }
    }
}

#[derive(Args)]
pub(super) struct Fmt {
    /// Files or folders
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Change nothing; exit with status 1 if a file would change
    #[arg(long)]
    pub(super) check: bool,
}

#[derive(Args)]
pub(super) struct Check {
    /// Files or folders
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Only parse
    #[arg(long)]
    pub(super) syntax_only: bool,
    /// Exit with status 1 on warnings too
    #[arg(long, value_parser = ["warnings"])]
    pub(super) deny: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: CheckFormat,
}

#[derive(Args)]
pub(super) struct Iterations {
    #[command(flatten)]
    pub(super) system: System,
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: PlainFormat,
}

#[derive(Args)]
pub(super) struct Net {
    #[command(flatten)]
    pub(super) system: System,
    #[command(flatten)]
    pub(super) failure: Failure,
    /// The format [default: by the ending of FILE, else dot]
    #[arg(long, value_enum)]
    pub(super) format: Option<NetFormat>,
    /// Write to this file in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Solve {
    #[command(flatten)]
    pub(super) system: System,
    #[command(flatten)]
    pub(super) failure: Failure,
    /// A mission time, in the project's unit or with one, such as 1000 or "2 years"
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub(super) time: Vec<String>,
    /// Solve the whole chain, without lumping and in one piece
    #[arg(long)]
    pub(super) no_reductions: bool,
    /// Rank the rates by their effect however large the model is, and list them all
    #[arg(long)]
    pub(super) sensitivities: bool,
    /// The relative width at which an interval is good enough, where a figure is only bounded [default: 1e-3]
    #[arg(long, value_name = "SHARE", value_parser = tolerance, allow_hyphen_values = true)]
    pub(super) tolerance: Option<f64>,
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: TableFormat,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum CheckFormat {
    #[default]
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub(super) enum PlainFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum TableFormat {
    #[default]
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum NetFormat {
    Dot,
    Svg,
    Json,
    /// GreatSPN and Storm; keeps symbolic rates
    Pnpro,
    /// ISO/IEC 15909-2
    Pnml,
    StormPnml,
    Pipe,
    /// ADAPT
    Xmi,
    Surf2,
    /// The Markov chain
    Prism,
    /// The Markov chain, for Storm
    Drn,
}

fn tolerance(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|it| EffortLimits::is_tolerance(*it));
    number.ok_or_else(|| format!("this must be {}", EffortLimits::TOLERANCES))
}
