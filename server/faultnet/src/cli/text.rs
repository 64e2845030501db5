//! Tables for people and for spreadsheets.

use faultnet_analysis::figures::counted;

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
}

/// Text that a spreadsheet would take for a formula gets an apostrophe before it.
pub(super) fn csv(rows: Vec<Vec<Cell>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        _ = writer.write_record(row.into_iter().map(|cell| match cell {
            Cell::Text(text)
                if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) =>
            {
                format!("'{text}")
            }
            Cell::Text(text) => text,
            Cell::Number(number) => number.map(|it| format!("{it:?}")).unwrap_or_default(),
        }));
    }
    writer.into_inner().unwrap_or_default()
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
}
