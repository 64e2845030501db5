//! One job of an array, on a node of the cluster.

use std::ops::Range;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Work;
use super::folder::{Folder, Piece, Plan, STUDY, SentReport, Study, encoded, problem, program};
use crate::cli::arguments::studies::Task;
use crate::cli::outcome::Stop;
use crate::cli::session::Session;

/// A job writes its results in about this many pieces, so that little is lost if it is killed.
const PIECES: usize = 8;

pub(in crate::cli) struct Job {
    folder: Folder,
    batch: Value,
    share: Vec<Range<usize>>,
}

impl Job {
    /// Gives the session the frozen inputs.
    pub(in crate::cli) fn open(session: &mut Session, task: &Task) -> Result<(Work, Job), Stop> {
        let folder = Folder(task.folder.clone());
        let study: Study = folder.read(STUDY).map_err(|it| session.fail(it))?;
        let Plan { batch, shares } = folder.read(&format!("{}.json", task.plan)).map_err(|it| session.fail(it))?;
        if study.program != program() {
            return Err(session.fail(problem(format!(
                "the study was begun by {}, and this is {}",
                study.program,
                program()
            ))));
        }
        ((session.workspace, session.files), session.is_frozen) = (study.inputs.thaw(), true);
        Ok((study.work, Job { folder, batch, share: shares.into_iter().nth(task.index).unwrap_or_default() }))
    }

    pub(in crate::cli) fn batch<T: DeserializeOwned>(&self, session: &mut Session) -> Result<T, Stop> {
        serde_json::from_value(self.batch.clone())
            .map_err(|error| session.fail(problem(format!("the plan is damaged: {error}"))))
    }

    pub(in crate::cli) fn serve<T: Serialize>(
        &self,
        session: &mut Session,
        mut work: impl FnMut(&mut Session, Range<usize>) -> Result<Vec<T>, Stop>,
    ) -> Stop {
        let length = (self.share.iter().map(Range::len).sum::<usize>() / PIECES).max(rayon::current_num_threads());
        let (known, done) = (session.reports.len(), self.folder.pieces(&self.batch));
        let pieces = self
            .share
            .iter()
            .flat_map(|all| all.clone().step_by(length).map(|first| first..all.end.min(first + length)));
        for tasks in pieces.filter(|it| !done.contains(it)) {
            let results = work(session, tasks.clone()).ok();
            let piece =
                Piece { results, reports: session.reports[known..].iter().cloned().map(SentReport::new).collect() };
            match encoded(&piece).and_then(|bytes| self.folder.write(&Folder::piece_name(&self.batch, &tasks), &bytes))
            {
                Err(problem) => return session.fail(problem),
                Ok(()) if piece.results.is_none() => return Stop::Failed,
                Ok(()) => {}
            }
        }
        Stop::Served
    }
}
