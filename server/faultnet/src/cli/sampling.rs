//! What `uncertainty`, `fha` and `report` do alike to draw the rates.

use std::sync::atomic::{AtomicUsize, Ordering};

use faultnet_analysis::Question;
use faultnet_analysis::safety::{Assessment, HazardRow};
use faultnet_analysis::study::{Sampler, Sampling, Spread, Study};

use super::arguments::studies::Draws;
use super::farm::Farm;
use super::outcome::Stop;
use super::progress;
use super::session::Session;

impl Draws {
    /// The project's spreads with those of the options over them; nothing if there are none at all.
    pub(super) fn sampling(
        &self,
        session: &mut Session,
        study: &Study,
        time: Option<f64>,
        question: Option<Question>,
    ) -> Result<Option<Sampling>, Stop> {
        let mut uncertain =
            session.workspace.uncertain(study.evaluation.model.root.span.file().path(&session.workspace.database));
        let mut given = faultnet_analysis::study::Uncertain::default();
        for written in &self.uncertain {
            let Some((name, spread)) =
                written.split_once('=').map(|(name, spread)| (name.trim(), Spread::parse(spread)))
            else {
                return Err(session.usage(format!(
                    "`--uncertain {written}` must read `--uncertain 'NAME=lognormal(MEDIAN, ERROR_FACTOR)'`"
                )));
            };
            let spread = spread.map_err(|message| session.usage(format!("`--uncertain {written}`: {message}")))?;
            if given.set(name, spread) {
                return Err(session.usage(format!("`{name}` is given twice with `--uncertain`; names ignore case")));
            }
            uncertain.set(name, spread);
        }
        self.error_factor
            .map(|it| uncertain.set_error_factor(it))
            .transpose()
            .map_err(|message| session.usage(message))?;
        if time.is_none() && self.measure.iter().any(|it| it == "unreliability") {
            return Err(session.usage("the unreliability needs a mission time; give one with `--time`"));
        }
        let mut sampling = Sampling::new(uncertain, time, question);
        (sampling.seed, sampling.measures) = (self.seed, self.measure.clone());
        sampling.samples = self.samples.map_or(sampling.samples, |it| it as usize);
        Ok(study.is_uncertain(&sampling.uncertain).then_some(sampling))
    }

    /// As they would be typed, without those that have their default.
    pub(super) fn options(&self) -> Vec<String> {
        let mut all = Vec::from_iter(self.uncertain.iter().map(|it| format!("--uncertain {it}")));
        all.extend(self.error_factor.map(|it| format!("--error-factor {it}")));
        all.extend(self.samples.map(|it| format!("--samples {it}")));
        all.extend((self.seed != 0).then(|| format!("--seed {}", self.seed)));
        all.extend(self.measure.iter().map(|it| format!("--measure {it}")));
        all
    }
}

/// The sampler, and the results of its tasks.
pub(super) fn sample(
    session: &mut Session,
    study: &Study,
    sampling: &Sampling,
    assessment: Option<&Assessment>,
    farm: &mut Farm,
) -> Result<(Sampler, Vec<Vec<f64>>), Stop> {
    let limits = study.evaluation.settings.limits;
    let sampler = session.or_stop(progress::watched(limits, |control| study.sampler(sampling, assessment, control)))?;
    let results = farm.run(session, &(), sampler.tasks(), |session, tasks| {
        let (line, done) = (progress::Line::new(), AtomicUsize::new(0));
        let count = || {
            let percent = 100 * (done.fetch_add(1, Ordering::Relaxed) + 1) / sampler.tasks();
            line.say(|| format!("{percent}% of {} samples", sampling.samples));
        };
        session.or_stop(sampler.run(
            tasks,
            &count,
            faultnet_markov::Control { limits, ..faultnet_markov::Control::unlimited() },
        ))
    })?;
    Ok((sampler, results))
}

/// Such as `93.1%`; empty if it was not sampled. Only what no rate can change reads as 0%, and nothing as 100%.
pub(super) fn chance_of_meeting(row: &HazardRow) -> String {
    let least = (100.0 * row.probability_met_error.unwrap_or(0.0) * 3.0).max(0.1);
    match row.probability_met.map(|it| 100.0 * it) {
        None => String::new(),
        Some(_) if row.probability_met_error == Some(0.0) => "0%".into(),
        Some(percent) if percent < 0.05 => format!("under {least:.1}%"),
        Some(percent) if percent > 99.95 => format!("over {:.1}%", 100.0 - least),
        Some(percent) => format!("{percent:.1}%"),
    }
}
