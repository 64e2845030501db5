//! What the commands of the safety assessment do alike, before and after their own part.

use faultnet_analysis::safety::{Assessment, Fha, Heading, Inquiry, Source};
use faultnet_analysis::study::{Study, Uncertainty};
use faultnet_analysis::{Question, Snapshot};
use faultnet_markov::Control;
use faultnet_model::Span;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use serde_json::Value;

use crate::cli::arguments::safety::{Listing, Subject};
use crate::cli::arguments::studies::Draws;
use crate::cli::farm::Farm;
use crate::cli::notes::{self, Notes};
use crate::cli::outcome::{Output, Stop};
use crate::cli::report::Place;
use crate::cli::sampling::sample;
use crate::cli::session::Session;
use crate::cli::{progress, wrapping};

pub(super) struct Asked {
    pub(super) snapshot: Snapshot,
    pub(super) assessment: Assessment,
    inquiry: Inquiry,
    study: Study,
}

impl Asked {
    pub(super) fn new(session: &mut Session, subject: &Subject, listing: &Listing) -> Result<Asked, Stop> {
        let snapshot = session.open(&subject.system)?;
        let (db, root) = (snapshot.db(), session.root(&snapshot, &subject.system)?);
        let evaluation = session.evaluation_within(&snapshot, root, &subject.system, subject.tolerance)?;
        let mut inquiry = Inquiry::default();
        inquiry.failed = subject.failure.failed.clone();
        inquiry.component = subject.failure.component.clone();
        inquiry.hazard = subject.hazard.clone();
        inquiry.time = session.times(&evaluation.settings, subject.time.as_slice())?.first().copied();
        inquiry.order = listing.order.map(|it| it as usize);
        inquiry.listed = listing.top;
        let objectives = session.workspace.objectives(root.name(db).span.file().path(db));
        let study = Study::new(&snapshot, root, evaluation.clone());
        let assessment = session.or_stop(Assessment::new(&snapshot, root, evaluation, objectives))?;
        Ok(Asked { snapshot, assessment, inquiry, study })
    }

    /// If rates are uncertain, gives the hazards their chances, and a failed class its spread. What keeps the samples
    /// back is only a warning unless an option has asked for them.
    pub(super) fn sample(
        &self,
        session: &mut Session,
        draws: &Draws,
        question: Option<Question>,
        fha: &mut Fha,
    ) -> Result<Option<Uncertainty>, Stop> {
        let sampling = draws.sampling(session, &self.study, self.inquiry.time, question)?;
        let Some(sampling) = sampling.filter(|it| it.question.is_some() || !fha.hazards.is_empty()) else {
            return Ok(None);
        };
        let known = session.reports.len();
        let found = sample(session, &self.study, &sampling, Some(&self.assessment), &mut Farm::Local).and_then(
            |(sampler, results)| {
                sampler.judge(&results, fha);
                session.report(fha.heading.diagnostics.clone());
                session.or_stop(progress::watched(self.study.evaluation.settings.limits, |control| {
                    sampler.summary(&results, control)
                }))
            },
        );
        if found.is_err() && draws.options().is_empty() {
            session.reports[known..].iter_mut().for_each(|it| it.severity = it.severity.max(Severity::Warning));
            return Ok(None);
        }
        found
    }

    /// Works out one part, and reports the findings that `diagnostics` picks from it.
    pub(super) fn answer<T>(
        &self,
        session: &mut Session,
        part: impl FnOnce(&Assessment, &Inquiry, Control) -> Result<T, Vec<Diagnostic>>,
        diagnostics: impl FnOnce(&T) -> &Vec<Diagnostic>,
    ) -> Result<T, Stop> {
        let limits = self.assessment.evaluation.settings.limits;
        let answer =
            session.or_stop(progress::watched(limits, |control| part(&self.assessment, &self.inquiry, control)))?;
        session.report(diagnostics(&answer).clone());
        Ok(answer)
    }

    pub(super) fn place(&self, span: Span) -> Place {
        notes::place(self.snapshot.db(), span)
    }

    fn notes(&self) -> Notes {
        Notes::of_model(self.snapshot.db(), &self.assessment.evaluation)
    }

    /// A part with its places in the source, the assumptions and the causes with no value.
    pub(super) fn json(&self, part: impl FnOnce(Source) -> Value) -> Value {
        let mut object = part(&|span| self.place(span).to_json());
        self.notes().add_to(&mut object);
        object
    }

    /// A part in words, and after it the caveats and the assumptions.
    pub(super) fn text(&self, heading: &Heading, body: String) -> String {
        body + &wrapping::refilled(&(notes::caveats(&heading.caveats) + &notes::assumptions([&self.notes()])))
    }

    pub(super) fn json_output(&self, part: impl FnOnce(Source) -> Value) -> Output {
        match self.json(part) {
            Value::Object(object) => Output::Json(object),
            other => Output::json(other),
        }
    }
}
