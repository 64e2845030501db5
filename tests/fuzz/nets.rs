//! From text to findings, nets and measures: nothing panics or hangs, nets stay safe, and probabilities add up.
#![no_main]

use std::cell::RefCell;
use std::sync::Arc;

use faultnet_ide::{Evaluation, NetView, Question, Snapshot, file_findings, quick_fixes};
use faultnet_markov::{Control, Limits};
use faultnet_model::{Database, File, Root};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn workspace() -> (Snapshot, Vec<File>) {
    let mut database = Database::default();
    let files = database.add_files(["/m.aadl", "/m.slim"].map(|path| (path.into(), "".into())));
    (Snapshot { database, projects: Arc::default() }, files)
}

thread_local! {
    /// Kept from input to input, as in an editor, so the built-in packages are read once.
    static WORKSPACE: RefCell<(Snapshot, Vec<File>)> = RefCell::new(workspace());
}

fn evaluate(snapshot: &Snapshot, root: Root) {
    let Ok(iterations) = Evaluation::all(snapshot, root, &Arc::default()) else { return };
    for NetView { evaluation, .. } in NetView::of_each(iterations).flatten().filter(|it| it.evaluation.is_last) {
        let limits = Limits { states: 200, ..evaluation.settings.limits };
        match evaluation.solve(&Question::default(), Control { limits, ..Control::unlimited() }) {
            Ok(measured) => {
                let mut totals = measured.results.components.values().map(|law| law.values().sum::<f64>());
                assert!(totals.all(|total| (total - 1.0).abs() < 1e-6));
            }
            Err(errors) => {
                assert!(!errors.is_empty() && errors.iter().all(|it| !it.message.contains("fault of faultnet")))
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    WORKSPACE.with_borrow_mut(|(snapshot, files)| {
        let text = String::from_utf8_lossy(bytes);
        let file = files[usize::from(!text.contains("package"))];
        snapshot.database.set_text(file, text.as_ref().into());
        for finding in file_findings(snapshot, &[file], &[]).flatten() {
            assert!(text.get(std::ops::Range::<usize>::from(finding.location.range)).is_some());
            quick_fixes(snapshot, &finding);
        }
        Root::finished(snapshot.db()).into_iter().take(2).for_each(|root| evaluate(snapshot, root));
        snapshot.database.set_text(file, "".into());
    });
});

/// Most changes of bytes end in a syntax error. Changes of whole words and lines get further.
fn mutated(text: &str, random: &mut ChaCha8Rng) -> Option<String> {
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_';
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let at = random.random_range(0..=lines.len().checked_sub(1)?);
    let near = lines[at.saturating_sub(12)..lines.len().min(at + 12)].to_vec();
    let words = |text: &str| {
        text.split(|it| !is_in_word(it)).filter(|it| !it.is_empty()).map(str::to_owned).collect::<Vec<_>>()
    };
    match random.random_range(0..6) {
        0 => _ = lines.remove(at),
        1 => lines.insert(at, near.choose(random)?.clone()),
        kind => {
            let (old, new) =
                (words(&lines[at]).choose(random)?.clone(), words(&near.join(" ")).choose(random)?.clone());
            let line = lines[at].replacen(&old, &new, 1);
            if kind == 2 { lines.insert(at, line) } else { lines[at] = line }
        }
    }
    Some(lines.join("\n"))
}

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, largest: usize, seed: u32| {
    let random = &mut ChaCha8Rng::seed_from_u64(seed.into());
    match mutated(&String::from_utf8_lossy(&bytes[..size]), random)
        .filter(|it| it.len() <= largest && !seed.is_multiple_of(4))
    {
        Some(text) => {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(bytes, size, largest),
    }
});
