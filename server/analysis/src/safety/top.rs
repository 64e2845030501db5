//! What an inquiry is about: the failed class, or what a hazard stands on.

use faultnet_model::Key;
use faultnet_model::dependability::{Atom, Condition, Hazard, below};
use faultnet_model::diagnostics::{Diagnostic, no_failed_state, unresolved_name};

use super::work::Work;
use super::{Assessed, Inquiry};
use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::question::Question;

pub(super) struct Top<'a> {
    /// In the causal model.
    pub(super) condition: Condition<Atom>,
    /// The model that gives its figure, with the same class there. For a failed class it is the one that `solve` has.
    pub(super) measured: &'a Evaluation,
    pub(super) class: FailedClass,
    /// None for a hazard.
    pub(super) question: Option<Question>,
    pub(super) name: String,
    pub(super) label: String,
}

/// A record with no title goes by the first field that says what it is.
pub(super) fn title(hazard: &Hazard) -> String {
    let texts =
        ["HazardTitle", "Failure", "FailureCondition", "Description", "CrossReference"].map(|it| hazard.field(&[it]));
    let written = texts.into_iter().flatten().find(|it| !it.text.trim().is_empty());
    written.map_or_else(|| element_name(hazard), |it| it.text.clone())
}

fn element_name(hazard: &Hazard) -> String {
    match (hazard.component.as_str(), hazard.element.as_str()) {
        ("", "") => "the system".into(),
        (component, "") => component.into(),
        (component, element) => below(component, element),
    }
}

impl Top<'_> {
    pub(super) fn diagnostics(&self) -> Vec<Diagnostic> {
        let missing = || match &self.class.component {
            Some(path) => no_failed_state::of_component(&self.measured.model, path),
            None => no_failed_state::at(&self.measured.model),
        };
        Vec::from_iter(self.class.is_empty().then(missing))
    }
}

impl<'a> Work<'a> {
    pub(super) fn top(&self) -> Assessed<Top<'a>> {
        self.top_of(self.inquiry)
    }

    pub(super) fn top_of(&self, inquiry: &Inquiry) -> Assessed<Top<'a>> {
        if let Some(asked) = &inquiry.hazard {
            return match self.hazards_named(asked)?[..] {
                [only] => Ok(self.top_of_hazard(&self.causal.hazards[only])),
                ref several => Err(vec![self.ambiguous(asked, several)]),
            };
        }
        let question =
            Question { failed: inquiry.failed.clone(), component: inquiry.component.clone(), ..Question::default() };
        let causal = self.valued.failed_class(&question).map_err(|it| vec![it])?;
        let (measured, class) = match self.assessment.evaluation.failed_class(&question) {
            Ok(class) if !class.is_empty() => (&self.assessment.evaluation, class),
            _ => (self.valued, causal.clone()),
        };
        let (path, names) = (causal.component.as_deref().unwrap_or_default(), causal.names.join(" or "));
        let subject = causal.component.as_deref().unwrap_or("the system");
        let is_state = |name: &String| {
            let mut own = self.causal.model.machines.iter().filter(|it| it.path == path);
            own.any(|machine| machine.states.iter().any(|it| it.text == *name))
        };
        let label = match causal.names.iter().filter(|it| is_state(it)).count() {
            _ if causal.names.is_empty() => format!("{subject} has no failed state"),
            0 => format!("{subject} sends an error at {names}"),
            states if states == causal.names.len() => format!("{subject} is in {names}"),
            _ => format!("{subject} is in or sends {names}"),
        };
        Ok(Top {
            condition: causal.condition,
            measured,
            class,
            question: Some(question),
            name: below(path, &names),
            label,
        })
    }

    pub(super) fn top_of_hazard(&self, hazard: &Hazard) -> Top<'a> {
        let (condition, name) = (hazard.condition.clone().unwrap_or(Condition::FALSE), element_name(hazard));
        let class = FailedClass { names: vec![name.clone()], ..FailedClass::of(condition.clone()) };
        Top { condition, measured: self.valued, class, question: None, name, label: title(hazard) }
    }

    /// Positions among the hazards.
    pub(super) fn chosen_hazards(&self) -> Assessed<Vec<usize>> {
        let all = 0..self.causal.hazards.len();
        let Some(component) = self.inquiry.component.as_deref().map(Key::new).filter(|_| self.inquiry.hazard.is_none())
        else {
            return self.inquiry.hazard.as_deref().map_or_else(|| Ok(all.collect()), |it| self.hazards_named(it));
        };
        let inside: Vec<usize> =
            all.filter(|&it| component.covers(&Key::new(&self.causal.hazards[it].component))).collect();
        if inside.is_empty() {
            // A name that means nothing must not pass for a component with no hazards.
            self.top()?;
        }
        Ok(inside)
    }

    fn hazards_named(&self, asked: &str) -> Assessed<Vec<usize>> {
        let titles: Vec<String> = self.causal.hazards.iter().map(title).collect();
        let by_number =
            asked.trim().parse::<usize>().ok().and_then(|it| it.checked_sub(1)).filter(|&it| it < titles.len());
        let by_title =
            || (0..titles.len()).filter(|&it| Key::new(titles[it].trim()) == Key::new(asked.trim())).collect();
        let found: Vec<usize> = by_number.map_or_else(by_title, |it| vec![it]);
        let (root, choices) = (&self.causal.model.root, titles.iter().map(String::as_str).collect());
        if found.is_empty() {
            Err(vec![unresolved_name::asked_for(root, asked, "the title or the number of a hazard", choices)])
        } else {
            Ok(found)
        }
    }

    fn ambiguous(&self, asked: &str, hazards: &[usize]) -> Diagnostic {
        let each =
            hazards.iter().take(8).map(|&it| format!("{} on `{}`", it + 1, element_name(&self.causal.hazards[it])));
        let message = format!(
            "{} hazards have the title `{asked}`. Name one by its number in the FHA, such as {}.",
            hazards.len(),
            each.collect::<Vec<_>>().join(", ")
        );
        Diagnostic { message, ..unresolved_name::asked_for(&self.causal.model.root, asked, "", Vec::new()) }
    }
}
