//! The sheets of a fault tree as SVG elements.

use faultnet_analysis::safety::{FaultTree, NodeKind};
use textwrap::core::display_width;

use super::boxes::{BOX_WIDTH, Boxes, COLUMN, LINE, STEM, SYMBOL};
use super::sheets::{self, MARGIN, Placed, Room, Sheet};
use super::{nodes, symbols};
use crate::cli::markup::escaped;

/// The room above a sheet for its title.
const HEADING: usize = 26;

/// Elements of SVG, with the room that they take from the origin on.
pub(in crate::cli::safety) struct Picture {
    pub(in crate::cli::safety) elements: String,
    pub(in crate::cli::safety) width: usize,
    pub(in crate::cli::safety) height: usize,
}

/// How the sheets refer to a gate. Sheets count from 1.
#[derive(Clone, Copy)]
struct Transfer {
    number: usize,
    from_sheet: usize,
}

pub(in crate::cli::safety) struct Drawing<'a> {
    boxes: Boxes<'a>,
    sheets: Vec<Sheet>,
    /// For each gate, the first sheet that has its inputs.
    homes: Vec<usize>,
    transfers: Vec<Option<Transfer>>,
}

/// About how wide Helvetica sets a line, in units of its size.
fn ems(line: &str) -> f64 {
    let width = |letter: char| match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' => 0.28,
        'r' | '{' | '}' | '(' | ')' | '-' => 0.34,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.95,
        _ if letter.is_uppercase() => 0.74,
        _ if letter.is_ascii() => 0.57,
        _ => 0.65 * display_width(letter.encode_utf8(&mut [0; 4])) as f64,
    };
    line.chars().map(width).sum()
}

impl<'a> Drawing<'a> {
    pub(in crate::cli::safety) fn new(tree: &'a FaultTree, room: Room) -> Drawing<'a> {
        let boxes = Boxes::new(tree);
        let sheets = sheets::sheets(&boxes, room);
        let (mut homes, mut transfers, mut count) = (vec![0; tree.nodes.len()], vec![None; tree.nodes.len()], 0);
        for (sheet, number) in sheets.iter().zip(1..) {
            for Placed { node, is_open, .. } in sheet.gates(&boxes) {
                if is_open && homes[node] == 0 {
                    homes[node] = number;
                } else if !is_open && transfers[node].is_none() {
                    count += 1;
                    transfers[node] = Some(Transfer { number: count, from_sheet: number });
                }
            }
        }
        Drawing { boxes, sheets, homes, transfers }
    }

    pub(in crate::cli::safety) fn sheet_count(&self) -> usize {
        self.sheets.len()
    }

    /// The symbols that are used, in rows of `columns`.
    pub(in crate::cli::safety) fn legend(&self, columns: usize) -> Picture {
        const ROW: usize = 56;
        let entries = symbols::legend(self.boxes.tree, self.transfers.iter().any(Option::is_some));
        let entry = |(index, (symbol, name)): (usize, &(String, &str))| {
            let (x, y) = (index % columns * COLUMN + COLUMN / 2, index / columns * ROW + 2);
            format!("<g transform=\"translate({x} {y})\">{symbol}<text y=\"46\">{name}</text></g>\n")
        };
        let (width, height) = (entries.len().min(columns) * COLUMN, entries.len().div_ceil(columns) * ROW);
        Picture { elements: entries.iter().enumerate().map(entry).collect(), width, height }
    }

    /// The box of a node, which hangs from the origin. That of a condition is an oval.
    fn worded_box(&self, node: usize, is_oval: bool) -> String {
        let (height, lines) = (self.boxes.box_height(node), &self.boxes.captions[node]);
        let look =
            if is_oval { format!("class=\"event\" rx=\"{}\"", height.min(48) / 2) } else { "class=\"box\"".into() };
        let mut out = format!("<rect {look} x=\"-{}\" width=\"{BOX_WIDTH}\" height=\"{height}\"/>", BOX_WIDTH / 2);
        let inside = (BOX_WIDTH - if is_oval { 20 } else { 6 }) as f64;
        let size = inside / lines.iter().map(|it| ems(it)).fold(1.0, f64::max);
        let smaller = if size < 11.0 { format!(" font-size=\"{size:.1}\"") } else { String::new() };
        let mut baselines = ((height - self.boxes.lines(node) * LINE) / 2 + LINE - 3..).step_by(LINE);
        for (line, y) in lines.iter().zip(&mut baselines) {
            out += &format!("<text y=\"{y}\"{smaller}>{}</text>", escaped(line));
        }
        for (figure, y) in self.boxes.figures[node].iter().zip(baselines) {
            out += &format!("<text class=\"figure\" y=\"{y}\">{figure}</text>");
        }
        out
    }

    /// What hangs below a box, from the origin on.
    fn symbol(&self, placed: &Placed, sheet: usize) -> String {
        let (node, home) = (&self.boxes.tree.nodes[placed.node], self.homes[placed.node]);
        let mut out = String::new();
        match self.transfers[placed.node].map(|it| it.number) {
            Some(number) if !placed.is_open => {
                let place = if home == sheet { String::new() } else { format!(", sheet {home}") };
                let words = format!("<text class=\"small\" y=\"40\">T{number}{place}</text>");
                return format!("<a href=\"#transfer-{number}\">{}{words}</a>", symbols::TRANSFER);
            }
            Some(number) => {
                let anchor = if home == sheet { format!(" id=\"transfer-{number}\"") } else { String::new() };
                out += &format!(
                    "<g{anchor}><path class=\"link\" d=\"M0-5H-28V10H-46\"/><g transform=\"translate(-46 -2) scale(.7)\">{}</g>\
                     <text class=\"small\" x=\"-46\" y=\"29\">T{number}</text></g>",
                    symbols::TRANSFER
                );
            }
            None => {}
        }
        if let Some(condition) = self.boxes.beside(placed.node) {
            let (oval, x) = (self.worded_box(condition, true), COLUMN - 30);
            out += &format!(
                "<path class=\"link\" d=\"M0 {}H{x}\"/><g transform=\"translate({x} -4)\">{oval}</g>",
                SYMBOL / 2
            );
        }
        if nodes::is_naming(node) { out } else { out + &symbols::symbol(node) }
    }

    fn node(&self, placed: &Placed, sheet: usize) -> String {
        let Placed { node, x, y, .. } = *placed;
        let (caption, height) = (escaped(&nodes::caption(&self.boxes.tree.nodes[node])), self.boxes.box_height(node));
        format!(
            "<g class=\"node\" transform=\"translate({x} {y})\"><title>{caption}</title>\
             <path class=\"link\" d=\"M0 {height}v{STEM}\"/>{}<g transform=\"translate(0 {})\">{}</g></g>\n",
            self.worded_box(node, false),
            height + STEM,
            self.symbol(placed, sheet)
        )
    }

    /// The lines from the gates to their inputs. Those to a later row of inputs run down the margin.
    fn links(&self, sheet: &Sheet) -> String {
        let (mut path, mut numbers) = (String::new(), String::new());
        for &Placed { x, y, gate, .. } in &sheet.placed {
            let Some((index, place)) = gate else { continue };
            let gate = sheet.placed[index];
            let first_row = gate.y + self.boxes.open_height(gate.node, index == 0);
            path += &format!("M{} {}V{}", gate.x, gate.y + self.boxes.box_height(gate.node), first_row - STEM);
            path.extend((y > first_row).then(|| format!("H{}V{}", MARGIN / 2, y - STEM)));
            path += &format!("H{x}V{y}");
            if self.boxes.tree.nodes[gate.node].kind == NodeKind::PriorityAnd {
                numbers += &format!("<text class=\"small start\" x=\"{}\" y=\"{}\">{}</text>", x + 3, y - 1, place + 1);
            }
        }
        format!("<path class=\"link\" d=\"{path}\"/>{numbers}\n")
    }

    fn title(&self, sheet: &Sheet, number: usize) -> String {
        let transfer = sheet.placed.first().and_then(|top| self.transfers[top.node]);
        let source = if sheet.is_continuation { Some(number - 1) } else { transfer.map(|it| it.from_sheet) };
        let source =
            source.map(|it| format!("<tspan class=\"small\" font-weight=\"normal\" dx=\"6\">from sheet {it}</tspan>"));
        format!(
            "<text class=\"title start\" x=\"{MARGIN}\" y=\"16\">Sheet {number}{}</text>\n",
            source.unwrap_or_default()
        )
    }

    /// Says beside a gate that only some of its inputs are on this sheet.
    fn part(&self, sheet: &Sheet, number: usize) -> Option<String> {
        let (index, inputs) = sheet.part.as_ref()?;
        let Placed { node, x, y, .. } = sheet.placed[*index];
        let all = self.boxes.below(node).len();
        let more = if inputs.end < all { format!("; more on sheet {}", number + 1) } else { String::new() };
        let (x, y, last) = (x + BOX_WIDTH / 2 + 8, y + 16, inputs.end);
        let first = if inputs.len() == 1 { "input".into() } else { format!("inputs {} to", inputs.start + 1) };
        Some(format!("<text class=\"start\" x=\"{x}\" y=\"{y}\">{first} {last} of {all}{more}</text>\n"))
    }

    pub(in crate::cli::safety) fn pictures(&self) -> impl Iterator<Item = Picture> {
        self.sheets.iter().zip(1..).map(|(sheet, number)| {
            let (title, top) =
                if self.sheets.len() > 1 { (self.title(sheet, number), HEADING) } else { (String::new(), 8) };
            let nodes: String = sheet.placed.iter().map(|it| self.node(it, number)).collect();
            let (links, part) = (self.links(sheet), self.part(sheet, number).unwrap_or_default());
            let elements = format!("{title}<g transform=\"translate(.5 {top}.5)\">\n{links}{nodes}{part}</g>\n");
            Picture { elements, width: sheet.width + MARGIN / 2, height: top + sheet.height + 4 }
        })
    }
}
