//! Runs the independent tasks of a study, on this machine or on a cluster.
//!
//! A job on a cluster runs the same command on the frozen inputs, up to the point where that has its tasks.

mod cluster;
mod folder;
mod job;
mod slurm;

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::cluster::Cluster;
pub(super) use self::job::Job;
use super::arguments::studies::{Placement, Simulate, Site, Sweep, Uncertainty};
use super::outcome::Stop;
use super::report::Report;
use super::session::Session;

/// A command with all of its options that the tasks depend on.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Work {
    Sweep(Sweep),
    Uncertainty(Uncertainty),
    Simulate(Simulate),
}

pub(super) enum Farm {
    Local,
    Cluster(Box<Cluster>),
    Job(Job),
}

impl Work {
    fn placement(&self) -> &Placement {
        match self {
            Work::Sweep(it) => &it.placement,
            Work::Uncertainty(it) => &it.placement,
            Work::Simulate(it) => &it.placement,
        }
    }
}

impl Farm {
    pub(super) fn new(session: &mut Session, work: &Work, job: Option<Job>) -> Result<Farm, Stop> {
        const MOST_THREADS: u32 = 1024;
        let Placement { on, jobs, partition, account, time_limit, sbatch_option, study_folder, retries } =
            work.placement();
        if let Some(job) = job {
            return Ok(Farm::Job(job));
        } else if *on == Site::Slurm {
            return Ok(Farm::Cluster(Box::new(Cluster::new(work.clone()))));
        }
        let is_for_slurm = [partition, account, time_limit].iter().any(|it| it.is_some());
        if is_for_slurm || !sbatch_option.is_empty() || study_folder.is_some() || retries.is_some() {
            return Err(session.usage("the options for a cluster need `--on slurm`"));
        }
        if let Some(threads) = jobs {
            _ = rayon::ThreadPoolBuilder::new().num_threads(*threads.min(&MOST_THREADS) as usize).build_global();
        }
        Ok(Farm::Local)
    }

    /// The result of each of `count` tasks, in order. `work` gives those of some tasks, and may add reports. `batch` tells
    /// these tasks from others of the same study.
    pub(super) fn run<T: Serialize + DeserializeOwned>(
        &mut self,
        session: &mut Session,
        batch: &impl Serialize,
        count: usize,
        mut work: impl FnMut(&mut Session, Range<usize>) -> Result<Vec<T>, Stop>,
    ) -> Result<Vec<T>, Stop> {
        let known = session.reports.len();
        let results = match self {
            Farm::Local => work(session, 0..count),
            Farm::Cluster(cluster) => cluster.run(session, serde_json::json!(batch), count),
            Farm::Job(job) => return Err(job.serve(session, work)),
        };
        // Their order must not depend on how the tasks were shared out.
        session.reports[known..].sort_by_cached_key(Report::identity);
        results
    }
}
