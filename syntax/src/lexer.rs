//! Text to tokens. The text of a known annex is split like any other; that of an unknown annex is one token.

use std::sync::LazyLock;

use logos::Logos;
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::SyntaxError;
use crate::SyntaxKind::{self, *};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: SyntaxKind,
    pub(crate) starts_line: bool,
    pub(crate) range: TextRange,
}

pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    pub(crate) errors: Vec<SyntaxError>,
    line_is_new: bool,
}

/// An annex whose text is parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AnnexLanguage {
    /// The first version of the Error Model Annex.
    ErrorModel,
    /// Its second version.
    Emv2,
}

impl AnnexLanguage {
    /// The language that an annex of this name holds.
    pub fn named(name: &str) -> Option<Self> {
        let is = |known: &str| name.eq_ignore_ascii_case(known);
        (is("Error_Model") || is("Error"))
            .then_some(AnnexLanguage::ErrorModel)
            .or(is("EMV2").then_some(AnnexLanguage::Emv2))
    }
}

#[derive(Logos)]
enum Raw {
    #[regex(r"[ \t\x0B\x0C\x1A\u{A0}\u{2000}-\u{200B}\u{202F}\u{3000}\u{FEFF}]+")]
    Spaces,
    #[regex(r"[ \t]*[\r\n][ \t\r\n]*")]
    LineBreaks,
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word,
    #[regex(r#""([^"\r\n]|"")*"#)]
    OpenText,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?[eE][−–—‐‑][0-9]+")]
    PastedNumber,
    #[token("⇒", |_| FatArrow)]
    #[token("⟹", |_| FatArrow)]
    #[regex("[→⟶]|[−–]>", |_| Arrow)]
    #[token("↔", |_| BothArrow)]
    #[regex("[−–—‐‑]", |_| Minus)]
    #[token("；", |_| Semicolon)]
    #[token("：", |_| Colon)]
    #[token("，", |_| Comma)]
    #[token("（", |_| LParen)]
    #[token("）", |_| RParen)]
    LookAlike(SyntaxKind),
    #[regex(r"--[^\r\n]*", |_| Comment, allow_greedy = true)]
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*|#[0-9A-Fa-f_]+#)?([eE][+-]?[0-9]+)?", |_| Number)]
    #[regex(r#""([^"\r\n]|"")*""#, |_| Text)]
    #[token("(", |_| LParen)]
    #[token(")", |_| RParen)]
    #[token("[", |_| LBracket)]
    #[token("]", |_| RBracket)]
    #[token("{", |_| LBrace)]
    #[token("}", |_| RBrace)]
    #[token("{**", |_| AnnexOpen)]
    #[token("**}", |_| AnnexClose)]
    #[token(";", |_| Semicolon)]
    #[token(":", |_| Colon)]
    #[token("::", |_| ColonColon)]
    #[token(",", |_| Comma)]
    #[token(".", |_| Dot)]
    #[token("..", |_| DotDot)]
    #[token("->", |_| Arrow)]
    #[token("->>", |_| DelayedArrow)]
    #[token("<->", |_| BothArrow)]
    #[token("=>", |_| FatArrow)]
    #[token("+=>", |_| AppendArrow)]
    #[token("+", |_| Plus)]
    #[token("-", |_| Minus)]
    #[token("*", |_| Star)]
    #[token("**", |_| StarStar)]
    #[token("/", |_| Slash)]
    #[token("^", |_| Caret)]
    #[token("@", |_| At)]
    #[token("!", |_| Bang)]
    #[token("=", |_| Equal)]
    #[token("!=", |_| NotEqual)]
    #[token("<", |_| Less)]
    #[token("<=", |_| LessEqual)]
    #[token(">", |_| Greater)]
    #[token(">=", |_| GreaterEqual)]
    #[token(":=", |_| Assign)]
    #[token("'", |_| Prime)]
    Plain(SyntaxKind),
}

pub(crate) fn lex(text: &str) -> Lexed {
    let mut lexed = Lexed { tokens: Vec::with_capacity(text.len() / 5), errors: Vec::new(), line_is_new: true };
    let mut position = 0;
    while let Some(body) = lexed.until_annex(text, position) {
        let known = lexed.last_word(text).and_then(AnnexLanguage::named).is_some();
        let end = annex_end(&text[body..]).map(|length| body + length);
        position = match end {
            Some(end) if known => {
                let mut inside = Some(body);
                while let Some(from) = inside {
                    inside = lexed.until_annex(&text[..end], from);
                }
                end
            }
            Some(end) if end > body => {
                lexed.push(AnnexText, body..end);
                end
            }
            _ => body,
        };
    }
    lexed
}

/// The length of an annex's text. An annex that is still open when the next one starts has no end.
fn annex_end(body: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let stars = from + body[from..].find("**")?;
        let after = body[stars..].trim_start_matches('*');
        from = body.len() - after.len();
        if after.starts_with('}') {
            return Some(from - 2);
        }
        if body[..stars].ends_with('{') {
            let line = body[..stars].rsplit(['\n', '\r']).next().unwrap_or_default();
            if !line.contains("--") {
                return None;
            }
        }
    }
}

/// The length of a string that runs over several lines. Its closing quote must be followed by what follows a
/// value, so that a quote that was just typed does not swallow the text up to the next string.
fn long_text(rest: &str) -> Option<usize> {
    let close = rest.find('"')?;
    rest[close + 1..].trim_start().starts_with([';', ',', ')']).then_some(close + 1)
}

fn keyword(word: &str) -> Option<SyntaxKind> {
    const LONGEST: usize = 16;
    fn key(word: &str) -> u128 {
        let mut bytes = [0; LONGEST];
        bytes[..word.len()].copy_from_slice(word.as_bytes());
        bytes.make_ascii_lowercase();
        u128::from_le_bytes(bytes)
    }
    static KEYWORDS: LazyLock<FxHashMap<u128, SyntaxKind>> = LazyLock::new(|| {
        let keywords = SyntaxKind::ALL.iter().filter(|kind| kind.is_keyword());
        keywords.filter_map(|&kind| Some((key(kind.spelling()?), kind))).collect()
    });
    (word.len() <= LONGEST).then(|| KEYWORDS.get(&key(word)).copied()).flatten()
}

impl Lexed {
    /// Reads tokens up to and with the next `{**`, and returns the offset after it.
    fn until_annex(&mut self, text: &str, from: usize) -> Option<usize> {
        let mut lexer = Raw::lexer(&text[from..]);
        while let Some(raw) = lexer.next() {
            let kind = match raw {
                Ok(Raw::Spaces) => Whitespace,
                Ok(Raw::LineBreaks) => {
                    self.line_is_new = true;
                    Whitespace
                }
                Ok(Raw::Word) => keyword(lexer.slice()).unwrap_or(Ident),
                Ok(Raw::OpenText) => long_text(lexer.remainder()).map_or(Unknown, |length| {
                    lexer.bump(length);
                    Text
                }),
                Ok(Raw::PastedNumber) => Number,
                Ok(Raw::Plain(kind) | Raw::LookAlike(kind)) => kind,
                Err(()) => Unknown,
            };
            let span = lexer.span();
            let range = self.push(kind, from + span.start..from + span.end);
            if matches!(raw, Ok(Raw::PastedNumber)) {
                let plain = lexer.slice().replace(|it: char| !it.is_ascii(), "-");
                let message =
                    format!("this exponent has a typographic minus, as pasted from a paper; AADL writes `{plain}`");
                self.errors.push(SyntaxError::new(range, message).mended_by(plain));
            }
            if let (Ok(Raw::LookAlike(_)), Some(plain)) = (raw, kind.spelling()) {
                let message = format!(
                    "`{}` is a typographic sign, as pasted from a paper or a word processor; AADL writes `{plain}`",
                    lexer.slice()
                );
                self.errors.push(SyntaxError::new(range, message).mended_by(plain));
            }
            if kind == AnnexOpen {
                return Some(from + span.end);
            }
        }
        None
    }

    fn push(&mut self, kind: SyntaxKind, span: std::ops::Range<usize>) -> TextRange {
        let range = TextRange::new(TextSize::new(span.start as u32), TextSize::new(span.end as u32));
        let starts_line = !kind.is_trivia() && std::mem::take(&mut self.line_is_new);
        self.tokens.push(Token { kind, starts_line, range });
        range
    }

    /// The word before the `{**` that was just read.
    fn last_word<'t>(&self, text: &'t str) -> Option<&'t str> {
        self.tokens.iter().rev().skip(1).find(|token| !token.kind.is_trivia()).map(|token| &text[token.range])
    }
}
