//! Every parser keeps any text byte for byte, and the formatter changes only layout.
#![no_main]

use faultnet_syntax::{Parse, SyntaxKind, format, parse, parse_slim, parse_slim_expression};

fn words(parsed: &Parse) -> Vec<String> {
    let tokens = parsed.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|it| it.kind() != SyntaxKind::Whitespace).map(|it| it.text().trim_end().to_owned()).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = &*String::from_utf8_lossy(bytes);
    let trees = [parse, parse_slim, parse_slim_expression].map(|parser| parser(text));
    for tree in &trees {
        assert_eq!(tree.syntax().to_string(), text);
        assert!(tree.errors().iter().all(|it| text.get(std::ops::Range::<usize>::from(it.range)).is_some()));
    }
    let shorter = &text[text.floor_char_boundary(text.len() / 3)..];
    assert!(trees[0].again(text, shorter) == parse(shorter) && parse(shorter).again(shorter, text) == trees[0]);
    if let Some(once) = format(text) {
        assert_eq!(words(&parse(&once)), words(&trees[0]));
        assert_eq!(format(&once).as_ref(), Some(&once));
    }
});
