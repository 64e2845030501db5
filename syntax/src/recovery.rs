//! Error recovery by lines, so that a half-typed line does not disturb what follows it.
//!
//! When an item fails, the parser looks for the first later line from which parsing works again, and reads the
//! broken item once more with everything from that line on hidden.

use crate::SyntaxKind::*;
use crate::parser::Parser;

/// How many lines are tried as the place to go on from.
const MOST_LINES_TRIED: usize = 40;
/// How many tokens a trial may read, which keeps recovery linear in the size of the file.
const LONGEST_TRIAL: usize = 400;

/// Tells whether the cursor is at something that ends the current list.
pub(crate) type Boundary<'a> = &'a dyn Fn(&Parser) -> bool;
pub(crate) type Rule<'a> = &'a dyn Fn(&mut Parser);

impl Parser<'_> {
    /// Reads items up to a boundary.
    pub(crate) fn items(&mut self, item: Rule, boundary: Boundary) {
        while !self.at(Eof) && !boundary(self) {
            self.item(item, boundary);
        }
    }

    /// Reads one item, and at least one token.
    pub(crate) fn item(&mut self, item: Rule, boundary: Boundary) {
        self.recovering(item, item, boundary);
    }

    /// Reads `rule`. If it fails, goes on at a boundary, after a `;`, or at a line where `follower` parses.
    pub(crate) fn recovering(&mut self, rule: Rule, follower: Rule, boundary: Boundary) {
        let (start, fence, events, errors) = (self.position, self.fence, self.events.len(), self.errors.len());
        rule(self);
        if !self.stopped && self.position > start {
            return;
        }
        let failure = self.position;
        let rewind = |parser: &mut Self, position, fence| {
            (parser.position, parser.fence, parser.stopped) = (position, fence, false);
            parser.events.truncate(events);
            parser.errors.truncate(errors);
        };

        let (mut resume, mut braces, mut tried) = (start, 0usize, 0);
        while resume < fence {
            let token = self.tokens[resume];
            if resume > start && (token.starts_line || resume >= failure) {
                rewind(self, resume, fence.min(resume + LONGEST_TRIAL));
                if boundary(self) && (token.starts_line || token.kind == AnnexClose) {
                    break;
                }
                // Inside braces, a line that parses may be part of them, unless it declares a name or is a transition.
                let is_outside = braces == 0 || resume >= failure || matches!(self.nth(1), Colon | Comma | Minus);
                if token.starts_line && tried < MOST_LINES_TRIED && is_outside {
                    tried += 1;
                    follower(self);
                    if !self.stopped && self.position > resume {
                        break;
                    }
                }
            }
            resume += 1;
            match token.kind {
                // The bracket of a transition holds no declarations.
                LBracket if resume > 1 && self.tokens[resume - 2].kind == Minus => {}
                LBrace | LBracket if resume <= failure || token.kind == LBrace => braces += 1,
                RBrace | RBracket => braces = braces.saturating_sub(1),
                Semicolon if braces == 0 && resume > failure => break,
                _ => {}
            }
        }

        rewind(self, start, resume);
        rule(self);
        if self.position < resume {
            self.expected("the end of the declaration");
        }
        (self.fence, self.stopped) = (resume, false);
        self.node(Error, |parser| {
            while !parser.at(Eof) {
                parser.bump();
            }
        });
        self.fence = fence;
    }
}
