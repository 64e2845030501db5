//! What is offered at the cursor.

use super::cursor::{case, completions, computer, overriding};
use crate::support::read;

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
fn the_name_after_end_and_the_type_after_implementation_are_completed() {
    let vote = || case("majority_vote");
    for (texts, old, new, wanted) in [
        (vote(), "end Voter;", "end $", &["Voter"][..]),
        (vote(), "end Voter.impl;", "end Vo$;", &["Voter.impl"]),
        (vote(), "end Voter.impl;", "end voter.$", &["impl"]),
        (vote(), "end Unit.basic;", "end $", &["Unit.basic"]),
        (vote(), "end majority_vote;", "end $", &["majority_vote"]),
        (overriding(), "end Acme::Parts;", "end Acme::$", &["Parts"]),
        (overriding(), "end behavior;", "end $", &["behavior"]),
        (overriding(), "end component;", "end $;", &["component"]),
        (overriding(), "end propagations;", "end $", &["propagations"]),
        (vote(), "system implementation Top.impl", "system implementation $", &["Top", "Voter"]),
        (vote(), "end Top.impl;", "end Top.impl;\n  device implementation $", &["Replica"]),
        (vote(), "implementation Vote.basic", "implementation V$.basic", &["Vote", "Unit", "Service"]),
    ] {
        assert_eq!(completions(&texts, old, new), wanted, "{new}");
    }
}

#[test]
fn prototypes_are_completed_where_they_are_used_and_bound() {
    let texts = vec![
        "package P public data Word end Word; device Pump end Pump;
        system Frame prototypes part: device; word: data; features i: in data port Word; end Frame;
        system implementation Frame.impl subcomponents d: device Pump; end Frame.impl;
        system Rack extends Frame (part => device Pump) end Rack;
        system Top end Top;
        system implementation Top.impl subcomponents f: system Frame.impl (word => data Word); end Top.impl; end P;"
            .to_owned(),
    ];
    for (old, new, wanted) in [
        ("d: device Pump;", "d: device $;", "part"),
        ("port Word;", "port $;", "word"),
        ("(part => device Pump)", "($ => device Pump)", "part"),
        ("(part => device Pump)", "($)", "part"),
        ("(word => data Word)", "($)", "word"),
        ("(word => data Word)", "(word => data Word, $)", "part"),
    ] {
        let labels = completions(&texts, old, new);
        assert!(labels.contains(&wanted.into()), "{new}: {labels:?}");
    }
}
