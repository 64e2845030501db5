//! Hover: for a propagation or a state, what causes it and what it affects; for every name, its declaration.

mod effects;
mod instances;
mod markdown;
mod root_causes;
mod sentence;
mod ways;

use std::sync::Arc;

use faultnet_analysis::Evaluation;
use faultnet_analysis::safety::Assessment;
use faultnet_model::dependability::{Model, Words, listed};
use faultnet_model::{Location, Reference, Root, SymbolKind, line_index, references_at};
use faultnet_syntax::TextRange;
use instances::{Instance, Kind};
use markdown::{Addresses, Markdown, code};
use sentence::Teller;

use crate::{Position, Snapshot, Top};

/// The most systems in which the name is looked for, until one has it.
const MOST_ROOTS: usize = 8;

/// Gives the address that opens a fault tree.
type TreeAddresses<'a> = &'a dyn Fn(Root, &Top) -> String;

/// The range of the name and Markdown about it. `link` gives the address of a place in the source.
pub fn hover(
    snapshot: &Snapshot,
    position: Position,
    link: &dyn Fn(Location) -> String,
) -> Option<(TextRange, String)> {
    written(snapshot, position, Some(link), None)
}

/// [`hover`] for an editor that can show a fault tree. `tree` gives the address that opens one.
pub fn hover_with_tree(
    snapshot: &Snapshot,
    position: Position,
    link: &dyn Fn(Location) -> String,
    tree: &dyn Fn(Root, &Top) -> String,
) -> Option<(TextRange, String)> {
    written(snapshot, position, Some(link), Some(tree))
}

/// [`hover`] as plain text.
pub fn plain_hover(snapshot: &Snapshot, position: Position) -> Option<(TextRange, String)> {
    written(snapshot, position, None, None)
}

fn written(
    snapshot: &Snapshot,
    position: Position,
    link: Option<Addresses>,
    tree: Option<TreeAddresses>,
) -> Option<(TextRange, String)> {
    let db = snapshot.db();
    let references = references_at(db, position.file, position.offset);
    let reference = references.first()?;
    let range = reference.span.locate(db).range;
    let mut out = Markdown::new(db, link);
    if reference.kind == SymbolKind::Parameter {
        let symbol = &position.file.text(db)[range];
        out.paragraph(&match snapshot.settings(position.file).parameters.get(&faultnet_model::Key::new(symbol)) {
            Some(value) => format!("{} = {value}, from faultnet.toml", code(symbol)),
            None => format!("{} has no value in faultnet.toml", code(symbol)),
        });
        return Some((range, out.finish()));
    }
    let is_explained = |it: &&Reference| matches!(it.kind, SymbolKind::Propagation | SymbolKind::State);
    let references: Vec<Reference> = references.iter().filter(is_explained).copied().collect();
    if !references.is_empty() {
        let before = &position.file.text(db)[..range.start().into()];
        Asked { snapshot, position, references: &references, before }.explain(&mut out, tree);
    }
    declaration(snapshot, reference.target.locate(db), &mut out);
    Some((range, out.finish()))
}

/// A propagation or a state under the cursor.
struct Asked<'a> {
    snapshot: &'a Snapshot,
    position: Position,
    references: &'a [Reference],
    /// The text up to the name.
    before: &'a str,
}

/// A system with its causes, whether or not they have values; with errors, what there is of it.
enum Lowered {
    Whole(Assessment),
    Partial(Arc<Model>),
}

impl Lowered {
    fn of(snapshot: &Snapshot, root: Root) -> Lowered {
        let db = snapshot.db();
        let whole = || {
            let settings = snapshot.settings(root.name(db).span.file());
            let evaluation = Evaluation::new(snapshot, root, None, &settings).ok()?.unasked();
            Some(Lowered::Whole(Assessment::new(snapshot, root, evaluation, Arc::default()).ok()?))
        };
        whole().unwrap_or_else(|| Lowered::Partial(root.model(db)))
    }

    fn model(&self) -> &Model {
        match self {
            Lowered::Whole(assessment) => &assessment.causes().model,
            Lowered::Partial(model) => model,
        }
    }
}

impl Asked<'_> {
    fn last_word(text: &str) -> &str {
        text.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or_default()
    }

    fn instances(&self, model: &Model) -> Vec<Instance> {
        let direction = Asked::last_word(self.before.trim_end()).to_lowercase();
        let of = |reference: &Reference| match reference.kind {
            SymbolKind::State => instances::states(model, reference.target),
            _ => {
                let arrivals = (direction != "out").then(|| instances::arrivals(model, reference.target));
                let departures = (direction != "in").then(|| instances::departures(model, reference.target));
                arrivals.into_iter().chain(departures).flatten().collect()
            }
        };
        self.references.iter().flat_map(of).collect()
    }

    /// The systems that use the declaration: first those that use the text at the cursor, then the project's root, then the largest.
    fn users(&self) -> Vec<Root<'_>> {
        let db = self.snapshot.db();
        let uses = |root: &Root| {
            let is_used = |it: &Reference| root.uses(db, it.target.file(), it.target.locate(db).range.start());
            self.references
                .iter()
                .any(|it| is_used(it) || it.target.file().is_builtin(db) && root.uses_file(db, self.position.file))
        };
        let mut users: Vec<Root> = Root::checked(db).into_iter().filter(uses).collect();
        users.sort_by_cached_key(|root| {
            let Position { file, offset } = self.position;
            let is_named = self.snapshot.settings(file).root.as_ref().is_some_and(|name| root.is_named(db, name));
            let (size, is_here) = (root.model(db).machines.len(), root.name(db).span.file() == file);
            std::cmp::Reverse((root.uses(db, file, offset), is_named, size, is_here))
        });
        users
    }

    fn explain(&self, out: &mut Markdown, tree: Option<TreeAddresses>) {
        let (db, users) = (self.snapshot.db(), self.users());
        let found = users.iter().take(MOST_ROOTS).find_map(|&root| {
            let lowered = Lowered::of(self.snapshot, root);
            let all = self.instances(lowered.model());
            (!all.is_empty()).then_some((root, lowered, all))
        });
        let Some((root, lowered, all)) = found else {
            return out.paragraph(match users.len() {
                0 => "No system uses this error model yet.",
                1..=MOST_ROOTS => "It has no cause and no effect in any system.",
                _ => "It has no cause and no effect in the largest systems that use it.",
            });
        };
        let model = lowered.model();
        let qualifier = self.before.strip_suffix('.').map(Asked::last_word);
        let has_cause = || all.iter().position(|it| !it.condition.is_false());
        let instance =
            &all[instances::meant(db, model, &all, self.position, qualifier).or_else(has_cause).unwrap_or(0)];
        let teller = Teller { model, words: Words::styled(model, code), out };
        if instance.kind == Kind::Start {
            let sentence = teller.sentence(instance);
            return out.paragraph(&sentence);
        }
        let (sentence, effects) = (teller.sentence(instance), teller.effects(instance));
        out.paragraph(&sentence);
        // The link stands high, where it needs no scrolling.
        let mut link = tree.map(|_| tree_line(root, instance, tree));
        match &lowered {
            _ if instance.condition.is_false() => {}
            Lowered::Whole(assessment) => match assessment.root_causes(&instance.condition) {
                Some(found) => {
                    root_causes::write(out, &found, assessment.evaluation.settings.time_unit.symbol, &mut link)
                }
                None => out.paragraph("Its root causes were not found within the limits of a hover."),
            },
            Lowered::Partial(_) => {
                out.paragraph("The system has errors, so its root causes are not known, and more may be missing.")
            }
        }
        if !effects.is_empty() {
            out.list(&out.strong("It can lead to"), &effects);
        } else if instance.kind == Kind::State && !instance.component.is_empty() {
            out.paragraph("It leads to no other error.");
        }
        let others: indexmap::IndexSet<&str> =
            all.iter().map(|it| it.component.as_str()).filter(|it| *it != instance.component).collect();
        let mut closing = vec![format!("Shown for {}", out.name(&model.root.text, model.root.span))];
        if !others.is_empty() {
            closing[0] += &format!(
                ". Others with it: {}",
                listed(others.iter().map(|it| if it.is_empty() { "system" } else { it }))
            );
        }
        closing.extend((users.len() > 1).then(|| format!("{} systems use it", users.len())));
        closing.extend(if tree.is_some() { link } else { Some(tree_line(root, instance, None)) });
        out.paragraph(&format!("{}.", closing.join(". ")));
    }
}

/// An in propagation is no top of a tree, so it leads to that of the system.
fn tree_line(root: Root, instance: &Instance, tree: Option<TreeAddresses>) -> String {
    let (mut top, is_top) = (Top::default(), instance.kind != Kind::Arrival);
    if is_top {
        top.component = Some(instance.component.clone()).filter(|it| !it.is_empty());
        top.failed = Some(instance.name.clone());
    }
    if let Some(address) = tree {
        let label = if is_top { "Open the fault tree" } else { "Open the fault tree of the system" };
        return Markdown::link_to(label, &address(root, &top));
    }
    let flags = [("--component", &top.component), ("--failed", &top.failed)];
    let flags = flags.iter().filter_map(|(flag, value)| Some(format!(" {flag} {}", value.as_ref()?)));
    format!("The fault tree has the rest: {}", code(&format!("faultnet tree{}", flags.collect::<String>())))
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
        out.paragraph(&out.escaped(&comment.join(" ")));
    }
}
