//! Tables for people and for spreadsheets.

use faultnet_analysis::figures::counted;

use super::markup::visible;

/// A longer table is cut off here.
pub(super) const MOST_ROWS: usize = 30;

/// Columns as wide as their widest cell.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter().filter(|row| row.len() > column + 1).map(|row| row[column].chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    };
    rows.iter().map(line).collect()
}

/// A table after an empty line; nothing if it has only its titles.
pub(super) fn section(rows: &[Vec<String>]) -> String {
    if rows.len() > 1 { format!("\n{}", table(rows)) } else { String::new() }
}

/// What stands below a table that is cut off.
pub(super) fn left_out(count: usize, noun: &str) -> String {
    match count {
        0 => String::new(),
        _ => format!("and {}; `--format csv` lists all\n", counted(count, &format!("other {noun}"))),
    }
}

/// A cell of a spreadsheet.
pub(super) enum Cell {
    Text(String),
    Number(Option<f64>),
    Count(usize),
}

impl Cell {
    pub(super) fn text(text: impl Into<String>) -> Cell {
        Cell::Text(text.into())
    }

    pub(super) fn yes_or_no(answer: Option<bool>) -> Cell {
        Cell::text(answer.map_or("", |it| if it { "yes" } else { "no" }))
    }
}

/// Text that a spreadsheet would take for a formula gets an apostrophe before it.
fn inert(text: &str) -> String {
    let shown: String = text.chars().map(|it| if "\t\r\n".contains(it) { it } else { visible(it) }).collect();
    let is_formula =
        shown.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || shown.starts_with(['\t', '\r']);
    if is_formula { format!("'{shown}") } else { shown }
}

/// Excel reads a file as UTF-8 only if it starts with a byte order mark, so one that is not ASCII gets it.
pub(super) fn csv(rows: Vec<Vec<Cell>>) -> Vec<u8> {
    // A spreadsheet may also split at these, unless they are in quotes.
    let has_separators = rows.iter().flatten().any(|it| matches!(it, Cell::Text(text) if text.contains([';', '\t'])));
    let quoting = if has_separators { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
    let mut writer = csv::WriterBuilder::new().flexible(true).quote_style(quoting).from_writer(Vec::new());
    for row in rows {
        _ = writer.write_record(row.into_iter().map(|cell| match cell {
            Cell::Text(text) => inert(&text),
            Cell::Number(number) => number.filter(|it| !it.is_nan()).map(|it| format!("{it:?}")).unwrap_or_default(),
            Cell::Count(count) => count.to_string(),
        }));
    }
    let bytes = writer.into_inner().unwrap_or_default();
    if bytes.is_ascii() { bytes } else { ["\u{FEFF}".as_bytes(), &bytes].concat() }
}

#[cfg(test)]
mod tests {
    use super::{Cell, csv};

    #[test]
    fn text_never_becomes_a_formula() {
        let row = vec![
            Cell::Text("=1+1".into()),
            Cell::Text(" @x".into()),
            Cell::Text("a,b".into()),
            Cell::Number(Some(-1e-20)),
        ];
        assert_eq!(String::from_utf8(csv(vec![row])).unwrap(), "'=1+1,' @x,\"a,b\",-1e-20\n");
    }

    #[test]
    fn text_stays_in_its_cell_and_keeps_its_letters() {
        let row = vec![Cell::text("a;=1"), Cell::text("Öl \"x\"\n\u{1b}"), Cell::Count(2), Cell::Number(Some(0.5))];
        assert_eq!(String::from_utf8(csv(vec![row])).unwrap(), "\u{FEFF}\"a;=1\",\"Öl \"\"x\"\"\n␛\",2,0.5\n");
    }
}
