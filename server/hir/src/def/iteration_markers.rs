//! The iterations that the markers in a declaration give to its parts.

use faultnet_syntax::{NodeOrToken, SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::Lowering;
use crate::markers::{Marker, marker_text};

/// The iterations that a declaration is part of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Life {
    /// The first iteration, if it is marked.
    pub from: Option<u32>,
    pub until: Option<u32>,
}

impl Life {
    pub fn first(self) -> u32 {
        self.from.unwrap_or(1)
    }

    pub fn includes(self, iteration: u32) -> bool {
        self.first() <= iteration && self.until.is_none_or(|until| iteration <= until)
    }

    pub fn is_empty(self) -> bool {
        !self.includes(self.first())
    }

    /// The iterations that both are part of.
    pub fn and(self, other: Life) -> Life {
        Life { from: self.from.max(other.from), until: self.until.into_iter().chain(other.until).min() }
    }

    /// Starts at `iteration` unless it is marked.
    pub(crate) fn or_from(self, iteration: u32) -> Life {
        Life { from: self.from.or(Some(iteration)), ..self }
    }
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
