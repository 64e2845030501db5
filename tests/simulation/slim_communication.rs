//! Events, connections and propagations between SLIM components.

use super::runs::{PAIR, assert_covers, slim};
use crate::support::{changed, solved};

#[test]
fn events_synchronise_read_old_values_and_do_not_block() {
    // The hearer sees the counts 0, 2 and 3, and then stands still while the sender goes on.
    for (goal, want) in
        [("h.seen=5", 1.0), ("h.seen>5", 0.0), ("s.count=9", 1.0), ("s.count=10", 0.0), ("h.phase=late", 1.0)]
    {
        assert_eq!(
            solved(slim(PAIR, &format!("--reach {goal} --within 9.5 --strategy asap")))["probability"],
            want,
            "{goal}"
        );
    }
}

#[test]
fn propagations_join_siblings() {
    let text = "
        error model Source features lost: out error propagation; end Source;
        error model implementation Source.i events fault: error event occurrence poisson 60 per min;
          states ok: initial state; bad: state urgent in 0 sec; told: state; transitions ok -[fault]-> bad; bad -[lost]-> told; end Source.i;
        error model Sink features lost: in error propagation; ok: initial state; hit: error state; end Sink;
        error model implementation Sink.i transitions ok -[lost]-> hit; end Sink.i;
        device D end D; device implementation D.i end D.i; system Top end Top;
        system implementation Top.i subcomponents a: device D.i {ErrorModel => classifier (Source.i);};
          b: device D.i {ErrorModel => classifier (Sink.i);}; end Top.i;";
    assert_covers(&solved(slim(text, "--reach b.error=error:hit --within 1")), 1.0 - (-1.0f64).exp());
}

#[test]
fn a_connection_from_an_inactive_component_gives_way() {
    let text = "device D features o: out data port int default 1; end D; device implementation D.i end D.i;
        device implementation D.j flows o := 2; end D.j; system S features o: out data port int; end S;
        system implementation S.i subcomponents a: device D.i in modes (one); b: device D.j in modes (two);
        connections port a.o -> o; port b.o -> o; modes one: initial mode; two: mode; transitions one -[]-> two; end S.i;";
    assert_eq!(solved(slim(text, "--reach o=2 --within 1 --strategy asap"))["probability"], 1.0);
    assert_eq!(slim(&changed(text, " in modes (one)", ""), "--reach o=2 --within 1").codes(), ["type-error"]);
}
