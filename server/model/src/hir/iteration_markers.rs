//! The comments `-- iteration 2 (title)` and `-- until iteration 2`.

use faultnet_syntax::{NodeOrToken, SyntaxKind, SyntaxNode, TextRange, TextSize};
use smol_str::SmolStr;

use super::Lowering;

/// Larger numbers in a comment are prose, not markers.
const HIGHEST_ITERATION: u32 = 999;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Marker {
    pub(crate) number: u32,
    pub(crate) title: SmolStr,
    pub(crate) is_until: bool,
}

/// The iterations that a declaration is part of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Life {
    /// The first iteration, if it is marked.
    pub(crate) from: Option<u32>,
    pub(crate) until: Option<u32>,
}

impl Life {
    pub(crate) fn first(self) -> u32 {
        self.from.unwrap_or(1)
    }

    pub(crate) fn includes(self, iteration: u32) -> bool {
        self.first() <= iteration && self.until.is_none_or(|until| iteration <= until)
    }

    pub(crate) fn is_empty(self) -> bool {
        !self.includes(self.first())
    }

    /// The iterations that both are part of.
    pub(crate) fn and(self, other: Life) -> Life {
        Life { from: self.from.max(other.from), until: self.until.into_iter().chain(other.until).min() }
    }

    /// Starts at `iteration` unless it is marked.
    pub(crate) fn or_from(self, iteration: u32) -> Life {
        Life { from: self.from.or(Some(iteration)), ..self }
    }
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

pub(super) struct PlacedMarker {
    marker: Marker,
    reach: Reach,
}

enum Reach {
    /// The marker follows code, and concerns the declarations that end in this range.
    Line(TextRange),
    /// The marker has a line to itself; the next token starts here.
    From(TextSize),
}

pub(super) fn find(root: &SyntaxNode) -> Vec<PlacedMarker> {
    let mut found: Vec<PlacedMarker> = Vec::new();
    let (mut offset, mut line_start, mut line_has_code, mut waiting) = (TextSize::new(0), TextSize::new(0), false, 0);
    let green = root.green();
    let mut stack = vec![green.children()];
    while let Some(children) = stack.last_mut() {
        let token = match children.next() {
            Some(NodeOrToken::Token(token)) => token,
            Some(NodeOrToken::Node(node)) => {
                stack.push(node.children());
                continue;
            }
            None => {
                stack.pop();
                continue;
            }
        };
        if token.kind().0 == SyntaxKind::Whitespace as u16 {
            if token.text().contains(['\n', '\r']) {
                (line_start, line_has_code) = (offset + token.text_len(), false);
            }
        } else if token.kind().0 == SyntaxKind::Comment as u16 {
            if let Some(marker) = marker_text(token.text()) {
                let reach =
                    if line_has_code { Reach::Line(TextRange::new(line_start, offset)) } else { Reach::From(offset) };
                found.push(PlacedMarker { marker, reach });
            }
        } else {
            line_has_code = true;
            for placed in &mut found[waiting..] {
                if let Reach::From(next_token) = &mut placed.reach {
                    *next_token = offset;
                }
            }
            waiting = found.len();
        }
        offset += token.text_len();
    }
    found
}

impl Lowering {
    /// An `until` on a line of its own concerns the declaration after it.
    pub(super) fn life(&self, item: TextRange, section: TextRange) -> Life {
        let mut life = Life::default();
        for PlacedMarker { marker, reach } in &self.markers {
            let applies = match *reach {
                Reach::Line(line) => line.contains_inclusive(item.end()),
                Reach::From(next) if marker.is_until => next == item.start(),
                Reach::From(next) => section.start() <= next && next <= item.start(),
            };
            if applies {
                *(if marker.is_until { &mut life.until } else { &mut life.from }) = Some(marker.number);
            }
        }
        life
    }

    pub(super) fn markers(&self) -> Vec<Marker> {
        self.markers.iter().map(|placed| placed.marker.clone()).collect()
    }
}
