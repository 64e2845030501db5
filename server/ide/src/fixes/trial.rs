//! Tries an edit on a copy of the workspace, to see that it removes its finding and brings no other.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use faultnet_analysis::{Checked, Project, Snapshot, Texts, file_findings};
use faultnet_model::{Location, Root, files, parse};
use faultnet_syntax::{SyntaxKind, TextSize};
use rustc_hash::FxHashMap;

use crate::{Finding, Scratch};

/// The most error models of a system whose states are explored for a trial.
const MOST_EXPLORED: usize = 12;

/// A place that means the same in every database.
#[derive(Clone)]
pub(super) struct Place {
    path: PathBuf,
    range: Range<usize>,
}

impl Place {
    pub(super) fn of(snapshot: &Snapshot, location: Location) -> Place {
        Place { path: location.file.path(snapshot.db()).clone(), range: location.range.into() }
    }

    fn meets(&self, other: &Place) -> bool {
        self.path == other.path && self.range.start <= other.range.end && other.range.start <= self.range.end
    }
}

pub(super) struct Change {
    pub(super) place: Place,
    pub(super) text: String,
    /// Whether it adds to what the model does, and does not just put a name right.
    pub(super) adds_behaviour: bool,
}

impl Change {
    /// Where a place is after the change.
    fn moved(&self, place: &Place) -> Place {
        let (old, new_end) = (&self.place.range, self.place.range.start + self.text.len());
        let offset = |at: usize| if at >= old.end { at - old.end + new_end } else { at.min(new_end) };
        let range = match place.path == self.place.path {
            true => offset(place.range.start)..offset(place.range.end),
            false => place.range.clone(),
        };
        Place { range, path: place.path.clone() }
    }
}

struct Found {
    code: &'static str,
    place: Place,
}

/// The workspace with one of its findings. It holds no snapshot.
pub(super) struct Trial {
    texts: Texts,
    projects: Arc<Vec<Project>>,
    finding: Found,
    is_error: bool,
}

impl Trial {
    pub(super) fn new(snapshot: &Snapshot, finding: &Finding) -> Trial {
        Trial {
            texts: snapshot.texts(),
            projects: snapshot.projects.clone(),
            finding: Found { code: finding.code, place: Place::of(snapshot, finding.location) },
            is_error: !finding.can_be_silenced,
        }
    }

    /// The findings in the files of a change and in those of the systems that use them.
    fn findings(&self, scratch: &mut Scratch, texts: &Texts, change: &Change) -> Vec<Found> {
        scratch.mirror(texts);
        let snapshot = Snapshot { database: scratch.database.clone(), projects: self.projects.clone() };
        let db = snapshot.db();
        let own = [&change.place.path, &self.finding.place.path].map(|it| scratch.file(it));
        let mut users = Root::finished(db);
        users.retain(|root| own.iter().flatten().any(|&file| root.uses_file(db, file)));
        let mut concerned = files(db).to_vec();
        concerned.retain(|&it| {
            !it.is_builtin(db) && (own.contains(&Some(it)) || users.iter().any(|root| root.uses_file(db, it)))
        });
        let small = users.iter().filter(|it| change.adds_behaviour && it.model(db).machines.len() <= MOST_EXPLORED);
        let checked = small.filter_map(|&root| Checked::new(&snapshot, root));
        let explored: Vec<_> = checked.flat_map(|it| it.diagnostics_unwatched()).collect();
        let found = file_findings(&snapshot, &concerned, &explored).flatten();
        found.map(|it| Found { code: it.code, place: Place::of(&snapshot, it.location) }).collect()
    }

    /// The error model or the block of EMV2 around a place of the changed text; else the place itself.
    fn surroundings(scratch: &Scratch, place: Place) -> Place {
        let around = || {
            let root = parse(&scratch.database, scratch.file(&place.path)?).syntax();
            let start = TextSize::try_from(place.range.start).ok().filter(|&it| it <= root.text_range().end())?;
            let token = root.token_at_offset(start).right_biased()?;
            token.parent_ancestors().find(|it| matches!(it.kind(), SyntaxKind::ErrorModel | SyntaxKind::Block))
        };
        Place { range: around().map_or(place.range.clone(), |it| it.text_range().into()), path: place.path }
    }

    /// An error hides the findings of later stages. So of the findings that come up when one is mended, only those at
    /// the change count as brought by it.
    pub(super) fn passes(&self, scratch: &mut Scratch, change: &Change) -> bool {
        let mut texts = self.texts.clone();
        let Some((_, text)) = texts.files.iter_mut().find(|(path, _)| *path == change.place.path) else { return false };
        let Some((start, end)) = text.get(..change.place.range.start).zip(text.get(change.place.range.end..)) else {
            return false;
        };
        *text = format!("{start}{}{end}", change.text).into();
        let (before, after) = (self.findings(scratch, &self.texts, change), self.findings(scratch, &texts, change));
        let mut growth: FxHashMap<(&PathBuf, &str), isize> = FxHashMap::default();
        for (found, step) in before.iter().map(|it| (it, -1)).chain(after.iter().map(|it| (it, 1))) {
            *growth.entry((&found.place.path, found.code)).or_default() += step;
        }
        let (own, old_place) = ((&self.finding.place.path, self.finding.code), change.moved(&self.finding.place));
        if !self.is_error {
            return growth.get(&own).is_some_and(|&it| it < 0) && growth.values().all(|&it| it <= 0);
        }
        let written = Place {
            range: change.place.range.start..change.place.range.start + change.text.len(),
            ..change.place.clone()
        };
        let mut zones = [written, old_place.clone()];
        if change.adds_behaviour {
            zones = zones.map(|it| Trial::surroundings(scratch, it));
        }
        let was_there = |found: &Found| {
            before.iter().any(|it| it.code == found.code && change.moved(&it.place).meets(&found.place))
        };
        let remains = |found: &Found| found.code == own.1 && found.place.meets(&old_place) && growth[&own] >= 0;
        let is_brought = |found: &Found| !was_there(found) && zones.iter().any(|it| it.meets(&found.place));
        !after.iter().any(|it| remains(it) || is_brought(it))
    }
}
