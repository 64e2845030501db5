//! Turns the fixes of a finding into edits.

mod source;

use faultnet_model::diagnostics::Fix;
use faultnet_model::{File, Location};
use faultnet_syntax::SyntaxKind;
use source::Source;

use crate::{Finding, Snapshot};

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

/// The fixes of a finding, the likeliest first and the silencing last.
pub fn quick_fixes(snapshot: &Snapshot, finding: &Finding) -> Vec<QuickFix> {
    let mut fixes: Vec<QuickFix> = finding.fixes().iter().filter_map(|fix| realised(snapshot, finding, fix)).collect();
    if finding.can_be_silenced {
        let source = Source::new(snapshot, finding.location.file);
        let edit = source.line_above(finding.location.range.start(), &format!("-- faultnet: allow {}", finding.code));
        fixes.push(QuickFix { title: format!("Silence `{}` here", finding.code), edit });
    }
    fixes.retain(|fix| !matches!(&fix.edit, Edit::Text(location, _) if location.file.is_builtin(snapshot.db())));
    fixes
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
            let title = format!("Declare `{}` in `{model}`", line.split(':').next()?);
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
