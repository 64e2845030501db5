use serde_json::json;

use super::{ask, column, device, part, system};

#[test]
fn each_trace_ends_where_the_model_stops_it() {
    let receivers = [
        device("Sink", "s: error sink i{Loss};", "", ""),
        device("Deaf", "s: error sink i{Late};", "", ""),
        device(
            "Voter",
            "",
            "propagations all -[i{Loss} and j{Loss}]-> o{Loss}; detections all -[i{Loss}]-> alarm!;",
            "",
        ),
        device("Relay", "p: error path i{Loss} -> o{Late};", "", ""),
    ];
    let inside = "subcomponents a: device X; b: device X; c: device X; d: device X; e: device X;
        sink: device Sink; deaf: device Deaf; voter: device Voter; relay: device Relay;
        connections ca: port a.o -> sink.i; cb: port b.o -> deaf.i; cc: port c.o -> voter.i;
        cd: port d.o -> relay.i; last: port relay.o -> result;";
    let text = system(
        &(part("X", "") + &receivers.concat()),
        inside,
        "error propagations result: out propagation {Late}; end propagations;",
    );
    let modes = &ask("fmea", &text, "--failed result")["modes"];
    assert_eq!(column(modes, "event"), json!(["a.A", "b.A", "c.A", "d.A", "e.A"]));
    let ends: Vec<_> = modes.as_array().unwrap().iter().map(|it| column(&it["ends"], "text")).collect();
    let wanted = [
        "masked by a sink at sink.i{Loss}",
        "type not handled at deaf.i{Loss}",
        "masked by redundancy at voter.i{Loss}",
        "effect on the system: result{Late}",
        "open port at e.o{Loss}",
    ];
    assert_eq!(ends, wanted.map(|it| json!([it])));
    assert_eq!(column(modes, "single_point"), json!([false, false, false, true, false]));
    assert_eq!(column(modes, "detected_by"), json!([[], [], ["voter.alarm"], [], []]));
    let effects = ["local_effects", "path", "system_effects"].map(|it| modes[3][it].clone());
    assert_eq!(effects, [json!(["d.Failed", "d.o{Loss}"]), json!(["relay.o{Late}"]), json!(["result{Late}"])]);
}

#[test]
fn an_event_that_cannot_occur_in_a_sound_system_has_no_effect() {
    let modes = &ask("fmea", &super::cold_spare(), "")["modes"];
    let spare = modes.as_array().unwrap().iter().find(|it| it["event"] == "spare.A").unwrap();
    assert_eq!(
        (column(&spare["ends"], "kind"), column(modes, "single_point")),
        (json!(["no-effect"]), json!([false, false]))
    );
}

#[test]
fn a_composite_state_that_needs_more_masks_an_event() {
    let modes = &ask("fmea", &super::one_or_two([""; 3], ""), "")["modes"];
    assert_eq!((&modes[0]["system_effects"], &modes[0]["single_point"]), (&json!(["Failed"]), &json!(true)));
    assert_eq!(modes[1]["ends"][0]["text"], "masked by redundancy at b.Failed");
}
