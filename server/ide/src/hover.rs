//! Hover: the declaration of a name, and for a propagation its causes and effects.

mod causes;
mod markdown;

use faultnet_model::{Location, Root, SymbolKind, line_index, references_at};
use faultnet_syntax::TextRange;
use markdown::Markdown;

use crate::{Position, Snapshot};

/// More roots than this would make a hover too long to read.
const MOST_ROOTS: usize = 4;

/// The range of the name and Markdown about it. `link` gives the address of a place in the source.
pub fn hover(
    snapshot: &Snapshot,
    position: Position,
    link: &dyn Fn(Location) -> String,
) -> Option<(TextRange, String)> {
    let db = snapshot.db();
    let references = references_at(db, position.file, position.offset);
    let reference = references.first()?;
    let range = reference.span.locate(db).range;
    let mut out = Markdown::new(db, link);
    if reference.kind == SymbolKind::Parameter {
        let symbol = &position.file.text(db)[range];
        out.paragraph(&match snapshot.settings(position.file).parameters.get(&faultnet_model::Key::new(symbol)) {
            Some(value) => format!("{} = {value}, from faultnet.toml", markdown::code(symbol)),
            None => format!("{} has no value in faultnet.toml", markdown::code(symbol)),
        });
        return Some((range, out.finish()));
    }
    declaration(snapshot, reference.target.locate(db), &mut out);
    if references.iter().any(|it| it.kind == SymbolKind::Propagation) {
        let word_before = position.file.text(db)[..range.start().into()]
            .trim_end()
            .rsplit(|it: char| !it.is_alphabetic())
            .next()
            .map(str::to_lowercase);
        let (wants_causes, wants_effects) =
            (word_before.as_deref() != Some("out"), word_before.as_deref() != Some("in"));
        let targets: Vec<_> =
            references.iter().filter(|it| it.kind == SymbolKind::Propagation).map(|it| it.target).collect();
        let users = Root::checked(db)
            .into_iter()
            .filter(|root| targets.iter().any(|it| root.uses(db, it.file(), it.locate(db).range.start())));
        let users: Vec<Root> = users.collect();
        let before = out.len();
        for root in users.iter().take(MOST_ROOTS) {
            let model = root.model(db);
            let mut explainer = causes::Explainer::new(&model, &mut out);
            targets.iter().filter(|_| wants_causes).for_each(|&target| explainer.causes(target));
            targets.iter().filter(|_| wants_effects).for_each(|&target| explainer.effects(target));
        }
        if users.len() > MOST_ROOTS {
            out.paragraph(&format!("{} more systems use it.", users.len() - MOST_ROOTS));
        } else if out.len() == before {
            out.paragraph(if users.is_empty() {
                "No system uses this error model yet."
            } else {
                "It has no cause and no effect in any system."
            });
        }
    }
    Some((range, out.finish()))
}

/// The line that declares something, and the comment above it.
fn declaration(snapshot: &Snapshot, target: Location, out: &mut Markdown) {
    const LONGEST: usize = 200;
    let (text, lines) = (target.file.text(snapshot.db()), line_index(snapshot.db(), target.file));
    let own = lines.try_line_col(target.range.start()).map_or(0, |it| it.line);
    let line = |number: u32| lines.line(number).map_or("", |range| text[range].trim());
    out.source(&line(own).chars().take(LONGEST).collect::<String>());
    let is_prose = |line: &&str| {
        line.starts_with("--") && faultnet_model::iteration_of_marker(line).is_none() && !line.contains("faultnet:")
    };
    let mut comment: Vec<&str> =
        (0..own).rev().map(line).take_while(is_prose).take(20).map(|it| it.trim_start_matches('-').trim()).collect();
    comment.reverse();
    if !comment.is_empty() {
        out.paragraph(&markdown::escaped(&comment.join(" ")));
    }
}
