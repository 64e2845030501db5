//! Builds small models, simulates them, and checks an interval.

use serde_json::Value;

use crate::support::{Run, folder_with, run_in};

#[track_caller]
pub(super) fn assert_covers(found: &Value, want: f64) {
    assert!(
        found["low"].as_f64().unwrap() <= want && want <= found["high"].as_f64().unwrap(),
        "{want} is not in {found}"
    );
}

pub(super) fn slim(text: &str, options: &str) -> Run {
    run_in(
        folder_with(&[("m.slim", text.as_bytes())]).path(),
        &format!("simulate m.slim --epsilon 0.02 --delta 0.001 --format json {options}"),
    )
}

pub(super) const PAIR: &str = "
    device Sender features ping: out event port; count: out data port int default 0; end Sender;
    device implementation Sender.i modes a: initial mode urgent in 1 sec;
      transitions a -[ping within 1 sec to 1 sec then count := count + 1]-> a; end Sender.i;
    device Hearer features ping: in event port; count: in data port int; end Hearer;
    device implementation Hearer.i subcomponents seen: data int default 0; phase: data enum (early, late) default early;
      modes a: initial mode; transitions a -[ping when count != 1 then seen := seen + count; phase := late]-> a; end Hearer.i;
    system Top end Top;
    system implementation Top.i subcomponents s: device Sender.i; h: device Hearer.i in modes (on);
      connections port s.ping -> h.ping; port s.count -> h.count;
      modes on: initial mode; off: mode; transitions on -[s.ping when s.count = 3]-> off; end Top.i;";

/// A machine of the first annex, from `(source, occurrence, target)`. It starts in `S0`.
pub(super) fn machine(moves: &[(&str, &str, &str)]) -> String {
    let events: String =
        moves.iter().enumerate().map(|(n, it)| format!("E{n}: error event {{Occurrence => {}}};", it.1)).collect();
    let transitions: String = moves.iter().enumerate().map(|(n, it)| format!("{} -[E{n}]-> {};", it.0, it.2)).collect();
    format!(
        "package P public annex Error_Model {{** error model M features S0: initial error state; S1, S2, S3, S4, Failed: error state;
        {events} end M; error model implementation M.i transitions {transitions} end M.i; **}};
        system S end S; system implementation S.i annex Error_Model {{** Model => M.i; **}}; end S.i; end P;"
    )
}
