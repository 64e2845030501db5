//! Workspaces with a cursor, which `$` marks, and edits to them.

use faultnet_ide::{Position, Scratch, Snapshot};
use faultnet_model::{File, Location};
use rand::RngExt;

use crate::support::{changed, read, workspace};

pub(super) fn computer() -> Vec<String> {
    vec![read("examples/computer/computer.aadl"), read("examples/computer/errors.aadl")]
}

pub(super) fn case(name: &str) -> Vec<String> {
    vec![read(&format!("tests/cases/{name}.aadl"))]
}

/// Puts `new`, which has the cursor, in place of the first `old`.
fn typed(texts: &[String], old: &str, new: &str) -> (Snapshot, Vec<File>, Position) {
    let index = texts.iter().position(|it| it.contains(old)).unwrap_or_else(|| panic!("no {old}"));
    let marked = changed(&texts[index], old, new);
    let (mut all, plain): (Vec<&str>, _) = (texts.iter().map(String::as_str).collect(), marked.replace('$', ""));
    all[index] = &plain;
    let (snapshot, files) = workspace(&all);
    let position = Position { file: files[index], offset: (marked.find('$').unwrap() as u32).into() };
    (snapshot, files, position)
}

pub(super) fn at(texts: &[String], marked: &str) -> (Snapshot, Vec<File>, Position) {
    typed(texts, &marked.replace('$', ""), marked)
}

pub(super) fn line(snapshot: &Snapshot, location: Location) -> String {
    let text = location.file.text(snapshot.db());
    text.lines().nth(text[..location.range.start().into()].matches('\n').count()).unwrap().trim().into()
}

pub(super) fn hover(texts: &[String], marked: &str) -> String {
    let (snapshot, _, position) = at(texts, marked);
    faultnet_ide::hover(&snapshot, position, &|_| "link".into()).unwrap().1.replace('\\', "")
}

#[track_caller]
pub(super) fn assert_mentions(text: &str, words: &[&str]) {
    assert!(words.iter().all(|it| text.contains(it)), "wanted {words:?} in:\n{text}");
}

pub(super) fn completions(texts: &[String], old: &str, new: &str) -> Vec<String> {
    let (snapshot, _, Position { file, offset }) = typed(texts, old, new);
    let found = faultnet_ide::completions(&mut Scratch::default(), snapshot.texts(), file.path(snapshot.db()), offset);
    found.unwrap().1.into_iter().map(|it| it.label).collect()
}

/// A component that replaces the transition `fails` of its behavior.
pub(super) fn overriding() -> Vec<String> {
    vec![
        "package Acme::Parts public annex EMV2 {** error types Bad: type; end types;
        error behavior Life events e: error event; states Ok: initial state; Worn: state; Failed: state;
        transitions fails: Ok -[e]-> Failed; mends: Failed -[e]-> Ok; end behavior; **};
        device Pump features o: out data port; annex EMV2 {** use types Acme::Parts; use behavior Acme::Parts::Life;
        error propagations o: out propagation {Bad}; end propagations;
        component error behavior transitions fails: Worn -[e]-> Failed; own: Ok -[e]-> Worn; end component; **};
        annex Behavior {** o := 1 **}; end Pump; end Acme::Parts;"
            .into(),
    ]
}

/// Cuts a piece out of a text, or copies one to another place.
pub(super) fn edited(text: &str, random: &mut rand_chacha::ChaCha8Rng) -> String {
    let from = text.floor_char_boundary(random.random_range(0..=text.len()));
    let to = text.floor_char_boundary(from + random.random_range(1..40));
    let mut new = text.to_owned();
    if random.random_bool(0.5) {
        new.replace_range(from..to, "");
    } else {
        new.insert_str(text.floor_char_boundary(random.random_range(0..=text.len())), &text[from..to]);
    }
    new
}
