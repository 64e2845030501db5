//! Declares the partner of an unmatched propagation, with a transition that sends or takes it.

use faultnet_model::dependability::{FAILED_STATE_NAMES, Name};
use faultnet_syntax::SyntaxKind;
use faultnet_syntax::ast::{self, AstNode};

use super::source::Source;
use super::{Edit, QuickFix};
use crate::Snapshot;

/// The most states and implementations that are tried.
const MOST_TRIED: usize = 3;

fn name_of(model: &ast::ErrorModel) -> String {
    model.header().and_then(|it| it.name()).map(|it| it.syntax().text().to_string().to_lowercase()).unwrap_or_default()
}

/// The initial state, and the others with the failed ones first.
fn states(model: &ast::ErrorModel) -> Option<(String, Vec<String>)> {
    let features = model.syntax().descendants().filter_map(ast::ErrorFeature::cast);
    let (mut initial, mut others) = (None, Vec::new());
    for state in features.filter(|it| it.has(SyntaxKind::StateKw)) {
        let mut names = state.names().map(|it| it.syntax().text().to_string());
        match state.has(SyntaxKind::InitialKw) {
            true => initial = initial.or(names.next()),
            false => others.extend(names),
        }
    }
    others.reverse();
    others.sort_by_key(|it| !FAILED_STATE_NAMES.contains(&it.to_lowercase().as_str()));
    Some((initial?, others))
}

/// The ways to do it, the likeliest first. `line` declares the propagation in the error model type `model`.
pub(super) fn ways(snapshot: &Snapshot, model: &Name, line: &str) -> Option<Vec<QuickFix>> {
    let (source, place) = (Source::new(snapshot, model.span.file()), model.span.locate(snapshot.db()).range);
    let (own, declared) = (source.around::<ast::ErrorModel>(place)?, source.feature(place, line)?);
    let ((name, words), (initial, others)) = (line.split_once(':')?, states(&own)?);
    let prefix = format!("{}.", name_of(&own));
    let siblings = own.syntax().parent()?.children().filter_map(ast::ErrorModel::cast);
    let implementations: Vec<ast::ErrorModel> = siblings.filter(|it| name_of(it).starts_with(&prefix)).collect();
    let each = implementations.chunks(1).take(MOST_TRIED).filter(|_| implementations.len() > 1);
    let mut all = Vec::new();
    for chosen in each.chain([&implementations[..]]).filter(|it| !it.is_empty()) {
        for state in others.iter().take(MOST_TRIED) {
            let (transition, effect) = match words.trim_start().starts_with("out") {
                true => (format!("{state} -[out {name}]-> {state};"), format!("send it in `{state}`")),
                false => (format!("{initial} -[in {name}]-> {state};"), format!("let it lead to `{state}`")),
            };
            let added = chosen.iter().map(|it| source.transition(it, &transition));
            let edits: Option<Vec<Edit>> = added.chain([Some(declared.clone())]).collect();
            let title = format!("Declare `{name}` in `{model}`, and {effect}");
            all.extend(edits.and_then(|it| source.together(it)).map(|edit| QuickFix { title, edit }));
        }
    }
    Some(all)
}
