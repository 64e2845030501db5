//! The options of the commands that are lists of independent tasks.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use faultnet_analysis::study::{MEASURES, Sampling};
use serde::{Deserialize, Serialize};

use super::{Failure, PlainFormat, System, TableFormat, tolerance};

/// Where a study runs. None of it changes the result.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Where it runs")]
pub(in crate::cli) struct Placement {
    /// This machine, or a cluster through `sbatch`
    #[arg(long, value_enum, default_value_t)]
    pub(in crate::cli) on: Site,
    /// The size of the job array, or on this machine the number of threads [default: 10, or all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub(in crate::cli) jobs: Option<u32>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME")]
    pub(in crate::cli) partition: Option<String>,
    /// Slurm's account
    #[arg(long, value_name = "NAME")]
    pub(in crate::cli) account: Option<String>,
    /// The time limit of each job, as Slurm writes it, such as 30 or 1-12:00:00
    #[arg(long, value_name = "TIME")]
    pub(in crate::cli) time_limit: Option<String>,
    /// Any other option of `sbatch`, such as --sbatch-option=--mem=8G
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    pub(in crate::cli) sbatch_option: Vec<String>,
    /// A folder that the nodes can see, for the frozen inputs and the finished tasks [default: the project's output folder]
    #[arg(long, value_name = "FOLDER")]
    pub(in crate::cli) study_folder: Option<PathBuf>,
    /// How often a task that is killed or lost is run again [default: 3]
    #[arg(long, value_name = "N")]
    pub(in crate::cli) retries: Option<u8>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(in crate::cli) enum Site {
    #[default]
    Local,
    Slurm,
}

#[derive(Args)]
pub(in crate::cli) struct Task {
    pub(in crate::cli) folder: PathBuf,
    /// The name of the job array's plan
    pub(in crate::cli) plan: String,
    pub(in crate::cli) index: usize,
}

/// Which values are drawn, and how often.
#[derive(Args, Clone, Serialize, Deserialize)]
pub(in crate::cli) struct Draws {
    /// A symbol or an event with lognormal(MEDIAN, ERROR_FACTOR), uniform(A, B), loguniform(A, B) or gamma(SHAPE, RATE)
    #[arg(long, value_name = "NAME=DISTRIBUTION")]
    pub(in crate::cli) uncertain: Vec<String>,
    /// Give every other rate a lognormal distribution about its value, with this 95th percentile over the median
    #[arg(long, value_name = "FACTOR")]
    pub(in crate::cli) error_factor: Option<f64>,
    /// [default: 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(Sampling::FEWEST_SAMPLES as i64..=Sampling::MOST_SAMPLES as i64))]
    pub(in crate::cli) samples: Option<u32>,
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// Sample this measure, however long it takes; the first one gets the drivers [default: those that suit the model]
    #[arg(long, value_name = "KEY", value_parser = MEASURES)]
    pub(in crate::cli) measure: Vec<String>,
}

#[derive(Args, Clone, Serialize, Deserialize)]
pub(in crate::cli) struct Uncertainty {
    #[command(flatten)]
    pub(in crate::cli) system: System,
    #[command(flatten)]
    pub(in crate::cli) failure: Failure,
    #[command(flatten)]
    pub(in crate::cli) draws: Draws,
    /// The mission time, such as 10 or "2 years" [default: the first of `times` in faultnet.toml]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub(in crate::cli) time: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    #[serde(skip)]
    pub(in crate::cli) format: TableFormat,
    #[command(flatten)]
    #[serde(skip)]
    pub(in crate::cli) placement: Placement,
}

#[derive(Args, Clone, Serialize, Deserialize)]
pub(in crate::cli) struct Sweep {
    #[command(flatten)]
    pub(in crate::cli) system: System,
    #[command(flatten)]
    pub(in crate::cli) failure: Failure,
    /// A symbol, or an event or out propagation such as `Fault`, `cpu.Fault` or `Hardware.Fault`, and its range
    #[arg(long, value_name = "NAME=FROM..TO")]
    pub(in crate::cli) vary: String,
    /// The number of values, both ends included
    #[arg(long, value_name = "N", default_value_t = 11, value_parser = clap::value_parser!(u16).range(2..=1000))]
    pub(in crate::cli) steps: u16,
    /// Space the values by equal factors
    #[arg(long)]
    pub(in crate::cli) log: bool,
    /// A mission time at which to follow the unreliability too
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub(in crate::cli) time: Vec<String>,
    /// The relative width at which an interval is good enough, where a figure is only bounded [default: 1e-3]
    #[arg(long, value_name = "SHARE", value_parser = tolerance, allow_hyphen_values = true)]
    pub(in crate::cli) tolerance: Option<f64>,
    #[arg(long, value_enum, default_value_t)]
    pub(in crate::cli) format: SweepFormat,
    /// Write to this file in place of stdout
    #[arg(short, long, value_name = "FILE")]
    #[serde(skip)]
    pub(in crate::cli) output: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    pub(in crate::cli) placement: Placement,
}

#[derive(Args, Clone, Serialize, Deserialize)]
pub(in crate::cli) struct Simulate {
    #[command(flatten)]
    pub(in crate::cli) system: System,
    #[command(flatten)]
    pub(in crate::cli) failure: Failure,
    /// The condition, such as "cpu.error = error:Failed" [default: the failed class]
    #[arg(long, value_name = "EXPR", conflicts_with_all = ["failed", "component"])]
    pub(in crate::cli) reach: Option<String>,
    /// The time bound, such as 1000 or "65 sec"
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    pub(in crate::cli) within: String,
    /// How a SLIM model chooses its delays
    #[arg(long, default_value = "progressive", value_parser = faultnet_sim::Strategy::NAMES)]
    pub(in crate::cli) strategy: String,
    /// The error of the estimate [default: 0.01, or with --rare a relative 0.05]
    #[arg(long, value_name = "E")]
    pub(in crate::cli) epsilon: Option<f64>,
    /// The probability that the error is larger
    #[arg(long, value_name = "D", default_value_t = 0.05)]
    pub(in crate::cli) delta: f64,
    /// Use importance sampling, and stop at a relative error
    #[arg(long)]
    pub(in crate::cli) rare: bool,
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// Print one run that reaches the condition
    #[arg(long)]
    pub(in crate::cli) trace: bool,
    #[arg(long, value_enum, default_value_t)]
    pub(in crate::cli) format: PlainFormat,
    #[command(flatten)]
    #[serde(skip)]
    pub(in crate::cli) placement: Placement,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub(in crate::cli) enum SweepFormat {
    #[default]
    Text,
    Json,
    Csv,
    Svg,
}
