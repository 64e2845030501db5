//! The elements of the report. Each function takes plain text, and returns HTML.

use crate::cli::markup::{escaped, plain};
use crate::cli::wrapping::pieces;

/// The content of a cell, with its class.
pub(super) struct Cell(&'static str, String);

/// A long name may be broken between its parts.
fn breakable(text: &str) -> String {
    const LONG: usize = 24;
    let word = |word: &str| match word.len() > LONG {
        true => pieces(word, LONG).map(escaped).collect::<Vec<_>>().join("<wbr>"),
        false => escaped(word),
    };
    plain(text).split(' ').map(word).collect::<Vec<_>>().join(" ")
}

impl Cell {
    pub(super) fn text(text: &str) -> Cell {
        Cell(if text.len() > 50 { "long" } else { "" }, escaped(text))
    }

    pub(super) fn number(text: impl ToString) -> Cell {
        Cell("number", escaped(&text.to_string()))
    }

    /// Each on a line of its own, in a column that may be narrow.
    pub(super) fn lines<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> Cell {
        Cell("", lines.into_iter().map(|it| format!("<div>{}</div>", breakable(it.as_ref()))).collect())
    }

    /// Adds a remark below.
    pub(super) fn with_note(self, note: &str) -> Cell {
        let Cell(class, content) = self;
        Cell(class, format!("{content}<small>{}</small>", escaped(note)))
    }

    pub(super) fn with_class(self, class: &'static str) -> Cell {
        let Cell(_, content) = self;
        Cell(class, content)
    }
}

fn class_attribute(class: &str) -> String {
    if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") }
}

/// A table with too many columns for a page is printed row by row, so there each cell carries its title.
pub(super) fn table<T: AsRef<str>>(titles: &[T], rows: impl IntoIterator<Item = Vec<Cell>>) -> String {
    const MOST_PRINTED_COLUMNS: usize = 10;
    let is_wide = titles.len() > MOST_PRINTED_COLUMNS;
    let titles: Vec<String> = titles.iter().map(|it| escaped(it.as_ref())).collect();
    let mut out =
        format!("<div class=\"scrolling\"><table{}>\n<thead><tr>", class_attribute(if is_wide { "wide" } else { "" }));
    out.extend(titles.iter().map(|title| format!("<th scope=\"col\">{title}</th>")));
    out += "</tr></thead>\n<tbody>\n";
    for row in rows {
        out += "<tr>";
        for (Cell(class, content), title) in row.iter().zip(&titles) {
            let title = if is_wide { format!(" data-title=\"{title}\"") } else { String::new() };
            out += &format!("<td{}{title}>{content}</td>", class_attribute(class));
        }
        out += "</tr>\n";
    }
    out + "</tbody></table></div>\n"
}

pub(super) fn paragraph(text: &str) -> String {
    format!("<p>{}</p>\n", with_code(text))
}

pub(super) fn caveat(text: &str) -> String {
    format!("<p class=\"caveat\">{}</p>\n", with_code(text))
}

/// Messages put names between backticks.
fn with_code(text: &str) -> String {
    let text = escaped(text);
    if text.matches('`').count() % 2 == 1 {
        return text;
    }
    let part = |(index, part): (usize, &str)| if index % 2 == 1 { format!("<code>{part}</code>") } else { part.into() };
    text.split('`').enumerate().map(part).collect()
}

/// Named values. Those that are empty are left out.
pub(super) fn facts(facts: &[(&str, String)]) -> String {
    let given = facts.iter().filter(|(_, value)| !value.is_empty());
    let entries = given.map(|(name, value)| format!("<dt>{}</dt><dd>{}</dd>\n", escaped(name), escaped(value)));
    format!("<dl>\n{}</dl>\n", entries.collect::<String>())
}

/// A list below a title; nothing if it is empty.
pub(super) fn list(title: &str, items: impl IntoIterator<Item = String>) -> String {
    let items: String = items.into_iter().map(|it| format!("<li>{}</li>\n", with_code(&it))).collect();
    if items.is_empty() { items } else { format!("<h3>{}</h3>\n<ul>\n{items}</ul>\n", escaped(title)) }
}
