//! The offers to regenerate a net, on a system implementation and on an iteration marker.

use faultnet_model::{File, Root, iteration_of_marker, parse};
use faultnet_syntax::SyntaxKind;

use crate::{Position, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Regeneration {
    pub title: String,
    /// The file and the qualified name of the root.
    pub file: File,
    pub root: String,
    /// None for all iterations.
    pub iteration: Option<u32>,
}

/// The roots that an iteration marker at a position concerns: those that use the declaration that holds or follows it.
pub(crate) fn roots_of_marker<'db>(snapshot: &'db Snapshot, position: Position) -> Vec<Root<'db>> {
    let db = snapshot.db();
    let tokens = std::iter::successors(
        parse(db, position.file).syntax().token_at_offset(position.offset).right_biased(),
        |it| it.next_token(),
    );
    let next = tokens
        .into_iter()
        .find(|token| !token.kind().is_trivia())
        .map_or(position.offset, |it| it.text_range().start());
    let mut roots: Vec<Root> =
        Root::finished(db).into_iter().filter(|root| root.uses(db, position.file, next)).collect();
    roots.sort_by_key(|root| {
        !snapshot.settings(position.file).root.as_ref().is_some_and(|name| root.is_named(db, name))
    });
    roots
}

pub fn regenerations(snapshot: &Snapshot, position: Position) -> Vec<Regeneration> {
    let db = snapshot.db();
    let line = faultnet_model::line_index(db, position.file);
    let line = line.try_line_col(position.offset).and_then(|it| line.line(it.line));
    let first = line.and_then(|line| parse(db, position.file).syntax().token_at_offset(line.start()).right_biased());
    let on_line = std::iter::successors(first, |it| it.next_token())
        .take_while(|it| line.is_some_and(|line| it.text_range().start() < line.end()));
    let mut comments = on_line.filter(|token| token.kind() == SyntaxKind::Comment);
    let marker = comments.find_map(|token| Some((iteration_of_marker(token.text())?, token.text_range().start())));
    let roots = match marker {
        Some((_, offset)) => roots_of_marker(snapshot, Position { offset, ..position }),
        None => Root::at(db, position.file, position.offset)
            .filter(|it| it.has_error_behaviour(db) && (it.is_system(db) || Root::candidates(db).contains(it)))
            .into_iter()
            .collect(),
    };
    let mut offers = Vec::new();
    for root in &roots {
        let (name, all) = (root.name(db), root.iterations(db).into_iter().map(|it| it.number));
        let numbers: Vec<u32> = marker.map_or_else(|| all.collect(), |(number, _)| vec![number]);
        let suffix = if roots.len() > 1 { format!(" ({name})") } else { String::new() };
        for iteration in numbers.into_iter().map(Some).chain([None]) {
            let which = iteration.map_or("all iterations".into(), |number| format!("iteration {number}"));
            offers.push(Regeneration {
                title: format!("Regenerate GSPN for {which}{suffix}"),
                file: name.span.file(),
                root: name.to_string(),
                iteration,
            });
        }
    }
    offers
}
