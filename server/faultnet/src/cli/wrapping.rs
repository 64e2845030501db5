//! Paragraphs and tables that keep within the width of a terminal.

use textwrap::WordSeparator;
use textwrap::core::{Word, display_width};

use super::markup::plain;

pub(super) const WIDTH: usize = 100;

fn split_between(text: &str, is_end: fn(char, char) -> bool) -> impl Iterator<Item = &str> {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    let ends = pairs.filter(move |&(before, (_, after))| is_end(before, after)).map(|(_, (at, _))| at);
    ends.chain([text.len()]).scan(0, |start, end| text.get(std::mem::replace(start, end)..end))
}

/// The parts of a name such as `cpu.result{Loss}`, between which a line may end. One that is wider than `width` is
/// split into its words.
pub(super) fn pieces(name: &str, width: usize) -> impl Iterator<Item = &str> {
    let parts = split_between(name, |before, after| after == '{' || ".,:".contains(before) && after.is_alphabetic());
    parts.flat_map(move |part| match display_width(part) > width {
        true => split_between(part, |before, after| before == '_' || before.is_lowercase() && after.is_uppercase()),
        false => split_between(part, |_, _| false),
    })
}

/// At least one line. A word is broken only if it is wider than a line, and then at its [`pieces`] if it has some.
pub(super) fn lines(text: &str, width: usize) -> Vec<String> {
    let (text, width) = (plain(text), width.max(2));
    if display_width(&text) <= width {
        return vec![text];
    }
    let mut words = Vec::new();
    for word in WordSeparator::AsciiSpace.find_words(&text) {
        if display_width(word.word) <= width {
            words.push(word);
            continue;
        }
        words.extend(pieces(word.word, width).map(Word::from));
        words.last_mut().into_iter().for_each(|last| last.whitespace = word.whitespace);
    }
    let words = textwrap::core::break_words(words, width);
    let joined = |line: &[Word]| line.iter().flat_map(|it| [it.word, it.whitespace]).collect::<String>();
    let wrapped = textwrap::wrap_algorithms::wrap_first_fit(&words, &[width as f64]);
    wrapped.into_iter().map(|line| joined(line).trim_end().to_owned()).collect()
}

/// The first line starts with `first` and the others with `rest`, which is at least as wide.
pub(super) fn hanging(first: &str, rest: &str, text: &str) -> String {
    let starts = [first].into_iter().chain(std::iter::repeat(rest));
    let wrapped = lines(text, WIDTH.saturating_sub(display_width(rest)));
    starts.zip(wrapped).map(|(start, line)| format!("{start}{line}\n")).collect()
}

pub(super) fn paragraph(text: &str) -> String {
    hanging("", "", text)
}

/// Wraps the lines that are too long, below their own indentation.
pub(super) fn refilled(text: &str) -> String {
    let line = |line: &str| {
        let indent = &line[..line.len() - line.trim_start_matches(' ').len()];
        hanging(indent, &indent.repeat(2), line)
    };
    text.lines().map(line).collect()
}

/// The widest columns give way until the table fits, and their cells take several lines.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = display_width(&plain(cell)).max(*width));
    }
    let fits = |most: &usize| widths.iter().map(|it| it.min(most) + 2).sum::<usize>() <= WIDTH + 2;
    let most = (1..=WIDTH).rev().find(fits).unwrap_or(1);
    let mut out = String::new();
    for row in rows {
        let cells: Vec<Vec<String>> = row.iter().map(|cell| lines(cell, most)).collect();
        for index in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let padded = |(cell, width): (&Vec<String>, &usize)| {
                let line = cell.get(index).map_or("", String::as_str);
                format!("{line}{}", " ".repeat((most.min(*width) + 2).saturating_sub(display_width(line))))
            };
            out += cells.iter().zip(&widths).map(padded).collect::<String>().trim_end();
            out.push('\n');
        }
    }
    out
}

/// Named values below a title. Those that are empty are left out.
pub(super) fn record(title: &str, fields: &[(&str, String)]) -> String {
    const WIDEST_NAME: usize = 34;
    let width = fields.iter().map(|(name, _)| display_width(name)).max().unwrap_or(0).min(WIDEST_NAME);
    let given = fields.iter().filter(|(_, value)| !value.is_empty());
    let field = |(name, value): &(&str, String)| {
        let start = format!("    {:width$}  ", plain(name));
        hanging(&start, &" ".repeat(display_width(&start)), value)
    };
    format!("\n{}{}", hanging("", "  ", title), given.map(field).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::{WIDTH, lines, table};

    #[test]
    fn a_long_name_is_broken_at_its_dots() {
        assert_eq!(lines("at left.wheel.sensor{Loss} 1.5e-3", 12), ["at left.", "wheel.sensor", "{Loss}", "1.5e-3"]);
    }

    #[test]
    fn a_table_fits_and_loses_nothing() {
        let text = table(&[vec!["1".into(), "x".repeat(300), "word ".repeat(50)]]);
        assert!(text.lines().all(|it| it.len() <= WIDTH));
        assert_eq!((text.matches('x').count(), text.matches("word").count()), (300, 50));
    }
}
