//! Divisions and units in SLIM.

use super::runs::{assert_covers, slim};
use crate::support::{Run, changed, read, solved};

/// `n` becomes 0 after 3 seconds. `rest` starts on line 7.
fn countdown(rest: &str, options: &str) -> Run {
    let text = format!(
        "system S features p: out data port int default 0; q: out data port bool default false; end S;
        system implementation S.i subcomponents c: data clock; x: data int default 6; r: data real default 1;
          n: data int default 1; done: data bool default false;
          modes a: initial mode urgent in 3 sec; b: mode; z: mode;
          transitions a -[within 3 sec to 3 sec then n := 0]-> b;
          -- The part under test:
          {rest}
        end S.i;
        error model E features ok: initial state; bad: error state; end E;
        error model implementation E.i events e: error event occurrence poisson 100; transitions ok -[e]-> bad; end E.i;"
    );
    slim(&text, options)
}

#[track_caller]
fn assert_refused(run: &Run, code: &str, words: &str) {
    assert_eq!((run.status, run.codes()), (1, vec![code.to_owned()]), "{}", run.stdout);
    assert!(run.json()["diagnostics"][0]["message"].as_str().unwrap().contains(words), "{}", run.stdout);
}

fn fault_effect(effect: &str) -> String {
    format!(
        "properties ErrorModel => classifier (E.i); \
        FaultEffects => ([State => \"bad\"; Target => reference (p); Effect => \"{effect}\";]);"
    )
}

#[test]
fn a_zero_divisor_is_reported_at_its_place() {
    for (divisor, code) in [("0", "type-error"), ("(2 - 2)", "type-error"), ("n", "stuck-run")] {
        for place in [
            "b -[when x / D > 1]-> z;",
            "b -[when not (x mod D = 1)]-> z;",
            "b -[when c >= 5 and r / D > 1]-> z;",
            "b -[when done or r / D > 1]-> z;",
            "b -[within 1 / D to 9]-> z;",
            "b -[then done := x / D > 1]-> z;",
            "b -[then r := 1 / (1 / D)]-> z;",
            "b -[then x := x mod D]-> z;",
            "flows q := x / D > 1;",
            "flows p := x / D in modes (b);",
            &fault_effect("x / D"),
        ] {
            let run =
                countdown(&place.replace(" D", &format!(" {divisor}")), "--reach x<0 --within 10 --strategy asap");
            assert_refused(&run, code, "zero");
            assert_eq!(run.json()["diagnostics"][0]["line"], 7, "{place}: {}", run.stdout);
            assert_eq!(run.stdout.contains("step 1 at"), code == "stuck-run", "{place}: {}", run.stdout);
        }
        let goal = divisor.replace(' ', "");
        assert_refused(&countdown("", &format!("--reach x/{goal}>9 --within 10")), code, "zero");
    }
    assert_refused(&countdown("b -[then x := x / (1/2)]-> z;", "--reach done --within 1"), "type-error", "rounded");
    assert_refused(&countdown("b -[when x / c > 1]-> z;", "--reach done --within 1"), "type-error", "not linear");
    let rate = changed(&read("tests/cases/reset.slim"), "1.0 per", "1/0 per");
    assert_refused(&slim(&rate, "--reach healthy --within 1"), "type-error", "zero");
}

#[test]
fn every_strategy_meets_a_zero_divisor() {
    for options in ["asap", "progressive", "local", "maxtime", "progressive --rare"] {
        for rest in [
            "b -[when c >= 5 and x / n > 1]-> z;",
            "modes w: mode while (c <= 5 or x / n > 1); transitions b -[when c <= 4]-> w; b -[when c > 4]-> w;",
            "modes w: mode urgent in x / n; transitions b -[]-> w;",
            "flows p := x / (n - 1);",
        ] {
            // With no deadline in `b`, `maxtime` would stay there.
            if options != "maxtime" || !rest.starts_with("modes") {
                let run = countdown(rest, &format!("--reach done --within 10 --strategy {options}"));
                assert_refused(&run, "stuck-run", "divides by zero");
            }
        }
    }
    let on_event = changed(&read("tests/cases/reset.slim"), "hung -[reset]", "hung -[reset when 1 / n > 0]");
    let on_event = changed(&on_event, "events\n", "subcomponents n: data int default 0; events\n");
    assert_refused(&slim(&on_event, "--reach resets>0 --within 1hour"), "stuck-run", "hung -[reset]");
}

#[test]
fn a_divisor_that_is_protected_or_not_evaluated_is_valid() {
    for (rest, want) in [
        ("b -[when n != 0 and x / n > 1 then done := true]-> z;", 0.0),
        ("b -[when x / n > 1 and n != 0 then done := true]-> z;", 0.0),
        ("b -[when n = 0 or x / n > 1 then done := true]-> z;", 1.0),
        ("b -[when n != 0 implies x mod n = 1 then done := true]-> z;", 1.0),
        ("b -[when n != 0 then x := x / n]-> z;", 0.0),
        ("z -[when x / n > 1 then done := true]-> a;", 0.0),
        ("b -[when c >= 11 and x / n > 1]-> z;", 0.0),
        ("b -[when c >= 5 and x / n > 1]-> z; b -[when c >= 4 then done := true]-> z;", 1.0),
        ("b -[when r / (1/2) = 2 then done := true]-> z; flows p := x / n in modes (a);", 1.0),
    ] {
        assert_eq!(solved(countdown(rest, "--reach done --within 10 --strategy asap"))["probability"], want, "{rest}");
    }
    assert_eq!(solved(countdown("b -[when x / n > 1]-> z;", "--reach n=0 --within 10"))["probability"], 1.0);
}

#[test]
fn a_fraction_with_a_unit_is_that_much_time() {
    // Each sets `done` at 30 seconds.
    for rest in [
        "b -[within 9/20 min to 1 hour then done := true]-> z;",
        "b -[when c >= 1/2 min then done := true]-> z;",
        "b -[when (1/2) min <= c then done := true]-> z;",
        "b -[when c >= x / 12 min then done := true]-> z;",
        "b -[when c >= 15 sec + x * 1/24 min then done := true]-> z;",
        "b -[when c / 2 min >= 0.25 then done := true]-> z;",
        "b -[when c / (1/2 min) >= 1 then done := true]-> z;",
        "b -[then r := 1/2 min]-> z; z -[when c >= r and not done then done := true]-> z;",
        "modes w: mode urgent in 9/20 min; transitions b -[]-> w; w -[when c >= 30 then done := true]-> z;",
        "modes w: mode while (c <= 1/2 min); transitions b -[]-> w; w -[when c >= 30 then done := true]-> z;",
    ] {
        for (within, want) in [(29.9, 0.0), (30.1, 1.0)] {
            let found = solved(countdown(rest, &format!("--reach done --within {within} --strategy asap")));
            assert_eq!(found["probability"], want, "{rest}");
        }
    }
    for (within, want) in [(29.9, 0.0), (30.1, 1.0)] {
        assert_eq!(solved(countdown("", &format!("--reach c>=(1/2)min --within {within}")))["probability"], want);
        assert_eq!(solved(countdown("", &format!("--reach c>=1/2min --within {within}")))["probability"], want);
    }
    for unclear in ["r := r / 2 hour", "r := x / 2 hour", "r := c / 1/2 hour", "r := 1 + 1/2 hour"] {
        let run = countdown(&format!("b -[then {unclear}]-> z;"), "--reach done --within 1");
        assert_refused(&run, "type-error", "what the unit belongs to");
    }
}

#[test]
fn a_fraction_in_a_rate_is_per_time() {
    let with = |rate| {
        slim(&changed(&read("tests/cases/reset.slim"), "1.0 per hour", rate), "--reach error=error:hung --within 1hour")
    };
    for (rate, per_hour) in [("1/2 per hour", 0.5f64), ("1/2 hour", 0.5), ("1 / (1/2 hour)", 2.0)] {
        assert_covers(&solved(with(rate)), 1.0 - (-per_hour).exp());
    }
    for rate in ["1/2 hour per hour", "2 hour", "2 hour per day"] {
        assert_refused(&with(rate), "type-error", "do not make a rate");
    }
}
