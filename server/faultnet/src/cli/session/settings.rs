//! Lays the options of a command over the project's settings.

use std::sync::Arc;

use faultnet_analysis::{Evaluation, Settings, Snapshot};
use faultnet_model::dependability::Number;
use faultnet_model::{Key, Root, listed, nearest_name};

use super::Session;
use crate::cli::arguments::System;
use crate::cli::outcome::Stop;
use crate::project::Problem;

impl Session {
    /// The project's settings with the values of `--set`. Reports the root's findings, and checks `--iteration`.
    pub(in crate::cli) fn settings(
        &mut self,
        snapshot: &Snapshot,
        root: Root,
        system: &System,
    ) -> Result<Arc<Settings>, Stop> {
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

    pub(in crate::cli) fn number(&mut self, text: &str) -> Result<Number, Stop> {
        let hint = if text.contains(',') { "; write decimals with a point" } else { "" };
        Number::parse(text).ok_or_else(|| self.usage(format!("`{text}` is not a number{hint}")))
    }

    pub(in crate::cli) fn evaluation(
        &mut self,
        snapshot: &Snapshot,
        root: Root,
        system: &System,
    ) -> Result<Evaluation, Stop> {
        let settings = self.settings(snapshot, root, system)?;
        self.or_stop(Evaluation::new(snapshot, root, system.iteration, &settings))
    }

    /// [`Session::evaluation`] with the value of `--tolerance`.
    pub(in crate::cli) fn evaluation_within(
        &mut self,
        snapshot: &Snapshot,
        root: Root,
        system: &System,
        tolerance: Option<f64>,
    ) -> Result<Evaluation, Stop> {
        let mut evaluation = self.evaluation(snapshot, root, system)?;
        if let Some(tolerance) = tolerance {
            Arc::make_mut(&mut evaluation.settings).effort.tolerance = tolerance;
        }
        Ok(evaluation)
    }

    /// The times that the user gave, else the project's.
    pub(in crate::cli) fn times(&mut self, settings: &Settings, written: &[String]) -> Result<Vec<f64>, Stop> {
        let times: Vec<f64> = written
            .iter()
            .map(|it| settings.time_unit.read(it))
            .collect::<Result<_, _>>()
            .map_err(|message| self.usage(message))?;
        Ok(if times.is_empty() { settings.times.clone() } else { times })
    }
}
