//! The code lenses that open fault trees. They only read the figures that the background has worked out.

use std::sync::Arc;

use faultnet_analysis::Evaluation;
use faultnet_ide::{Ratings, Top, TopLens};
use faultnet_model::{File, Root, Span};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::assessed::Assessed;
use super::capabilities::PREVIEW;
use super::convert::View;
use super::state::locked;
use super::systems::Target;

/// A library can be part of any number of systems. Beside those that a file declares, so many are looked at.
const MOST_OTHER_ROOTS: usize = 6;
/// More do not fit on a line.
const MOST_ROOTS_AT_A_PLACE: usize = 3;

/// The arguments with which the command [`PREVIEW`] opens a fault tree.
pub(super) fn tree_arguments(target: Value, top: &Top) -> Vec<Value> {
    let top = json!({"component": top.component, "failed": Vec::from_iter(&top.failed), "hazard": top.hazard});
    vec![target, json!("tree"), top]
}

impl View {
    /// What is kept of a root, if it still holds.
    pub(super) fn assessed(&self, root: Root) -> Option<&Arc<Assessed>> {
        let key @ (file, _) = &self.key(root);
        self.assessments.get(key).filter(|it| it.is_of(&self.snapshot, root, &self.objectives(*file)))
    }

    /// The last iteration of a root, if neither it nor its project has errors.
    pub(super) fn sound_evaluation(&self, root: Root) -> Option<Evaluation> {
        let file = Some(root.name(self.db()).span.file()).filter(|&it| self.has_sound_settings(it))?;
        Evaluation::new(&self.snapshot, root, None, &self.snapshot.settings(file)).ok()
    }

    /// The lenses of a file, by their root. They stay while the root has errors, so that the text does not jump.
    pub(super) fn tops_in(&self, file: File) -> Vec<(Root<'_>, Vec<TopLens>)> {
        let mut roots = self.roots_of(file);
        let own = roots.iter().filter(|it| it.name(self.db()).span.file() == file).count();
        roots.truncate(own + MOST_OTHER_ROOTS);
        let mut crowds: FxHashMap<Span, Vec<Root>> = FxHashMap::default();
        let mut all = Vec::new();
        for root in roots {
            let mut lenses = faultnet_ide::top_lenses(&self.snapshot, root, file);
            lenses.retain(|lens| {
                let crowd = crowds.entry(lens.span).or_default();
                crowd.extend((crowd.len() < MOST_ROOTS_AT_A_PLACE && !crowd.contains(&root)).then_some(root));
                crowd.contains(&root)
            });
            all.extend((!lenses.is_empty()).then_some((root, lenses)));
        }
        all
    }

    /// The lenses, and whether the background has yet to try for a figure.
    pub(super) fn top_lenses(&self, file: File) -> (Vec<CodeLens>, bool) {
        let (all, mut lenses, mut is_unfinished) = (self.tops_in(file), Vec::new(), false);
        for (root, tops) in &all {
            let (root_file, name) = self.key(*root);
            let Some(uri) = self.uri(root_file) else { continue };
            let kept = self.assessed(*root);
            let ratings = kept.map_or_else(Ratings::default, |it| locked(&it.ratings).clone());
            let leaves_out = kept.is_some_and(|it| it.model.unvalued.iter().any(|cause| !cause.is_repair));
            let target = json!(Target { uri, root: Some(name.clone()), iteration: None });
            for lens in tops {
                is_unfinished |= !ratings.has(lens);
                let (mut title, top) = ratings.title(lens, leaves_out);
                if all.len() > 1 {
                    title = format!("{} · {title}", name.rsplit("::").next().unwrap_or_default());
                }
                let command = Command::new(title, PREVIEW.into(), Some(tree_arguments(target.clone(), &top)));
                let range = self.range(file, lens.span.locate(self.db()).range);
                lenses.push(CodeLens { range, command: Some(command), data: None });
            }
        }
        (lenses, is_unfinished)
    }
}
