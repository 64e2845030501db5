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
