//! However a model was saved or typed it means the same, and bad input gets a clear error.

use faultnet_model::diagnostics::EXAMPLE_MODEL;

use crate::support::{assert_close, changed, folder_with, run_in, run_on, solved};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

fn spellings(text: &str) -> Vec<Vec<u8>> {
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        format!("-- old line ends\n{text}").replace('\n', "\r"),
        text.to_uppercase(),
        text.replace("  ", "\t"),
        text.replace(' ', "\u{a0}"),
        text.replace("1.0e-3", "1E-3"),
        text.replace(" -[", "- [").replace("]->", "] ->"),
    ];
    let commented = |comment: &[u8]| [b"-- ", comment, b"\n", text.as_bytes()].concat();
    let encoded = [
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        commented(b"d\xe9faillance"),
        commented(b"\xb9\xca\xd5\xcf\xc4\xa3\xd0\xcd"),
    ];
    texts.map(String::into_bytes).into_iter().chain(encoded).collect()
}

#[test]
fn every_spelling_gives_the_same_result() {
    for text in spellings(EXAMPLE_MODEL) {
        assert_close(&solved(run_on(text, "solve model.aadl --format json"))["mttf"], 1000.0);
    }
}

#[test]
fn fmt_keeps_encoding_and_line_ends_and_leaves_broken_files_alone() {
    let (untidy, broken) =
        (changed(EXAMPLE_MODEL, "    wire:", "wire  :"), changed(EXAMPLE_MODEL, "    wire:", "wire"));
    let saved = |text: &str| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes);
    let folder = folder_with(&[("a.aadl", &saved(&untidy)), ("b.aadl", broken.as_bytes())]);
    assert_eq!(run_in(folder.path(), "fmt .").status, 1);
    assert!(std::fs::read(folder.path().join("a.aadl")).unwrap() == saved(EXAMPLE_MODEL));
    assert_eq!(std::fs::read_to_string(folder.path().join("b.aadl")).unwrap(), broken);
}

#[test]
fn what_is_pasted_from_a_paper_gets_a_message_that_names_the_cause() {
    for (old, new, cause) in
        [("Model =>", "Model ⇒", "=>"), ("reading ->", "reading →", "->"), ("e-3", "e−3", "-"), ("0.1", "0,1", "comma")]
    {
        let found = run_on(changed(EXAMPLE_MODEL, old, new), "check model.aadl --format json").json();
        assert_eq!(found["diagnostics"].as_array().unwrap().len(), 1, "{found:#}");
        assert!(found["diagnostics"][0]["message"].as_str().unwrap().contains(cause), "{found:#}");
    }
}

#[test]
fn a_misspelt_key_or_parameter_is_reported() {
    let model = changed(EXAMPLE_MODEL, "1.0e-3", "lambda");
    for (settings, options, hint) in [
        ("tims = [1]\n[parameters]\nlambda = 1", "", "times"),
        ("[parameters]\nlambda = 1\nlamda = 2", "", "lamda"),
        ("[parameters]\nlambda = 1", "--set lamda=2", "lamda"),
    ] {
        let folder = folder_with(&[("m.aadl", model.as_bytes()), ("faultnet.toml", settings.as_bytes())]);
        let run = run_in(folder.path(), &format!("solve . {options}"));
        assert!(run.stderr.contains(hint), "{settings}: {}", run.stderr);
    }
}

#[test]
fn endless_and_huge_models_are_refused() {
    let package = |body: &str| format!("package P public system S end S; {body} end P;");
    let annex = "annex Error_Model {** Model => M; **};";
    let library = "annex Error_Model {** error model M features Ok: initial error state; end M; **};";
    for (text, code) in [
        (package("system implementation S.i subcomponents s: system S.i; end S.i;"), "cyclic-definition"),
        (package("system A extends B end A; system B extends A end B;"), "cyclic-definition"),
        (package(&format!("system A properties X => {}; end A;", "(".repeat(100_000))), "limit"),
        (
            package(&format!(
                "{library} system implementation S.i subcomponents s: system S[100000][100000]; {annex} end S.i;"
            )),
            "limit",
        ),
    ] {
        let run = run_on(&text, "check model.aadl --format json");
        assert_eq!((run.status, run.codes().contains(&code.into())), (1, true), "{:?}", run.codes());
    }
    let folder = folder_with(&[("m.aadl", EXAMPLE_MODEL.as_bytes()), ("faultnet.toml", b"[limits]\nstates = 2")]);
    assert_eq!(run_in(folder.path(), "solve . --format json").codes(), ["limit"]);
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_skipped() {
    let folder = folder_with(&[("m.aadl", EXAMPLE_MODEL.as_bytes())]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("again")).unwrap();
    assert_close(&solved(run_in(folder.path(), "solve . --format json"))["mttf"], 1000.0);
}

#[test]
fn of_two_packages_with_one_name_the_nearest_wins() {
    let library = |rate: &str| changed(EXAMPLE_MODEL, "1.0e-3", rate).into_bytes();
    let user = b"package Mine public with Plant; system Top extends Plant::Line end Top;
        system implementation Top.impl extends Plant::Line.impl end Top.impl; end Mine;";
    let folder =
        folder_with(&[("a/plant.aadl", &library("0.5")), ("b/plant.aadl", &library("0.25")), ("b/mine.aadl", user)]);
    assert_close(&solved(run_in(folder.path(), "solve . --root Top.impl --format json"))["mttf"], 4.0);
}

#[test]
fn the_same_finding_in_two_files_is_reported_twice() {
    let text = |name: &str| format!("package {name} public with Gone; end {name};").into_bytes();
    let folder = folder_with(&[("a.aadl", &text("A")), ("b.aadl", &text("B"))]);
    assert_eq!(run_in(folder.path(), "check . --format json").codes(), ["unresolved-name"; 2]);
}

#[test]
fn a_package_is_found_however_its_heading_is_written() {
    let user = b"package User public with Gerat::Teile, Werte; system S extends Gerat::Teile::T properties Werte::N => 1; end S; end User;";
    let parts = "PACKAGE -- of parts; package Other\n\u{a0}Gerat :: Teile public system T end T; end Gerat::Teile;
        Property -- a comment\n set\tWerte is N: aadlinteger applies to (all); end Werte;";
    for name in ["Gerat", "Ger\u{c4}t", "\u{c4}rger"] {
        let [user, parts] = [&String::from_utf8_lossy(user)[..], parts].map(|it| it.replace("Gerat", name));
        let folder = folder_with(&[("a.aadl", user.as_bytes()), ("b.aadl", parts.as_bytes())]);
        assert_eq!(run_in(folder.path(), "check . --format json").codes(), [""; 0], "{name}");
    }
}
