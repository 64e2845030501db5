//! The formatter. It changes white space only, never joins lines, and leaves every comment on the line that it is on,
//! because a comment can carry meaning: an iteration marker, or a silenced finding.

use crate::SyntaxKind::{self, *};
use crate::{Parse, SyntaxNode, SyntaxToken, parse, parse_slim};

const INDENT: &str = "  ";

/// The formatted text, with the line ends of the first line; nothing if the text has syntax errors.
pub fn format(text: &str) -> Option<String> {
    formatted(text, parse)
}

/// [`format`] for SLIM.
pub fn format_slim(text: &str) -> Option<String> {
    formatted(text, parse_slim)
}

fn formatted(text: &str, parse: fn(&str) -> Parse) -> Option<String> {
    let parsed = parse(text);
    if !parsed.errors().is_empty() {
        return None;
    }
    let first_break = text.find(['\r', '\n']).map_or("\n", |at| &text[at..]);
    let line_end = ["\r\n", "\r"].into_iter().find(|end| first_break.starts_with(end)).unwrap_or("\n");
    let pieces = pieces(&parsed.syntax());
    let mut out = String::from(if text.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" });
    // The line on which each open bracket stands.
    let (mut brackets, mut line): (Vec<usize>, usize) = (Vec::new(), 0);
    for (index, piece) in pieces.iter().enumerate() {
        let (token, previous) = (&piece.token, index.checked_sub(1).map(|it| &pieces[it].token));
        let breaks = piece.breaks.min(2).max(usize::from(!piece.is_on_marked_line && needs_own_line(token)));
        let closes = matches!(token.kind(), RParen | RBracket | RBrace);
        let opened_on = if closes { brackets.pop() } else { None };
        if previous.is_none() || breaks > 0 {
            let code = pieces.get(piece.next_code).map(|it| &it.token);
            let is_before_end = token.kind() == Comment
                && code.is_some_and(|it| it.kind() == AnnexClose || it.parent().is_some_and(|it| it.kind() == End));
            let open_lines = brackets.chunk_by(|a, b| a == b).filter(|same| Some(same[0]) != opened_on).count();
            let level = code.map_or(0, |code| {
                let (level, continues) = level(code);
                level + open_lines.max(usize::from(continues && !closes))
            });
            out += &line_end.repeat(if previous.is_some() { breaks } else { 0 });
            out += &INDENT.repeat(level + usize::from(is_before_end));
            line += 1;
        } else if previous.is_some_and(|previous| is_spaced(previous, token, piece.had_space)) {
            out.push(' ');
        }
        brackets.extend(matches!(token.kind(), LParen | LBracket | LBrace).then_some(line));
        out += if token.kind() == Comment { token.text().trim_end() } else { token.text() };
    }
    out += if pieces.is_empty() { "" } else { line_end };
    // Two tokens must never have run together.
    let same = |a: &Piece, b: &Piece| {
        a.token.kind() == b.token.kind() && a.token.text().trim_end() == b.token.text().trim_end()
    };
    let after = self::pieces(&parse(&out).syntax());
    (after.len() == pieces.len() && after.iter().zip(&pieces).all(|(a, b)| same(a, b))).then_some(out)
}

/// A token other than white space, with what stood before it.
struct Piece {
    token: SyntaxToken,
    breaks: usize,
    had_space: bool,
    /// Whether its line has a comment, or follows one, that speaks of the line as a whole.
    is_on_marked_line: bool,
    next_code: usize,
}

fn pieces(root: &SyntaxNode) -> Vec<Piece> {
    let (mut pieces, mut breaks, mut had_space) = (Vec::new(), 0, false);
    for token in root.descendants_with_tokens().filter_map(|it| it.into_token()) {
        if token.kind() == Whitespace {
            breaks += token.text().replace("\r\n", "\n").matches(['\n', '\r']).count();
            had_space = true;
        } else {
            let (breaks, had_space) = (std::mem::take(&mut breaks), std::mem::take(&mut had_space));
            pieces.push(Piece { token, breaks, had_space, is_on_marked_line: false, next_code: usize::MAX });
        }
    }
    let mut follows_mark = false;
    for line in pieces.chunk_by_mut(|_, next| next.breaks == 0) {
        let says = |word: &str| {
            line.last().is_some_and(|it| it.token.kind() == Comment && it.token.text().to_lowercase().contains(word))
        };
        let is_marked = follows_mark || says("iteration") || says("faultnet:");
        follows_mark = line[0].token.kind() == Comment && (follows_mark || says("faultnet:"));
        line.iter_mut().for_each(|piece| piece.is_on_marked_line = is_marked);
    }
    let mut next_code = pieces.len();
    for (index, piece) in pieces.iter_mut().enumerate().rev() {
        next_code = if piece.token.kind() == Comment { next_code } else { index };
        piece.next_code = next_code;
    }
    pieces
}

/// Nodes whose children stand one below the other.
fn is_container(kind: SyntaxKind) -> bool {
    matches!(kind, SourceFile | Package | PackagePart | Classifier | Section | Annex | PropertySet | ErrorModel | Block)
}

fn is_entry(node: &SyntaxNode) -> bool {
    node.parent().is_some_and(|it| is_container(it.kind())) && !matches!(node.kind(), Name | QualifiedName | InModes)
}

fn needs_own_line(token: &SyntaxToken) -> bool {
    let starts = |node: &SyntaxNode| node.text_range().start() == token.text_range().start();
    let is_short_annex = |node: SyntaxNode| {
        node.kind() == Annex
            && !starts(&node)
            && node.text_range().len() < 200.into()
            && !node.text().contains_char('\n')
            && !node.text().contains_char('\r')
    };
    let closes_parsed_annex = token.kind() == AnnexClose
        && token.parent().is_some_and(|it| it.kind() == Annex && it.children().any(|it| is_entry(&it)));
    (closes_parsed_annex || token.parent_ancestors().take_while(starts).any(|it| is_entry(&it)))
        && !token.parent_ancestors().any(is_short_annex)
}

/// The depth of the declaration that holds a token, and whether the token continues it.
fn level(token: &SyntaxToken) -> (usize, bool) {
    let (mut level, mut continues) =
        (usize::from(token.kind() == NoneKw && token.parent().is_some_and(|it| it.kind() == Section)), false);
    for node in token.parent_ancestors().filter(is_entry) {
        continues |= !is_container(node.kind()) && node.text_range().start() != token.text_range().start();
        level += usize::from(match (node.parent().map(|it| it.kind()), node.kind()) {
            (_, End | Header) | (Some(Block), Section) => false,
            (Some(PackagePart | Section | Annex | PropertySet | Block), _) | (Some(Classifier), Annex) => true,
            _ => false,
        });
    }
    (level, continues)
}

fn is_spaced(left: &SyntaxToken, right: &SyntaxToken, had_space: bool) -> bool {
    let parent = |token: &SyntaxToken| token.parent().map_or(Error, |it| it.kind());
    let is_sign = matches!(left.kind(), Minus | Plus)
        && left.parent().is_some_and(|it| {
            matches!(it.kind(), Term | Expression) && it.text_range().start() == left.text_range().start()
        });
    match (left.kind(), right.kind()) {
        (AnnexText, _) | (_, AnnexText) => false,
        (_, Comment | AnnexClose) | (AnnexOpen, _) | (Minus, Minus) => true,
        (Colon, _) | (_, Colon)
            if parent(left) == Expression && left.kind() == Colon
                || parent(right) == Expression && right.kind() == Colon =>
        {
            had_space
        }
        (_, Prime) => false,
        (_, Semicolon | Comma | RParen | RBracket | RBrace | Dot | ColonColon | Colon | At) => false,
        (LParen | LBracket | LBrace | Dot | ColonColon | Caret | At, _) => false,
        (StarStar | Bang, _) | (_, StarStar | Bang | LBrace) => had_space,
        (Minus, LBracket) => false,
        (RBracket, Arrow) => parent(left) == Dimension || parent(left) != parent(right),
        (_, LBracket) => !matches!(parent(right), Dimension | Shown),
        _ => !is_sign,
    }
}
