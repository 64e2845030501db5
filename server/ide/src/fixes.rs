//! Turns the fixes of a finding into edits.

use faultnet_model::diagnostics::Fix;
use faultnet_model::{File, Location, parse};
use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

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
    let mut fixes: Vec<QuickFix> = finding.fixes.iter().filter_map(|fix| realised(snapshot, finding, fix)).collect();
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

struct Source<'a> {
    file: File,
    text: &'a str,
    root: SyntaxNode,
}

impl<'a> Source<'a> {
    fn new(snapshot: &'a Snapshot, file: File) -> Self {
        Source { file, text: file.text(snapshot.db()), root: parse(snapshot.db(), file).syntax() }
    }

    fn edit(&self, range: TextRange, text: String) -> Edit {
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        Edit::Text(Location { file: self.file, range }, text.replace('\n', line_end))
    }

    fn around<N: AstNode>(&self, range: TextRange) -> Option<N> {
        self.root.token_at_offset(range.start()).right_biased()?.parent_ancestors().find_map(N::cast)
    }

    fn line(&self, offset: TextSize) -> TextRange {
        let (before, after) = self.text.split_at(offset.into());
        let (start, end) = (
            before.rfind(['\n', '\r']).map_or(0, |it| it + 1),
            before.len() + after.find(['\n', '\r']).unwrap_or(after.len()),
        );
        TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
    }

    fn indentation(&self, offset: TextSize) -> &str {
        let line = &self.text[self.line(offset)];
        &line[..line.len() - line.trim_start().len()]
    }

    fn line_above(&self, offset: TextSize, line: &str) -> Edit {
        self.edit(TextRange::empty(self.line(offset).start()), format!("{}{line}\n", self.indentation(offset)))
    }

    /// A new line after `offset`, and after the comment that may end its line.
    fn line_after(&self, offset: TextSize, indentation: &str, line: &str) -> Edit {
        let end = self.line(offset).end();
        let rest = self.text[TextRange::new(offset, end)].trim();
        self.edit(
            TextRange::empty(if rest.is_empty() || rest.starts_with("--") { end } else { offset }),
            format!("\n{indentation}{line}"),
        )
    }

    fn import(&self, usage: TextRange, package: &str) -> Option<Edit> {
        let line = format!("with {package};");
        let Some(part) = self.around::<ast::PackagePart>(usage) else {
            let is = self.around::<ast::PropertySet>(usage)?.tokens().find(|it| it.kind() == SyntaxKind::IsKw)?;
            return Some(self.line_after(is.text_range().end(), self.indentation(usage.start()), &line));
        };
        let after = part
            .children::<ast::With>()
            .last()
            .map(|it| it.range().end())
            .or_else(|| Some(part.tokens().next()?.text_range().end()))?;
        Some(self.line_after(after, self.indentation(part.syntax().first_child()?.text_range().start()), &line))
    }

    fn feature(&self, model: TextRange, line: &str) -> Option<Edit> {
        let model = self.around::<ast::ErrorModel>(model)?;
        let outer = self.indentation(model.range().start());
        let Some(section) = model.sections().find(|it| it.has(SyntaxKind::FeaturesKw)) else {
            return Some(self.line_after(model.header()?.range().end(), outer, &format!("features\n{outer}  {line}")));
        };
        let indentation = section
            .syntax()
            .last_child()
            .map_or(format!("{outer}  "), |it| self.indentation(it.text_range().start()).to_owned());
        Some(self.line_after(section.range().end(), &indentation, line))
    }

    fn occurrence(&self, name: TextRange, occurrence: &str) -> Option<Edit> {
        let feature = self.around::<ast::ErrorFeature>(name).filter(|it| !it.has(SyntaxKind::LBrace))?;
        let next =
            feature.modes().and_then(|it| it.syntax().first_token()).or_else(|| feature.syntax().last_token())?;
        let before =
            std::iter::successors(next.prev_token(), SyntaxToken::prev_token).find(|it| !it.kind().is_trivia())?;
        Some(self.edit(TextRange::empty(before.text_range().end()), format!(" {{Occurrence => {occurrence}}}")))
    }

    /// Takes a source or a trigger out of its list; if it is the only one, the transition goes, with its line.
    fn without(&self, name: TextRange) -> Option<Edit> {
        let token = self.root.token_at_offset(name.start()).right_biased()?;
        let transition =
            token.parent_ancestors().find(|it| it.parent().is_some_and(|it| it.kind() == SyntaxKind::Section))?;
        let part =
            token.parent_ancestors().find(|it| it.parent().as_ref() == Some(&transition)).unwrap_or(transition.clone());
        let alike = |other: &SyntaxNode| other.kind() == part.kind() && part != transition;
        let range = match (part.prev_sibling().filter(alike), part.next_sibling().filter(alike)) {
            (_, Some(next)) => TextRange::new(part.text_range().start(), next.text_range().start()),
            (Some(previous), _) => TextRange::new(previous.text_range().end(), part.text_range().end()),
            _ => {
                let space = transition.first_token()?.prev_token().filter(|it| it.kind() == SyntaxKind::Whitespace);
                let ends_line = self.text
                    [TextRange::new(transition.text_range().end(), self.line(transition.text_range().end()).end())]
                .trim()
                .is_empty();
                space
                    .filter(|_| ends_line)
                    .map_or(transition.text_range(), |it| it.text_range().cover(transition.text_range()))
            }
        };
        Some(self.edit(range, String::new()))
    }
}
