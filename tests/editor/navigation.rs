//! Definitions, and the structure of a file.

use faultnet_model::diagnostics::EXAMPLE_MODEL;

use super::cursor::{at, computer, line};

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
