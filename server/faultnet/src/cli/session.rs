//! One run of a command: its files, its root and settings, and what it has to report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use faultnet_ide::{Evaluation, Settings, Snapshot};
use faultnet_model::dependability::Number;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{File, Key, Root, file_diagnostics, listed, nearest_name};

use super::Stop;
use super::arguments::System;
use super::report::{Report, shown};
use crate::project::{self, CONFIG_FILE, Problem, Workspace};

#[derive(Default)]
pub(super) struct Session {
    pub(super) workspace: Workspace,
    /// The files that the user named, directly or by their folder. The others are only libraries.
    pub(super) files: Vec<File>,
    pub(super) reports: Vec<Report>,
    pub(super) denies_warnings: bool,
    printed: usize,
}

impl Session {
    pub(super) fn problem(&mut self, problem: Problem) {
        self.reports.push(Report::of_problem(problem));
    }

    pub(super) fn usage(&mut self, message: impl Into<String>) -> Stop {
        self.problem(Problem::new("usage", message));
        Stop::Usage
    }

    pub(super) fn fail(&mut self, problem: Problem) -> Stop {
        self.problem(problem);
        Stop::Failed
    }

    pub(super) fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let snapshot = self.workspace.snapshot();
        let mut known: rustc_hash::FxHashSet<_> =
            self.reports.iter().map(|it| (it.message.clone(), it.place.as_ref().map(|it| it.start))).collect();
        let reports =
            faultnet_ide::findings(&snapshot, diagnostics).into_iter().map(|it| Report::of_finding(snapshot.db(), it));
        self.reports
            .extend(reports.filter(|it| known.insert((it.message.clone(), it.place.as_ref().map(|it| it.start)))));
    }

    /// Reports why a step gave no result.
    pub(super) fn or_stop<T>(&mut self, result: Result<T, Vec<Diagnostic>>) -> Result<T, Stop> {
        result.map_err(|diagnostics| {
            self.report(diagnostics);
            Stop::Failed
        })
    }

    pub(super) fn has_failed(&self) -> bool {
        self.reports
            .iter()
            .any(|it| it.severity == Severity::Error || self.denies_warnings && it.severity == Severity::Warning)
    }

    /// The reports that have not been handed out yet.
    pub(super) fn unprinted(&mut self) -> &[Report] {
        &self.reports[std::mem::replace(&mut self.printed, self.reports.len())..]
    }

    /// The source files that paths stand for.
    pub(super) fn sources(&mut self, paths: &[PathBuf]) -> Result<Vec<PathBuf>, Stop> {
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
    pub(super) fn load(&mut self, paths: &[PathBuf], context: bool) -> Result<(), Stop> {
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
    pub(super) fn open(&mut self, system: &System) -> Result<Snapshot, Stop> {
        self.load(&system.paths, true)?;
        if self.has_failed() { Err(Stop::Failed) } else { Ok(self.workspace.snapshot()) }
    }

    /// The roots that the user named; else the project's; else the only one that can be meant.
    pub(super) fn roots<'db>(&mut self, snapshot: &'db Snapshot, system: &System) -> Result<Vec<Root<'db>>, Stop> {
        let db = snapshot.db();
        let is_given = |root: &Root| self.files.contains(&root.name(db).span.file());
        let mut candidates: Vec<Root> = Root::candidates(db).into_iter().filter(is_given).collect();
        if candidates.iter().any(|it| it.is_system(db)) {
            candidates.retain(|it| it.is_system(db));
        }
        let mut configured: Vec<String> =
            self.files.iter().filter_map(|&file| snapshot.settings(file).root.clone()).collect();
        configured.dedup();
        let implementations = Root::implementations(db);
        let is_elsewhere = |name: &String| {
            !candidates.is_empty() && implementations.iter().any(|it| it.is_named(db, name) && !is_given(it))
        };
        let names = if system.root.is_empty() && configured.len() == 1 && !is_elsewhere(&configured[0]) {
            &configured
        } else {
            &system.root
        };
        let described = |roots: &[Root]| {
            roots
                .iter()
                .map(|it| format!("\n  {}  ({})", it.name(db), shown(it.name(db).span.file().path(db))))
                .collect::<String>()
        };
        let mut roots = Vec::new();
        for name in names {
            let mut found: Vec<Root> = implementations.iter().copied().filter(|it| it.is_named(db, name)).collect();
            if found.iter().any(is_given) {
                found.retain(is_given);
            }
            let message = match found[..] {
                [root] => {
                    roots.push(root);
                    continue;
                }
                [] => {
                    let all: Vec<String> = implementations.iter().map(|it| it.name(db).to_string()).collect();
                    let short = all
                        .iter()
                        .map(|it| if name.contains("::") { it } else { it.rsplit("::").next().unwrap_or(it) });
                    let advice = nearest_name(name, short).map_or_else(
                        || format!("The candidates are:{}", described(&candidates)),
                        |it| format!("Did you mean `{it}`?"),
                    );
                    format!("there is no implementation `{name}`. {advice}")
                }
                _ => format!(
                    "`{name}` can mean several implementations; give its package, or a narrower path:{}",
                    described(&found)
                ),
            };
            return Err(self.no_root(snapshot, message, Stop::Usage));
        }
        match candidates[..] {
            _ if !roots.is_empty() => Ok(roots),
            [only] => Ok(vec![only]),
            [] => Err(self.no_root(
                snapshot,
                "no implementation in these files has an error model, so there is nothing to evaluate".into(),
                Stop::Failed,
            )),
            _ => Err(self.no_root(
                snapshot,
                format!("several systems can be meant; choose one with `--root`:{}", described(&candidates)),
                Stop::Usage,
            )),
        }
    }

    /// An error in the text is the likely reason that a root cannot be found, so those come first.
    fn no_root(&mut self, snapshot: &Snapshot, message: String, stop: Stop) -> Stop {
        let errors = self
            .files
            .iter()
            .flat_map(|&file| file_diagnostics(snapshot.db(), file))
            .filter(|it| it.severity == Severity::Error);
        self.report(errors.collect::<Vec<_>>());
        let stop = if self.has_failed() { Stop::Failed } else { stop };
        self.problem(Problem::new("root", message));
        stop
    }

    pub(super) fn root<'db>(&mut self, snapshot: &'db Snapshot, system: &System) -> Result<Root<'db>, Stop> {
        match self.roots(snapshot, system)?[..] {
            [root] => Ok(root),
            _ => Err(self.usage("this command takes one `--root`")),
        }
    }

    /// The project's settings with the values of `--set`. Reports the root's findings, and checks `--iteration`.
    pub(super) fn settings(&mut self, snapshot: &Snapshot, root: Root, system: &System) -> Result<Arc<Settings>, Stop> {
        let db = snapshot.db();
        self.report(root.diagnostics(db));
        if self.has_failed() {
            return Err(Stop::Failed);
        }
        if !root.has_error_behaviour(db) {
            return Err(self.fail(Problem::new(
                "root",
                format!("nothing in `{}` has an error model, so there is nothing to evaluate", root.name(db)),
            )));
        }
        let last = root.iterations(db).last().map_or(1, |it| it.number);
        if system.iteration.is_some_and(|number| !(1..=last).contains(&number)) {
            return Err(self.usage(format!("`{}` has the iterations 1 to {last}", root.name(db))));
        }
        let mut settings = Settings::clone(&snapshot.settings(root.name(db).span.file()));
        let symbols: Vec<String> = faultnet_model::symbols(db).iter().map(ToString::to_string).collect();
        self.assign(&mut settings, &system.set, &symbols)?;
        Ok(Arc::new(settings))
    }

    fn assign(&mut self, settings: &mut Settings, assignments: &[String], symbols: &[String]) -> Result<(), Stop> {
        for assignment in assignments {
            let Some((name, value)) = assignment.split_once('=').map(|(name, value)| (name.trim(), value.trim()))
            else {
                return Err(self.usage(format!("`--set {assignment}` must read `--set NAME=VALUE`")));
            };
            let number = self.number(value)?;
            if !symbols.iter().any(|it| Key::new(it) == Key::new(name)) {
                let known: std::collections::BTreeSet<&str> = symbols.iter().map(String::as_str).collect();
                let advice = match nearest_name(name, known.iter().copied()) {
                    Some(nearest) => format!("Did you mean `{nearest}`?"),
                    None if known.is_empty() => "All its occurrences are numbers.".into(),
                    None => format!("It has {}.", listed(known)),
                };
                return Err(self.usage(format!("the model has no symbol `{name}`. {advice}")));
            }
            settings.parameters.insert(Key::new(name), number);
        }
        Ok(())
    }

    pub(super) fn number(&mut self, text: &str) -> Result<Number, Stop> {
        let hint = if text.contains(',') { "; write decimals with a point" } else { "" };
        Number::parse(text).ok_or_else(|| self.usage(format!("`{text}` is not a number{hint}")))
    }

    pub(super) fn evaluation(&mut self, snapshot: &Snapshot, root: Root, system: &System) -> Result<Evaluation, Stop> {
        let settings = self.settings(snapshot, root, system)?;
        self.or_stop(Evaluation::new(snapshot, root, system.iteration, &settings))
    }

    /// The times that the user gave, else the project's.
    pub(super) fn times(&mut self, settings: &Settings, written: &[String]) -> Result<Vec<f64>, Stop> {
        let times: Vec<f64> = written
            .iter()
            .map(|it| settings.time_unit.read(it))
            .collect::<Result<_, _>>()
            .map_err(|message| self.usage(message))?;
        Ok(if times.is_empty() { settings.times.clone() } else { times })
    }

    /// Writes to the file that the user named, or else to stdout.
    pub(super) fn deliver(&mut self, path: Option<&Path>, bytes: Vec<u8>) -> super::Outcome {
        match path {
            Some(path) => self.write(path, &bytes).map(|()| super::Output::Bytes(Vec::new())),
            None => Ok(super::Output::Bytes(bytes)),
        }
    }

    pub(super) fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Stop> {
        project::output::write_named(path, bytes).map_err(|problem| self.fail(problem))
    }
}
