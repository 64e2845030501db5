//! Findings and features after random edits.

use faultnet_ide::{Position, Snapshot};
use faultnet_model::File;
use rand::{RngExt, SeedableRng};

use super::cursor::{computer, edited};
use crate::support::{findings, read, workspace};

#[test]
fn after_any_edits_the_findings_equal_a_fresh_run_and_no_feature_panics() {
    let described = |snapshot: &Snapshot, files: &[File]| -> Vec<_> {
        findings(snapshot, files).into_iter().map(|it| (it.code, it.location.range, it.message)).collect()
    };
    for seed in 0..std::env::var("FAULTNET_SEEDS").map_or(30, |it| it.parse().unwrap()) {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut texts = match seed % 3 {
            0 => computer(),
            1 => vec![read("examples/pumps/pumps.aadl")],
            _ => vec![crate::semantics::generator::system(seed).text()],
        };
        let (mut snapshot, files) = workspace(&texts.iter().map(String::as_str).collect::<Vec<_>>());
        for _ in 0..6 {
            let index = random.random_range(0..texts.len());
            texts[index] = edited(&texts[index], random);
            snapshot.database.set_text(files[index], texts[index].as_str().into());
            let (fresh, fresh_files) = workspace(&texts.iter().map(String::as_str).collect::<Vec<_>>());
            assert_eq!(described(&snapshot, &files), described(&fresh, &fresh_files), "seed {seed}");
            let offset = texts[index].floor_char_boundary(random.random_range(0..=texts[index].len())) as u32;
            let position = Position { file: files[index], offset: offset.into() };
            faultnet_ide::hover(&snapshot, position, &|_| String::new());
            faultnet_ide::references(&snapshot, position);
            faultnet_ide::highlights(&snapshot, position.file);
            faultnet_ide::inlay_hints(&snapshot, position.file);
            faultnet_ide::lenses(&snapshot, position.file).iter().for_each(|it| drop(it.additions()));
            findings(&snapshot, &files).iter().for_each(|it| drop(faultnet_ide::quick_fixes(&snapshot, it)));
        }
    }
}
