//! From the instance of a root to its dependability model, in the dialect that it is written in.

use faultnet_hir::db::Db;
use faultnet_hir::def;
use faultnet_hir::instance::Instance;
use faultnet_hir::items::Declaration;
use indexmap::IndexSet;

use crate::builder::{Builder, Interpretation, Lowered, guard_cycles};
use crate::causes::Catalogue;
use crate::{emv2, error_model};

pub(crate) fn lower<'db>(
    db: &'db Db,
    root: Declaration<'db>,
    iteration: u32,
    interpretation: Interpretation,
) -> Lowered<'db> {
    lower_into(db, root, iteration, interpretation, None)
}

/// With a catalogue, causes that have no value are lowered too.
pub(crate) fn lower_into<'db>(
    db: &'db Db,
    root: Declaration<'db>,
    iteration: u32,
    interpretation: Interpretation,
    catalogue: Option<Catalogue>,
) -> Lowered<'db> {
    let instance = Instance::new(db, root);
    let mut builder = Builder::new(db, root, &instance, iteration, interpretation);
    builder.out.catalogue = catalogue;
    let classifiers = || builder.out.used.iter().map(|&it| (it, def::classifier(db, it)));
    let first = classifiers().find_map(|(_, it)| it.error_properties.first());
    match (first, classifiers().find(|(_, it)| it.emv2.is_some())) {
        (None, Some(_)) => emv2::lower(&mut builder),
        (_, second) => {
            let what = "a system with both versions of the annex, since errors do not pass between them";
            second
                .iter()
                .for_each(|(it, _)| builder.refuse(it.defining_name(db).span, what, "Use one version throughout."));
            if interpretation == Interpretation::AsProbabilities {
                let (span, what) =
                    (builder.out.model.root.span, "the first version of the annex with rates as probabilities");
                builder.refuse(span, what, "That reading is OSATE's, and so for EMV2 alone.");
            }
            error_model::lower(&mut builder);
        }
    }
    let Lowered { model, findings, .. } = &mut builder.out;
    guard_cycles::check(model, findings);
    model.assumptions =
        std::mem::take(&mut model.assumptions).into_iter().collect::<IndexSet<_>>().into_iter().collect();
    builder.out
}
