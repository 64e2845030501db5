//! Sends the tasks of a study to Slurm as a job array, waits for them, and sends those again that were lost.

mod watch;

use std::fs::{File, TryLockError};
use std::ops::Range;
use std::path::PathBuf;

use faultnet_analysis::figures::counted;
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::watch::{Ending, Signals, Watch, tell};
use super::Work;
use super::folder::{Folder, Plan, STUDY, Study, encoded, problem, program};
use super::slurm::{self, Array, NO_FOLDER, NO_PROGRAM, Status};
use crate::cli::digest::short_digest;
use crate::cli::markup::plain;
use crate::cli::outcome::Stop;
use crate::cli::report::shown;
use crate::cli::session::Session;
use crate::project::{Frozen, Problem, normalised};

const USUAL_JOBS: u32 = 10;
const USUAL_RETRIES: u8 = 3;
const SCRIPT: &str = "job.sh";
/// The array that was submitted last.
const ARRAY: &str = "array.json";

pub(in crate::cli) struct Cluster {
    work: Work,
    begun: Option<Begun>,
}

/// A study whose inputs are frozen.
struct Begun {
    folder: Folder,
    name: String,
    program: PathBuf,
    jobs: usize,
    signals: Signals,
    /// Keeps a second run of the same study out.
    _lock: File,
}

/// As evenly as can be, and in runs.
fn shares(tasks: &[usize], jobs: usize) -> Vec<Vec<Range<usize>>> {
    let share = |job: usize| &tasks[job * tasks.len() / jobs..(job + 1) * tasks.len() / jobs];
    (0..jobs)
        .map(|job| share(job).chunk_by(|one, next| one + 1 == *next).map(|it| it[0]..it[0] + it.len()).collect())
        .collect()
}

impl Begun {
    /// The same command on the same inputs has the same folder, and so goes on where it stopped.
    fn new(session: &Session, work: &Work) -> Result<Begun, Problem> {
        slurm::check_commands()?;
        let study = encoded(&Study {
            program: program(),
            work: work.clone(),
            inputs: Frozen::new(&session.workspace, &session.files),
        })?;
        let snapshot = session.workspace.snapshot();
        let project = session.files.first().and_then(|it| snapshot.project(it.path(snapshot.db())));
        let usual = project
            .map_or_else(|| faultnet_analysis::Settings::default().output, |it| it.folder.join(&it.settings.output));
        let name = format!("faultnet-{}", short_digest(&study));
        let folder = Folder(normalised(work.placement().study_folder.as_ref().unwrap_or(&usual)).join(&name));
        let unwritable = |error| {
            problem(format!(
                "cannot write to {}: {error}. Name another folder with `--study-folder`.",
                folder.0.display()
            ))
        };
        let lock = std::fs::create_dir_all(&folder.0)
            .and_then(|()| File::create(folder.0.join("lock")))
            .map_err(unwritable)?;
        // Some shared file systems have no locks.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(problem(format!("this study is running already, in {}", folder.0.display())));
        }
        folder.write(STUDY, &study)?;
        folder.write(SCRIPT, slurm::SCRIPT.as_bytes())?;
        let (wanted, largest) = (work.placement().jobs.unwrap_or(USUAL_JOBS) as usize, slurm::largest_array());
        if largest == 0 {
            return Err(problem("this cluster takes no job arrays: its `MaxArraySize` is 0"));
        } else if wanted > largest {
            tell(&format!(
                "This cluster allows {} in an array, so the tasks are shared among that many.",
                counted(largest, "job")
            ));
        }
        let program =
            std::env::current_exe().map_err(|error| problem(format!("cannot tell where faultnet is: {error}")))?;
        Ok(Begun { folder, name, program, jobs: wanted.min(largest), signals: Signals::new(), _lock: lock })
    }

    fn submit(&self, work: &Work, batch: &Value, tasks: &[usize]) -> Result<Array, Problem> {
        let jobs = self.jobs.min(tasks.len());
        let bytes = encoded(&Plan { batch: batch.clone(), shares: shares(tasks, jobs) })?;
        let (plan, Folder(path)) = (format!("plan-{}", short_digest(&bytes)), &self.folder);
        self.folder.write(&format!("{plan}.json"), &bytes)?;
        let command = [path.join(SCRIPT).into(), path.into(), self.program.clone().into(), (&plan).into()];
        let array = Array::submit(work.placement(), [&self.name, &plan], jobs, command)?;
        tell(&format!(
            "Job array {} has {} in {}; the study is in {}",
            array.id,
            counted(tasks.len(), "task"),
            counted(jobs, "job"),
            shown(path)
        ));
        // Without this file, a later run would only send some tasks twice.
        _ = encoded(&array).and_then(|it| self.folder.write(ARRAY, &it));
        Ok(array)
    }

    /// The array of an earlier run that was killed, if that is still at work on this batch.
    fn running(&self, batch: &Value) -> Option<Array> {
        let array: Array = self.folder.read(ARRAY).ok()?;
        let is_of_batch = self.folder.read::<Plan>(&format!("{}.json", array.plan)).ok()?.batch == *batch;
        let is_at_work = |it: &Status| !it.is_over() && it.state != "COMPLETING";
        (is_of_batch && array.statuses().ok()?.iter().any(is_at_work)).then_some(array)
    }

    /// What trying again would not mend.
    fn lasting_fault(&self, statuses: &[Status]) -> Option<String> {
        let ended_with = |code: u32| statuses.iter().any(|it| it.code == code);
        if ended_with(NO_FOLDER) {
            let folder = self.folder.0.display();
            return Some(format!(
                "the nodes cannot see {folder}, or cannot write to it. Name a folder that they share with `--study-folder`."
            ));
        }
        ended_with(NO_PROGRAM)
            .then(|| format!("the nodes cannot run {}. Install faultnet where they see it.", self.program.display()))
    }

    /// How a job ended, with the first of what it said.
    fn loss(&self, array: &Array, statuses: &[Status]) -> String {
        let Some(status) = statuses.iter().find(|it| it.state != "COMPLETED") else {
            return format!(
                "job array {} has ended without their results, as it does if the nodes do not share the folder",
                array.id
            );
        };
        let log = std::fs::read_to_string(self.folder.0.join(format!("{}-{}.log", array.plan, status.index)))
            .unwrap_or_default();
        let said = log
            .lines()
            .find(|it| it.contains("error") || it.contains("not found"))
            .map(|it| format!(" ({})", plain(it)));
        let advice = match status.state.as_str() {
            "TIMEOUT" => "; raise `--time-limit` or `--jobs`",
            "OUT_OF_MEMORY" => "; ask for more with `--sbatch-option=--mem=SIZE`",
            _ => "",
        };
        format!("job {}_{} ended as {}{}{advice}", array.id, status.index, status.ending(), said.unwrap_or_default())
    }
}

impl Cluster {
    pub(super) fn new(work: Work) -> Cluster {
        Cluster { work, begun: None }
    }

    pub(super) fn run<T: DeserializeOwned>(
        &mut self,
        session: &mut Session,
        batch: Value,
        count: usize,
    ) -> Result<Vec<T>, Stop> {
        let begun =
            self.begun.take().map_or_else(|| Begun::new(session, &self.work), Ok).map_err(|it| session.fail(it))?;
        let begun = &*self.begun.insert(begun);
        let mut watch = Watch::new(&begun.folder, &batch, count, &begun.signals);
        watch.collect(session)?;
        if watch.missing().len() < count {
            tell(&format!("{} of {} were finished before.", count - watch.missing().len(), counted(count, "task")));
        }
        let (mut attempts, mut running) = (0, begun.running(&batch));
        while let missing @ [_, ..] = &watch.missing()[..] {
            attempts += u32::from(running.is_none());
            let array = running
                .take()
                .map_or_else(|| begun.submit(&self.work, &batch, missing), Ok)
                .map_err(|it| session.fail(it))?;
            let ending = watch.follow(session, &array);
            let has_cancelled = matches!(ending, Ok(Ending::Done)) || array.cancel().is_ok();
            let statuses = match ending? {
                Ending::Done => break,
                Ending::Over(statuses) => statuses,
                Ending::Refused(reason) => {
                    return Err(session.fail(problem(format!("Slurm will not start job array {}: {reason}", array.id))));
                }
                Ending::Interrupted => {
                    let fate = if has_cancelled { "is cancelled" } else { "could not be cancelled" };
                    tell(&format!(
                        "Job array {} {fate}. Finished tasks are kept, and the same command goes on with the rest.",
                        array.id
                    ));
                    return Err(Stop::Interrupted);
                }
            };
            let (left, is_last) =
                (watch.missing().len(), attempts > u32::from(self.work.placement().retries.unwrap_or(USUAL_RETRIES)));
            let lost =
                format!("{} of {} not finished: {}", left, counted(count, "task"), begun.loss(&array, &statuses));
            match begun.lasting_fault(&statuses).filter(|_| left == missing.len() || is_last) {
                Some(fault) => return Err(session.fail(problem(fault))),
                None if is_last => {
                    let tried = counted(attempts as usize, "attempt");
                    return Err(session.fail(problem(format!(
                        "after {tried}, {lost}. Finished tasks are kept, and the same command goes on with the rest."
                    ))));
                }
                None => tell(&format!("{lost}. They are sent again.")),
            }
        }
        Ok(watch.into_results())
    }
}
