//! A guess at the packages of a text that needs no tree, and misses none.
//!
//! The index of packages is built from these. It then depends on no text, so an edit leaves every query of the files
//! that do not use the edited one untouched, without even a check of its inputs.

use faultnet_dependability::Key;

/// The first word of a text outside comments, and what follows it.
fn next_word(mut text: &str) -> (&str, &str) {
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_';
    loop {
        text = text.trim_start_matches(|it: char| it != '-' && it != ';' && !is_in_word(it));
        match text.strip_prefix("--") {
            Some(comment) => text = comment.trim_start_matches(|it| it != '\n' && it != '\r'),
            None => return text.split_at(text.len() - text.trim_start_matches(is_in_word).len()),
        }
    }
}

/// What the name of a package is filed under: its first word.
pub(crate) fn stem(name: &str) -> Key {
    Key::new(next_word(name).0)
}

/// The stems of the words after `package` and `property set`.
pub(crate) fn stems(text: &str) -> Vec<Key> {
    let text = text.to_ascii_lowercase();
    let after = |keyword: &'static str| text.match_indices(keyword).map(|(at, it)| &text[at + it.len()..]);
    let sets = after("property").map(next_word).filter(|(word, _)| *word == "set").map(|(_, rest)| rest);
    after("package").chain(sets).map(stem).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}
