//! Where a new piece of text goes in a file, and how it is indented.

use faultnet_model::{File, Location, parse};
use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::Edit;
use crate::Snapshot;

pub(super) struct Source<'a> {
    file: File,
    text: &'a str,
    root: SyntaxNode,
}

impl<'a> Source<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, file: File) -> Self {
        Source { file, text: file.text(snapshot.db()), root: parse(snapshot.db(), file).syntax() }
    }

    fn edit(&self, range: TextRange, text: String) -> Edit {
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        Edit::Text(Location { file: self.file, range }, text.replace('\n', line_end))
    }

    pub(super) fn around<N: AstNode>(&self, range: TextRange) -> Option<N> {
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

    pub(super) fn line_above(&self, offset: TextSize, line: &str) -> Edit {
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

    pub(super) fn import(&self, usage: TextRange, package: &str) -> Option<Edit> {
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

    pub(super) fn feature(&self, model: TextRange, line: &str) -> Option<Edit> {
        let Some(model) = self.around::<ast::ErrorModel>(model) else {
            return self.emv2_item(model, SyntaxKind::StatesKw, line);
        };
        self.item(&model, (SyntaxKind::FeaturesKw, "features"), line)
    }

    pub(super) fn transition(&self, model: &ast::ErrorModel, line: &str) -> Option<Edit> {
        self.item(model, (SyntaxKind::TransitionsKw, "transitions"), line)
    }

    /// Adds a line to the first section of an error model, which is made if it is missing.
    fn item(&self, model: &ast::ErrorModel, (keyword, heading): (SyntaxKind, &str), line: &str) -> Option<Edit> {
        let outer = self.indentation(model.range().start());
        let Some(section) = model.sections().find(|it| it.has(keyword)) else {
            return Some(self.line_after(model.header()?.range().end(), outer, &format!("{heading}\n{outer}  {line}")));
        };
        let indentation = section
            .syntax()
            .last_child()
            .map_or(format!("{outer}  "), |it| self.indentation(it.text_range().start()).to_owned());
        Some(self.line_after(section.range().end(), &indentation, line))
    }

    /// One edit that covers several of this file. Nothing if they overlap.
    pub(super) fn together(&self, edits: Vec<Edit>) -> Option<Edit> {
        let text = |edit| if let Edit::Text(location, text) = edit { Some((location.range, text)) } else { None };
        let mut edits: Vec<(TextRange, String)> = edits.into_iter().map(text).collect::<Option<_>>()?;
        edits.sort_by_key(|it| it.0.start());
        let start = edits.first()?.0.start();
        let (mut whole, mut end) = (String::new(), start);
        for (range, text) in edits {
            whole = whole + self.text.get(usize::from(end)..range.start().into())? + &text;
            end = range.end();
        }
        Some(Edit::Text(Location { file: self.file, range: TextRange::new(start, end) }, whole))
    }

    /// Adds a line to a section of the behavior or the subclause around a place. Only `properties` may be missing.
    pub(super) fn emv2_item(&self, place: TextRange, heading: SyntaxKind, line: &str) -> Option<Edit> {
        let is_owner = |node: &SyntaxNode| {
            node.kind() == SyntaxKind::Annex
                || node.kind() == SyntaxKind::Block
                    && node.first_child().and_then(ast::Header::cast).is_some_and(|it| it.name().is_some())
        };
        let owner = self.root.token_at_offset(place.start()).right_biased()?.parent_ancestors().find(is_owner)?;
        if let Some(section) = owner.children().filter_map(ast::Section::cast).find(|it| it.has(heading)) {
            let last = section.syntax().last_child().map_or(section.range(), |it| it.text_range());
            return Some(self.line_after(section.range().end(), self.indentation(last.start()), line));
        }
        let is_part = |it: &SyntaxNode| matches!(it.kind(), SyntaxKind::Use | SyntaxKind::Section | SyntaxKind::Block);
        let last =
            owner.children().filter(is_part).last().filter(|_| heading == SyntaxKind::PropertiesKw)?.text_range();
        let outer = self.indentation(last.start());
        Some(self.line_after(last.end(), outer, &format!("properties\n{outer}  {line}")))
    }

    pub(super) fn occurrence(&self, name: TextRange, occurrence: &str) -> Option<Edit> {
        let feature = self.around::<ast::ErrorFeature>(name).filter(|it| !it.has(SyntaxKind::LBrace))?;
        let next =
            feature.modes().and_then(|it| it.syntax().first_token()).or_else(|| feature.syntax().last_token())?;
        let before =
            std::iter::successors(next.prev_token(), SyntaxToken::prev_token).find(|it| !it.kind().is_trivia())?;
        Some(self.edit(TextRange::empty(before.text_range().end()), format!(" {{Occurrence => {occurrence}}}")))
    }

    /// Takes a source or a trigger out of its list; if it is the only one, the transition goes, with its line.
    pub(super) fn without(&self, name: TextRange) -> Option<Edit> {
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
