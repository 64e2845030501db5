//! What the results leave out is named.

use super::two_state_models::{alone, occurs};
use super::typed_models::{run, sender};
use crate::support::{run_on, solved};

#[test]
fn what_cannot_be_quantified_is_named() {
    let text = alone("Failed: state;", "Ok -[A]-> Failed;", "", "u.Failed");
    let run = run_on(&text, "solve model.aadl --format json");
    assert!(
        run.codes().contains(&"missing-occurrence".into())
            && run.json()["assumptions"].to_string().contains("never happens")
    );
    let binomial = alone(
        "Failed: state;",
        "Ok -[A]-> Failed;",
        &format!("properties {}", occurs("Binominal", 0.1, "A")),
        "u.Failed",
    );
    let [checked, solved] = ["check", "solve"].map(|it| run_on(&binomial, &format!("{it} model.aadl --format json")));
    assert_eq!((checked.status, solved.status, solved.codes().contains(&"unsupported".into())), (0, 1, true));
}

#[test]
fn a_missing_package_gives_one_finding() {
    let text = "package P public with Gone; system S features a: in data port Gone::A; b: in data port Gone::B;
        annex EMV2 {** use types Gone; error propagations a: in propagation {X, Y}; end propagations; **}; end S; end P;";
    assert_eq!(run_on(text, "check model.aadl --format json").codes(), ["unresolved-name"]);
}

#[test]
fn what_a_model_says_and_the_results_leave_out_is_named() {
    let undeclared =
        sender("device Odd features o: out data port;", "o", 0.1).replace("source o when", "source o {B} when");
    let both = "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.5; OccurrenceRate => 1.0;] applies to ^s@e;";
    for (declarations, inside, properties, words) in [
        (&*undeclared, "s: device Odd;", "", "does not declare it"),
        ("", "s: device Src;", both, "this rate is left out"),
        ("", "s: device Src;", "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.5;];", "this value is left out"),
    ] {
        let got = solved(run(declarations, inside, "s.Failed", properties));
        assert!(got["assumptions"].to_string().contains(words), "{words}: {}", got["assumptions"]);
    }
    let quoted = "EMV2::StateKind => \"NonWorking\" applies to Worn;";
    assert!(run("", "s: device Src;", "s.Failed", quoted).codes().contains(&"unresolved-name".into()));
}
