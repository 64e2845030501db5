//! What a hover tells.

use super::cursor::{assert_mentions, case, computer, hover};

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
