//! Slurm, through `sbatch`, `squeue`, `scancel` and `scontrol`. No shell reads anything that a user has written.

use std::ffi::OsString;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use super::folder::problem;
use crate::cli::arguments::studies::Placement;
use crate::cli::markup::plain;
use crate::project::Problem;

/// Takes the study's folder, the program and the name of the plan as its arguments.
pub(super) const SCRIPT: &str = r#"#!/bin/sh
cd "$1" && [ -r "$3.json" ] && [ -w . ] || exit 97
[ -x "$2" ] || exit 98
export RAYON_NUM_THREADS="${SLURM_CPUS_PER_TASK:-1}"
exec "$2" task . "$3" "$SLURM_ARRAY_TASK_ID" >"$3-$SLURM_ARRAY_TASK_ID.log" 2>&1
"#;
pub(super) const NO_FOLDER: u32 = 97;
pub(super) const NO_PROGRAM: u32 = 98;

/// Slurm's default for `MaxArraySize`.
const USUAL_ARRAY_SIZE: usize = 1001;
/// The states that a job does not leave.
const ENDS: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];
/// The states and reasons of a job that has failed to start, and waits for somebody to release it.
const HOLDS: [&str; 4] = ["SPECIAL_EXIT", "REQUEUE_HOLD", "launch failed", "JobHoldMaxRequeue"];
/// Parts of the reasons for which a job stays pending as long as it asks for what it does.
const REFUSALS: [&str; 9] = [
    "PartitionTimeLimit",
    "PartitionConfig",
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "AccountNotAllowed",
    "QOSNotAllowed",
    "PerJob",
];

/// A job array.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Array {
    pub(super) id: u64,
    cluster: Option<String>,
    /// Slurm uses a number again, so a job is also known by this.
    name: String,
    pub(super) plan: String,
}

/// What `squeue` says of one job of an array.
#[derive(Debug, PartialEq)]
pub(super) struct Status {
    pub(super) index: String,
    pub(super) state: String,
    pub(super) code: u32,
    pub(super) signal: u32,
    pub(super) reason: String,
}

impl Status {
    /// With the name of its job.
    fn parse(line: &str) -> Option<(&str, Status)> {
        let [name, index, state, exit, ref reason @ ..] = Vec::from_iter(line.split_whitespace())[..] else {
            return None;
        };
        // Older versions print the status as `wait` gives it.
        let (code, signal) = match exit.split_once(':') {
            Some((code, signal)) => (code.parse().ok()?, signal.parse().ok()?),
            None => exit.parse().map_or((0, 0), |it: u32| (it >> 8 & 0xff, it & 0x7f)),
        };
        Some((name, Status { index: index.into(), state: state.into(), code, signal, reason: reason.join(" ") }))
    }

    pub(super) fn is_over(&self) -> bool {
        ENDS.contains(&self.state.as_str()) || HOLDS.iter().any(|it| self.state == *it || self.reason.contains(it))
    }

    pub(super) fn is_refused(&self) -> bool {
        self.state == "PENDING" && REFUSALS.iter().any(|it| self.reason.contains(it))
    }

    /// Such as `FAILED with exit code 1`.
    pub(super) fn ending(&self) -> String {
        match (self.code, self.signal) {
            (0, 0) => self.state.clone(),
            (_, 0) => format!("{} with exit code {}", self.state, self.code),
            _ => format!("{} by signal {}", self.state, self.signal),
        }
    }
}

/// Its output, or why it failed.
fn call(program: &str, arguments: impl IntoIterator<Item = OsString>) -> Result<String, String> {
    let mut command = Command::new(program);
    // These would change what is printed, which jobs are meant, or when the command returns.
    let is_harmful = |name: &str| name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT";
    std::env::vars_os()
        .filter(|(name, _)| name.to_str().is_some_and(is_harmful))
        .for_each(|(name, _)| _ = command.env_remove(name));
    // Ctrl-C must not end `sbatch` before it has told the number of the job.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    match command.args(arguments).stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
        Ok(output) => Err(format!("`{program}` has refused: {}", plain(&String::from_utf8_lossy(&output.stderr)))),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(format!(
            "there is no `{program}` on the PATH. Run this where jobs are submitted, or leave out `--on slurm`."
        )),
        Err(error) => Err(format!("cannot run `{program}`: {error}")),
    }
}

pub(super) fn check_commands() -> Result<(), Problem> {
    ["sbatch", "squeue"].into_iter().try_for_each(|it| call(it, ["--version".into()]).map(drop)).map_err(problem)
}

fn array_size_in(configuration: &str) -> usize {
    let number =
        |text: &str| text.trim_start_matches([' ', '=']).split(|it: char| !it.is_ascii_digit()).next()?.parse().ok();
    let value = |key: &str| number(configuration.split_once(key)?.1);
    value("MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE).min(value("max_array_tasks").unwrap_or(usize::MAX))
}

/// The most jobs in one array, whose indices start at 0.
pub(super) fn largest_array() -> usize {
    array_size_in(&call("scontrol", ["show", "config"].map(Into::into)).unwrap_or_default())
}

impl Array {
    /// `command` is the script with its arguments.
    pub(super) fn submit(
        placement: &Placement,
        [name, plan]: [&str; 2],
        jobs: usize,
        command: [OsString; 4],
    ) -> Result<Array, Problem> {
        let named =
            [("partition", &placement.partition), ("account", &placement.account), ("time", &placement.time_limit)];
        let named = named.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value.as_ref()?)));
        let own = [
            "--parsable".into(),
            "--no-requeue".into(),
            format!("--job-name={name}"),
            format!("--array=0-{}", jobs - 1),
        ];
        let options =
            ["--output=/dev/null".into()].into_iter().chain(placement.sbatch_option.clone()).chain(named).chain(own);
        let answer = call("sbatch", options.map(OsString::from).chain(command)).map_err(problem)?;
        let mut parts = answer.lines().last().unwrap_or_default().trim().split(';');
        match parts.next().and_then(|it| it.parse().ok()) {
            Some(id) => Ok(Array { id, cluster: parts.next().map(Into::into), name: name.into(), plan: plan.into() }),
            None => Err(problem(format!("`sbatch` gave no number of a job: {}", plain(&answer)))),
        }
    }

    fn call(&self, program: &str, arguments: &[&str]) -> Result<String, String> {
        let cluster = self.cluster.iter().map(|it| format!("--clusters={it}").into());
        call(program, cluster.chain(arguments.iter().map(OsString::from)))
    }

    /// Slurm forgets a job some minutes after its end.
    pub(super) fn statuses(&self) -> Result<Vec<Status>, String> {
        let (format, jobs) =
            ("--Format=Name:40,ArrayTaskID:20,State:20,exit_code:20,Reason:100", format!("--jobs={}", self.id));
        match self.call("squeue", &["--noheader", "--array", "--all", "--states=all", format, &jobs]) {
            Ok(lines) => Ok(lines
                .lines()
                .filter_map(Status::parse)
                .filter(|(name, _)| *name == self.name)
                .map(|(_, it)| it)
                .collect()),
            Err(message) if message.contains("Invalid job id") => Ok(Vec::new()),
            Err(message) => Err(message),
        }
    }

    pub(super) fn cancel(&self) -> Result<(), String> {
        self.call("scancel", &[&format!("--name={}", self.name), &self.id.to_string()]).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::{Status, array_size_in};

    #[test]
    fn both_ways_to_print_an_exit_code_are_read() {
        let ending = |line: &str| Status::parse(line).unwrap().1.ending();
        assert_eq!(ending("study 3 FAILED 24832 NonZeroExitCode"), "FAILED with exit code 97");
        assert_eq!(ending("study 3 FAILED 97:0 NonZeroExitCode"), "FAILED with exit code 97");
        assert_eq!(ending("study 3 CANCELLED 0:9 None"), "CANCELLED by signal 9");
    }

    #[test]
    fn a_job_that_may_still_run_is_waited_for() {
        let status = |words: &str| Status::parse(&format!("study 0 {words}")).unwrap().1;
        for words in [
            "PENDING 0 Resources",
            "SUSPENDED 0 None",
            "COMPLETING 0 None",
            "REQUEUED 0 None",
            "PENDING 0 QOSMaxJobsPerUserLimit",
        ] {
            assert!(!status(words).is_over() && !status(words).is_refused(), "{words}");
        }
        assert!(
            status("OUT_OF_MEMORY 253 OutOfMemory").is_over()
                && status("PENDING 0 launch failed requeued held").is_over()
        );
        assert!(status("PENDING 0 QOSMaxWallDurationPerJobLimit").is_refused());
    }

    #[test]
    fn an_array_keeps_to_both_limits() {
        assert_eq!(
            array_size_in("MaxArraySize            = 500\nSchedulerParameters = defer,max_array_tasks=40,x=1\n"),
            40
        );
        assert_eq!([array_size_in("MaxArraySize = 0\n"), array_size_in("")], [0, 1001]);
    }
}
