//! The comments `-- iteration 2 (title)` and `-- until iteration 2`.

use smol_str::SmolStr;

/// Stands for the last iteration, whatever its number.
pub const LAST_ITERATION: u32 = u32::MAX;

/// Larger numbers in a comment are prose, not markers.
const HIGHEST_ITERATION: u32 = 999;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Marker {
    pub number: u32,
    pub title: SmolStr,
    pub is_until: bool,
}

pub(crate) fn marker_text(comment: &str) -> Option<Marker> {
    fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
        let text = text.trim_start();
        text.get(..word.len()).filter(|start| start.eq_ignore_ascii_case(word)).map(|_| &text[word.len()..])
    }
    let text = comment.trim_start_matches('-');
    let until = after_word(text, "until ");
    let text = after_word(until.unwrap_or(text), "iteration")?.trim_start();
    let (digits, rest) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    let number = digits.parse().ok().filter(|number| (1..=HIGHEST_ITERATION).contains(number))?;
    let rest = rest.trim().trim_start_matches([':', '-', ' ']);
    let title = rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(rest);
    Some(Marker { number, title: title.trim().into(), is_until: until.is_some() })
}

/// The iteration that a comment starts, or the last one that it keeps a line in.
pub fn iteration_of_marker(comment: &str) -> Option<u32> {
    marker_text(comment).map(|marker| marker.number)
}
