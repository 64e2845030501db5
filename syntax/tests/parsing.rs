//! The parser loses nothing and recovers, and the formatter changes only layout.

use faultnet_syntax::{SyntaxKind, format, parse};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MODEL: &str = include_str!("../../examples/air-traffic/air_traffic.aadl");
const LIBRARY: &str = include_str!("../../examples/air-traffic/errors.aadl");

fn words(text: &str) -> Vec<String> {
    let tokens = parse(text).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|it| it.kind() != SyntaxKind::Whitespace).map(|it| it.text().trim_end().to_owned()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_survives(text in any::<String>()) {
        prop_assert_eq!(parse(&text).syntax().to_string(), text);
    }

    #[test]
    fn any_order_of_words_survives(picked in prop::collection::vec(prop::sample::select(words(&[MODEL, LIBRARY].concat())), 0..200)) {
        let text = picked.join(" ");
        prop_assert_eq!(parse(&text).syntax().to_string(), text);
    }

    #[test]
    fn reusing_an_earlier_tree_changes_nothing(cuts in prop::collection::vec((0..MODEL.len(), 0..60usize, 0..MODEL.len()), 1..4)) {
        let (mut text, mut parsed) = (MODEL.to_owned(), parse(MODEL));
        for (at, length, from) in cuts {
            let part = |text: &str, from, to| text[text.floor_char_boundary(from)..text.floor_char_boundary(to)].to_owned();
            let new = part(&text, 0, at) + &part(MODEL, from, from + length / 2) + &part(&text, at + length, usize::MAX);
            (parsed, text) = (parsed.again(&text, &new), new);
            prop_assert!(parsed == parse(&text));
        }
    }

    #[test]
    fn formatting_keeps_every_word_and_comment_and_is_idempotent(gaps in prop::collection::vec("[ \t]{1,3}|\n{1,3}", 1..50), is_model: bool) {
        let mut gaps = gaps.iter().cycle();
        let spread = |line: &str| match line.contains("--") {
            true => format!("{line}\n"),
            false => line.split(' ').flat_map(|word| [word, gaps.next().map_or("", String::as_str)]).collect::<String>() + "\n",
        };
        let text: String = if is_model { MODEL } else { LIBRARY }.lines().map(spread).collect();
        let once = format(&text).unwrap();
        prop_assert_eq!(words(&once), words(&text));
        prop_assert_eq!(format(&once).unwrap(), once);
    }
}

#[test]
fn the_spellings_of_the_first_version_and_unknown_annexes_parse() {
    let text = "system implementation S.i
        subcomponents a: thread T in modes m1, m2;
        connections event data port a.o->b.i;
        properties Actual_Connection_Binding => reference LAN applies to c;
        annex Other {** anything ( at all **};
        end S.i;
        package P public annex Error {** error model bus features Error: initial error state;
          E: error event {Occurrence => fixed 1-p}; F: error event {Occurrence => poisson λ1}; end bus; **}; end P;";
    assert_eq!(parse(text).errors(), []);
}

#[test]
fn a_half_typed_line_disturbs_nothing_after_it() {
    for text in [MODEL, LIBRARY] {
        let lines: Vec<&str> = text.lines().collect();
        for (index, line) in
            lines.iter().enumerate().filter(|(_, it)| it.ends_with(';') && (it.contains(": ") || it.contains("]->")))
        {
            for (cut, _) in line.match_indices(' ').filter(|(at, _)| !line[..*at].trim().is_empty()) {
                let before = format!("{}\n{}\n", lines[..index].join("\n"), &line[..cut]);
                let parsed = parse(&(before.clone() + &lines[index + 1..].join("\n")));
                let late: Vec<_> =
                    parsed.errors().iter().filter(|it| usize::from(it.range.start()) >= before.len()).collect();
                assert!(late.is_empty(), "after `{}`: {late:?}", &line[..cut]);
            }
        }
    }
}
