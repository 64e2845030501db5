//! Turns the fixes of a finding into edits.

mod partner;
mod source;
mod trial;

use faultnet_model::diagnostics::Fix;
use faultnet_model::{File, Location};
use faultnet_syntax::SyntaxKind;
use source::Source;
use trial::{Change, Place, Trial};

use crate::{Finding, Scratch, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    Text(Location, String),
    /// Give this symbol a value in the `faultnet.toml` of this file's project.
    Parameter(File, String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    pub edit: Edit,
}

/// The fixes of a finding, the likeliest first and the silencing last. Each removes the finding and adds none.
pub fn quick_fixes(snapshot: &Snapshot, finding: &Finding) -> Vec<QuickFix> {
    let (trials, candidates) = FixTrials::new(snapshot, finding);
    trials.select(&mut Scratch::default(), candidates)
}

/// The part of [`quick_fixes`] that takes time. It needs no snapshot.
pub struct FixTrials {
    trial: Trial,
    /// For each candidate, the fix that it is one way of, and its change if that has to be tried.
    changes: Vec<(usize, Option<Change>)>,
}

impl FixTrials {
    /// The trials, and the candidates that they are for.
    pub fn new(snapshot: &Snapshot, finding: &Finding) -> (FixTrials, Vec<QuickFix>) {
        let (mut changes, mut candidates) = (Vec::new(), Vec::new());
        for (index, fix) in finding.fixes().iter().enumerate() {
            for way in ways(snapshot, finding, fix) {
                let change = match &way.edit {
                    Edit::Text(location, _) if location.file.is_builtin(snapshot.db()) => continue,
                    Edit::Text(location, text) => Some(Change {
                        place: Place::of(snapshot, *location),
                        text: text.clone(),
                        adds_behaviour: matches!(fix, Fix::Declare { .. }),
                    }),
                    Edit::Parameter(..) => None,
                };
                changes.push((index, change));
                candidates.push(way);
            }
        }
        if finding.can_be_silenced && !finding.location.file.is_builtin(snapshot.db()) {
            let source = Source::new(snapshot, finding.location.file);
            let comment = format!("-- faultnet: allow {}", finding.code);
            let edit = source.line_above(finding.location.range.start(), &comment);
            changes.push((finding.fixes().len(), None));
            candidates.push(QuickFix { title: format!("Silence `{}` here", finding.code), edit });
        }
        (FixTrials { trial: Trial::new(snapshot, finding), changes }, candidates)
    }

    /// Of each fix, the first way that works. `candidates` stand for those of [`FixTrials::new`], in their order.
    pub fn select<T>(&self, scratch: &mut Scratch, candidates: Vec<T>) -> Vec<T> {
        let mut done = None;
        let mut works = |(fix, change): &(usize, Option<Change>)| {
            let works = done != Some(*fix) && change.as_ref().is_none_or(|it| self.trial.passes(scratch, it));
            done = if works { Some(*fix) } else { done };
            works
        };
        candidates.into_iter().zip(&self.changes).filter(|(_, change)| works(change)).map(|it| it.0).collect()
    }
}

fn ways(snapshot: &Snapshot, finding: &Finding, fix: &Fix) -> Vec<QuickFix> {
    match fix {
        Fix::Declare { model, line } if finding.code.starts_with("unmatched") => {
            partner::ways(snapshot, model, line).unwrap_or_default()
        }
        // What happens of itself needs an occurrence.
        Fix::Declare { model, line } => {
            let with = |occurrence: &str| format!("{} {{Occurrence => {occurrence}}};", line.trim_end_matches(';'));
            let line = match line.split_once(": ").map(|it| it.1) {
                Some("error event;") => with("poisson 1.0e-4"),
                Some("out error propagation;") => with("fixed 1"),
                _ => line.clone(),
            };
            Vec::from_iter(realised(snapshot, finding, &Fix::declare(model, line)))
        }
        _ => Vec::from_iter(realised(snapshot, finding, fix)),
    }
}

fn realised(snapshot: &Snapshot, finding: &Finding, fix: &Fix) -> Option<QuickFix> {
    let db = snapshot.db();
    let (title, edit) = match fix {
        Fix::Replace { span, text } => (format!("Change to `{text}`"), Edit::Text(span.locate(db), text.clone())),
        Fix::SetParameter(name) => {
            (format!("Give `{name}` a value in faultnet.toml"), Edit::Parameter(finding.location.file, name.clone()))
        }
        Fix::RemoveFromTransition(span) => {
            ("Remove the self-loop".into(), Source::new(snapshot, span.file()).without(span.locate(db).range)?)
        }
        Fix::Import(package) => (
            format!("Add `with {package};`"),
            Source::new(snapshot, finding.location.file).import(finding.location.range, package)?,
        ),
        Fix::Declare { model, line } => {
            let occurrence = line.split_once("=> ").map(|it| it.1.trim_end_matches(['}', ';']));
            let with = occurrence.map(|it| format!(", with the occurrence `{it}`")).unwrap_or_default();
            let title = format!("Declare `{}` in `{model}`{with}", line.split(':').next()?);
            (title, Source::new(snapshot, model.span.file()).feature(model.span.locate(db).range, line)?)
        }
        Fix::AddDistribution { element, beside } => {
            let line = format!(
                "EMV2::OccurrenceDistribution => [OccurrenceRate => 1.0e-4; Distribution => Poisson;] applies to {element};"
            );
            (
                format!("Give `{element}` an occurrence"),
                Source::new(snapshot, beside.file()).emv2_item(
                    beside.locate(db).range,
                    SyntaxKind::PropertiesKw,
                    &line,
                )?,
            )
        }
        Fix::AddOccurrence { feature, occurrence } => {
            let source = Source::new(snapshot, feature.span.file());
            (
                format!("Give `{feature}` the occurrence `{occurrence}`"),
                source.occurrence(feature.span.locate(db).range, occurrence)?,
            )
        }
    };
    Some(QuickFix { title, edit })
}
