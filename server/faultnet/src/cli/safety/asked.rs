//! What the commands of the safety assessment do alike, before and after their own part.

use faultnet_analysis::Snapshot;
use faultnet_analysis::safety::{Assessment, Heading, Inquiry, Source};
use faultnet_markov::Control;
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use serde_json::Value;

use crate::cli::arguments::safety::{Listing, Subject};
use crate::cli::notes::{self, Notes};
use crate::cli::outcome::{Output, Stop};
use crate::cli::report::Place;
use crate::cli::session::Session;
use crate::cli::{progress, wrapping};

pub(super) struct Asked {
    pub(super) snapshot: Snapshot,
    pub(super) assessment: Assessment,
    inquiry: Inquiry,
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
        let assessment = session.or_stop(Assessment::new(&snapshot, root, evaluation, objectives))?;
        Ok(Asked { snapshot, assessment, inquiry })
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
