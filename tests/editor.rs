//! The language features, on the computer example and on the example model. `$` marks the cursor.

use faultnet_ide::{Position, Rename, Scratch, Snapshot};
use faultnet_model::diagnostics::EXAMPLE_MODEL;
use faultnet_model::{File, Location};
use rand::{RngExt, SeedableRng};

use crate::support::{changed, findings, read, workspace};

fn computer() -> Vec<String> {
    vec![read("examples/computer/computer.aadl"), read("examples/computer/errors.aadl")]
}

fn case(name: &str) -> Vec<String> {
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

fn at(texts: &[String], marked: &str) -> (Snapshot, Vec<File>, Position) {
    typed(texts, &marked.replace('$', ""), marked)
}

fn line(snapshot: &Snapshot, location: Location) -> String {
    let text = location.file.text(snapshot.db());
    text.lines().nth(text[..location.range.start().into()].matches('\n').count()).unwrap().trim().into()
}

fn hover(texts: &[String], marked: &str) -> String {
    let (snapshot, _, position) = at(texts, marked);
    faultnet_ide::hover(&snapshot, position, &|_| "link".into()).unwrap().1.replace('\\', "")
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    assert!(words.iter().all(|it| text.contains(it)), "wanted {words:?} in:\n{text}");
}

#[test]
fn hover_gives_causes_and_effects_inside_a_library() {
    assert_mentions(&hover(&computer(), "-[in Corr$uption]"), &["cpu", "Glitching", "0.3", "b", "](link)"]);
    assert_mentions(&hover(&computer(), "-[out Corr$uption]"), &["app.job", "Erroneous"]);
}

#[test]
fn hover_follows_guards_back_to_events_and_names_modes() {
    assert_mentions(&hover(&case("majority_vote"), "-[in Out$voted]"), &["r1", "r3", "Lost", "Fault"]);
    assert_mentions(&hover(&case("cold_standby"), "-[out Lo$st]"), &["first", "second", "swap"]);
}

#[test]
fn definition_crosses_files_and_opens_the_built_in_library() {
    let user = ["package P public with Repair_Patterns; system S extends Repair_Patterns::Crew end S; end P;".into()];
    for (texts, marked, want) in [
        (&computer()[..], "::Hardware.ba$sic", "error model implementation Hardware.basic"),
        (&computer(), "app.job[O$k]", "Ok: initial error state;"),
        (&user, "::Cr$ew", "system Crew"),
    ] {
        let (snapshot, _, position) = at(texts, marked);
        assert_eq!(line(&snapshot, faultnet_ide::definitions(&snapshot, position)[0]), want);
    }
}

fn completions(texts: &[String], old: &str, new: &str) -> Vec<String> {
    let (snapshot, _, Position { file, offset }) = typed(texts, old, new);
    let found = faultnet_ide::completions(&mut Scratch::default(), snapshot.texts(), file.path(snapshot.db()), offset);
    found.unwrap().1.into_iter().map(|it| it.label).collect()
}

#[test]
fn completion_fits_the_place() {
    for (texts, old, new, wanted, unwanted) in [
        (computer(), "-[Fade]-> Ok;", "-[Fade]-> $", "Glitching", "Fade"),
        (computer(), "Glitching -[Fade]-> Ok;", "Glitching -[$", "Fade", "Glitching"),
        (
            computer(),
            "Model => Computer_Errors::Hardware.basic;",
            "Model => $",
            "Computer_Errors::Hardware.basic",
            "Ok",
        ),
        (case("majority_vote"), "i1[Lost]", "i1[$]", "Lost", "Outvoted"),
        (case("majority_vote"), "-> voter.i1;", "-> voter.$;", "i2", "r1"),
    ] {
        let labels = completions(&texts, old, new);
        assert!(labels.contains(&wanted.into()) && !labels.contains(&unwanted.into()), "{new}: {labels:?}");
    }
}

#[test]
fn rename_reaches_partners_and_guards_and_refuses_a_name_in_use() {
    for (texts, marked, count, taken) in
        [(computer(), "-[in Corr$uption]", 4, "Glitch"), (case("majority_vote"), "i$1: in data port", 4, "i2")]
    {
        let (snapshot, _, position) = at(&texts, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert_eq!(rename.locations.len(), count, "{marked}");
        assert_eq!(rename.check(&mut Scratch::default(), "Fresh"), Ok(()));
        assert!(rename.check(&mut Scratch::default(), taken).is_err());
    }
}

#[test]
fn rename_refuses_a_name_that_would_mean_something_else() {
    let duplex = vec![read("examples/duplex/errors.aadl"), read("examples/duplex/duplex.aadl")];
    for (texts, marked, name) in [
        (duplex.clone(), "Pau$sed", "primary"),
        (duplex, "prim$ary: initial mode", "Ok"),
        (computer(), "-[Fa$de]", "activate"),
        (computer(), "c$pu: processor", "system"),
        (computer(), "c$pu: processor", "a__b"),
        (overriding(), "o$wn: Ok", "mends"),
        (overriding(), "Ba$d: type", "NoError"),
    ] {
        let (snapshot, _, position) = at(&texts, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert!(rename.check(&mut Scratch::default(), name).is_err(), "{marked} to {name}");
        assert_eq!(rename.check(&mut Scratch::default(), "Fresh"), Ok(()), "{marked}");
    }
}

/// A component that replaces the transition `fails` of its behavior.
fn overriding() -> Vec<String> {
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

#[test]
fn rename_keeps_an_override_and_tells_what_it_leaves() {
    let rename = |(snapshot, _, position): (Snapshot, _, _)| Rename::new(&snapshot, position).unwrap();
    for marked in ["fa$ils: Ok", "fa$ils: Worn"] {
        let rename = rename(at(&overriding(), marked));
        assert_eq!((rename.locations.len(), rename.cautions("Fresh").len()), (2, 0));
    }
    assert_mentions(&rename(at(&overriding(), "features $o:")).cautions("p").concat(), &["another annex", ":7"]);
    assert_mentions(&rename(at(&overriding(), "Fai$led: state")).cautions("Down").concat(), &["change the measures"]);
    let broken = [changed(&computer()[0], "and app.job", "and and app.job"), computer()[1].clone()];
    assert_mentions(&rename(at(&broken, "O$k: initial")).cautions("Well").concat(), &["syntax error"]);
}

#[test]
fn names_in_property_values_and_long_package_names_are_completed() {
    let pumps = vec![read("examples/pumps/pumps.aadl")];
    for (texts, old, new, wanted, unwanted) in [
        (pumps.clone(), "[a.Failed", "[$a.Failed", "grid", "Failed"),
        (pumps.clone(), "[OccurrenceRate", "[Occ$", "OccurrenceRate", "Poisson"),
        (pumps, " hr ", " $ ", "min", "Duration"),
        (overriding(), "types Acme::Parts", "types Acme::$", "Parts", "Acme::Parts"),
        (overriding(), "Acme::Parts::Life", "Acme::$", "Parts", "ErrorLibrary"),
    ] {
        let labels = completions(&texts, old, new);
        assert!(labels.contains(&wanted.into()) && !labels.contains(&unwanted.into()), "{new}: {labels:?}");
    }
}

#[test]
fn the_features_work_inside_emv2() {
    let pumps = [read("examples/pumps/pumps.aadl")];
    assert_mentions(&hover(&pumps, "-[pow$er {"), &["grid", "Failed", "Failure", "error path passes", "connection"]);
    let (snapshot, _, position) = at(&pumps, "out propagation {Serv$iceOmission");
    assert_eq!(
        line(&snapshot, faultnet_ide::definitions(&snapshot, position)[0]),
        "ServiceOmission: type extends ServiceError;"
    );
    for (old, new, wanted) in [
        ("]-> Unpowered;", "]-> $", "Unpowered"),
        ("{ServiceOmission}", "{$}", "LateDelivery"),
        ("[a.Failed", "[a.$", "Failed"),
    ] {
        assert!(completions(&pumps, old, new).contains(&wanted.into()), "{new}");
    }
    for (marked, count) in [("pow$er: in data port", 7), ("Unpow$ered: state", 5)] {
        let (snapshot, _, position) = at(&pumps, marked);
        let rename = Rename::new(&snapshot, position).unwrap();
        assert_eq!(
            (rename.locations.len(), rename.check(&mut Scratch::default(), "Fresh")),
            (count, Ok(())),
            "{marked}"
        );
    }
}

#[test]
fn the_features_work_in_slim_and_no_edit_makes_one_panic() {
    let (mut snapshot, _) = workspace(&[]);
    let (text, random) = (read("examples/gps/gps.slim"), &mut rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let file = snapshot.database.add_files([("/w/gps.slim".into(), text.as_str().into())])[0];
    let position = Position { file, offset: (text.find("gps.healthy").unwrap() as u32 + 5).into() };
    assert_eq!(
        line(&snapshot, faultnet_ide::definitions(&snapshot, position)[0]),
        "healthy: out data port bool default true;"
    );
    assert_mentions(&faultnet_ide::hover(&snapshot, position, &|_| String::new()).unwrap().1, &["bool default true"]);
    assert!(faultnet_ide::outline(&snapshot, file).iter().any(|it| it.children.iter().any(|it| it.name == "tracking")));
    for name in ["Gps.impl;", "impl;"] {
        let position = Position { file, offset: (text.find(name).unwrap() as u32 + 1).into() };
        assert_eq!(Rename::new(&snapshot, position).unwrap().check(&mut Scratch::default(), "Other"), Ok(()));
    }
    for _ in 0..300 {
        let broken = edited(&edited(&text, random), random);
        snapshot.database.set_text(file, broken.as_str().into());
        assert!(
            findings(&snapshot, &[file])
                .iter()
                .all(|it| broken.get(std::ops::Range::<usize>::from(it.location.range)).is_some())
        );
    }
}

#[test]
fn the_structure_of_a_file_is_given() {
    let (snapshot, files, position) = at(&[EXAMPLE_MODEL.into()], "-[Fa$ult]");
    let outline = faultnet_ide::outline(&snapshot, files[0]);
    assert!(
        outline[0].children.iter().any(|it| it.name == "Line.impl" && it.children.iter().any(|it| it.name == "wire"))
    );
    assert!(faultnet_ide::workspace_symbols(&snapshot, "valve").iter().any(|it| it.0.name == "Valve.impl"));
    assert!(faultnet_ide::folds(&snapshot, files[0]).iter().any(|it| EXAMPLE_MODEL[it.0].starts_with("device Sensor")));
    assert_eq!(&EXAMPLE_MODEL[faultnet_ide::selections(&snapshot, position)[0]], "Fault");
    assert!(faultnet_ide::inlay_hints(&snapshot, files[0]).iter().any(|it| it.1.contains("0.1")));
}

#[test]
fn a_comment_silences_a_warning_but_no_error() {
    let codes = |old: &str, new: &str| {
        let (snapshot, files) = workspace(&[&changed(EXAMPLE_MODEL, old, new)]);
        findings(&snapshot, &files).iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes(" {Occurrence => fixed 1};", ";"), ["missing-occurrence"]);
    assert_eq!(codes(" {Occurrence => fixed 1};", "; -- faultnet: allow missing-occurrence"), [""; 0]);
    assert!(codes("-> Shut;", "-> Shot; -- faultnet: allow unresolved-name").contains(&"unresolved-name"));
}

/// Cuts a piece out of a text, or copies one to another place.
pub(crate) fn edited(text: &str, random: &mut rand_chacha::ChaCha8Rng) -> String {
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
