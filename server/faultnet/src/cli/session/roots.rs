//! Chooses the systems that a command is about.

use faultnet_analysis::Snapshot;
use faultnet_model::diagnostics::Severity;
use faultnet_model::{Root, file_diagnostics, nearest_name};

use super::Session;
use crate::cli::arguments::System;
use crate::cli::outcome::Stop;
use crate::cli::report::shown;
use crate::project::Problem;

impl Session {
    /// The roots of a command, read as its options say.
    pub(in crate::cli) fn roots<'db>(
        &mut self,
        snapshot: &'db Snapshot,
        system: &System,
    ) -> Result<Vec<Root<'db>>, Stop> {
        let roots = self.chosen_roots(snapshot, system)?;
        Ok(if system.as_probabilities { roots.into_iter().map(Root::as_probabilities).collect() } else { roots })
    }

    /// The roots that the user named; else the project's; else the only one that can be meant.
    fn chosen_roots<'db>(&mut self, snapshot: &'db Snapshot, system: &System) -> Result<Vec<Root<'db>>, Stop> {
        let db = snapshot.db();
        let is_given = |root: &Root| self.files.contains(&root.name(db).span.file());
        let mut candidates: Vec<Root> = Root::candidates(db).into_iter().filter(is_given).collect();
        if candidates.iter().any(|it| it.is_system(db)) {
            candidates.retain(|it| it.is_system(db));
        }
        if candidates.iter().any(|it| it.is_outermost(db)) {
            candidates.retain(|it| it.is_outermost(db));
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
            [] if self.files.iter().all(|it| faultnet_model::is_slim(it.path(db))) => {
                Err(self.usage("a SLIM model has no net and no chain; `faultnet simulate` evaluates it"))
            }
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

    pub(in crate::cli) fn root<'db>(&mut self, snapshot: &'db Snapshot, system: &System) -> Result<Root<'db>, Stop> {
        match self.roots(snapshot, system)?[..] {
            [root] => Ok(root),
            _ => Err(self.usage("this command takes one `--root`")),
        }
    }
}
