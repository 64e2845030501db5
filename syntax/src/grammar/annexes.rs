//! `annex Name {** ... **};`, and the choice of the grammar inside it.

use super::{emv2, error_model, names, packages};
use crate::SyntaxKind::*;
use crate::parser::Parser;
use crate::{AnnexLanguage, SyntaxError};

pub(super) fn annex(p: &mut Parser) {
    p.node(Annex, |p| {
        let language = AnnexLanguage::named(p.nth_text(1));
        let opening = |p: &mut Parser| {
            p.bump();
            names::name(p);
            if !p.eat(NoneKw) {
                p.expect(AnnexOpen);
            }
        };
        p.recovering(&opening, &opening, &|_| true);
        let opened = p.previous();
        match p.tokens[p.position - 1].kind {
            NoneKw => {}
            AnnexOpen => {
                body(p, language);
                if !p.at(AnnexClose) {
                    return p.errors.push(SyntaxError::new(opened, "this annex is never closed with `**};`"));
                }
            }
            _ => return,
        }
        let closing = |p: &mut Parser| {
            p.eat(AnnexClose);
            names::in_modes(p);
            p.expect(Semicolon);
        };
        p.recovering(&closing, &closing, &|_| true);
    });
}

fn body(p: &mut Parser, language: Option<AnnexLanguage>) {
    let next_mark = p.tokens[p.position..p.fence].iter().position(|token| matches!(token.kind, AnnexOpen | AnnexClose));
    let length = next_mark.filter(|&n| p.nth(n) == AnnexClose).unwrap_or_else(|| unclosed_length(p));
    let fence = std::mem::replace(&mut p.fence, p.position + length);
    match language {
        Some(AnnexLanguage::ErrorModel) => error_model::annex_body(p),
        Some(AnnexLanguage::Emv2) => emv2::annex_body(p),
        None => _ = p.eat(AnnexText),
    }
    p.fence = fence;
}

/// Where an annex with no `**}` most likely ends: at the first line that belongs to the core language.
fn unclosed_length(p: &mut Parser) -> usize {
    let start = p.position;
    let mut open_models = 0usize;
    while !p.at(Eof) {
        if error_model::at_error_model(p) {
            open_models += 1;
        } else if emv2::at_block_end(p) {
            // It closes a block of the annex.
        } else if p.at(EndKw) && open_models > 0 {
            open_models -= 1;
        } else if p.at(AnnexKw) || p.nth_starts_line(0) && (p.at(EndKw) || packages::at_declaration(p)) {
            break;
        }
        p.position += 1;
    }
    std::mem::replace(&mut p.position, start) - start
}
