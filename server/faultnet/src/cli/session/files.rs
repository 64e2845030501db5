//! Reads the files that the paths on the command line stand for.

use std::path::PathBuf;

use faultnet_analysis::Snapshot;
use faultnet_model::file_diagnostics;

use super::Session;
use crate::cli::arguments::System;
use crate::cli::outcome::Stop;
use crate::project::{self, CONFIG_FILE, Problem};

impl Session {
    /// The source files that paths stand for.
    pub(in crate::cli) fn sources(&mut self, paths: &[PathBuf]) -> Result<Vec<PathBuf>, Stop> {
        let mut sources = Vec::new();
        for written in paths {
            let path = project::normalised(written);
            let folder = if path.ends_with(CONFIG_FILE) && path.is_file() {
                path.parent()
            } else {
                Some(path.as_path()).filter(|it| it.is_dir())
            };
            let found = match folder {
                Some(folder) => {
                    project::discover(folder, None).into_iter().filter(|it| project::is_source(it)).collect()
                }
                None if path.exists() => vec![path],
                None => return Err(self.usage(format!("{} does not exist", written.display()))),
            };
            if found.is_empty() {
                return Err(self.usage(format!("there is no .aadl file in {}", written.display())));
            }
            sources.extend(found);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        sources.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(sources)
    }

    /// With `context`, also reads the rest of their projects. With no project, the files beside a named one are read
    /// if it names something that it does not declare.
    pub(in crate::cli) fn load(&mut self, paths: &[PathBuf], context: bool) -> Result<(), Stop> {
        let sources = self.sources(paths)?;
        self.workspace.load(sources.clone());
        self.files = sources.iter().filter_map(|path| self.workspace.files.get(path).copied()).collect();
        if context {
            let projects = self
                .workspace
                .configs
                .keys()
                .filter_map(|config| config.parent())
                .flat_map(|folder| project::discover(folder, None));
            let own = |path: &PathBuf| {
                path.ancestors()
                    .map(|it| it.join(CONFIG_FILE))
                    .find(|it| it.is_file())
                    .is_some_and(|it| self.workspace.configs.contains_key(&it))
            };
            self.workspace.load(projects.filter(own).collect());
            let is_lone = |path: &&PathBuf| {
                path.is_file() && self.workspace.snapshot().project(&project::normalised(path)).is_none()
            };
            let lone: Vec<PathBuf> = paths.iter().filter(is_lone).map(|it| project::normalised(it)).collect();
            let lacks = |path: &&PathBuf| {
                self.workspace.files.get(*path).is_some_and(|&file| {
                    file_diagnostics(&self.workspace.database, file).iter().any(|it| it.code.name == "unresolved-name")
                })
            };
            let beside = lone
                .iter()
                .filter(lacks)
                .filter_map(|path| path.parent())
                .flat_map(|folder| project::discover(folder, Some(1)))
                .collect();
            self.workspace.load(beside);
            let snapshot = self.workspace.snapshot();
            let problems: Vec<Problem> =
                self.workspace.configs.values().flat_map(|config| config.all_problems(&snapshot)).collect();
            problems.into_iter().for_each(|problem| self.problem(problem));
        }
        let unreadable: Vec<Problem> =
            sources.iter().filter_map(|path| self.workspace.unreadable.get(path)).cloned().collect();
        unreadable.into_iter().for_each(|problem| self.problem(problem));
        Ok(())
    }

    /// Loads what a command on a system needs, and stops if any of it cannot be read.
    pub(in crate::cli) fn open(&mut self, system: &System) -> Result<Snapshot, Stop> {
        if !self.is_frozen {
            self.load(&system.paths, true)?;
        }
        if self.has_failed() { Err(Stop::Failed) } else { Ok(self.workspace.snapshot()) }
    }
}
