//! The released items of `faultnet_syntax`.

use faultnet_syntax::ast::AstNode;
use faultnet_syntax::{
    AnnexLanguage, ErrorKind, GreenNode, MAX_NESTING, NodeOrToken, Parse, SyntaxElement, SyntaxError, SyntaxKind,
    SyntaxNode, SyntaxToken, TextRange, TextSize, ast, format, parse, parse_slim, parse_slim_expression,
};

read! {
    SyntaxError { kind: ErrorKind, range: TextRange, message: String, replacement: Option<String> }
}

variants! {
    ErrorKind { Syntax, TooDeep }
    AnnexLanguage { ErrorModel, Emv2 }
}

calls! {
    (text: &str) format(text) => Option<String>;
    (it: SyntaxKind) it.spelling() => Option<&'static str>;
    (it: SyntaxKind) it.is_trivia() => bool;
    (it: SyntaxKind) it.is_keyword() => bool;
    (it: SyntaxKind) it.is_word() => bool;
    (name: &str) AnnexLanguage::named(name) => Option<AnnexLanguage>;
    (it: Parse) it => Parse;
    (it: &Parse) it.syntax() => SyntaxNode;
    (it: &Parse, old: &str, text: &str) it.again(old, text) => Parse;
    (it: &Parse) it.errors() => &[SyntaxError];
    (text: &str) parse(text) => Parse;
    (text: &str) parse_slim(text) => Parse;
    (text: &str) parse_slim_expression(text) => Parse;
    () MAX_NESTING => usize;
    (it: SyntaxElement) it => NodeOrToken<SyntaxNode, SyntaxToken>;
    (node: SyntaxNode) node.green().into_owned() => GreenNode;
    (node: &SyntaxNode) ast::own_token_kinds(node) => Vec<SyntaxKind>;
    (node: SyntaxNode) AstNode::cast(node) => Option<ast::Path>;
    (it: ast::Path) it.syntax() => &SyntaxNode;
    (it: ast::Path) it.range() => TextRange;
    (it: ast::Path) it.range().start() => TextSize;
    (it: ast::Path) it.tokens().collect() => Vec<SyntaxToken>;
    (it: ast::Path) it.token_kinds() => Vec<SyntaxKind>;
    (it: ast::Path, kind: SyntaxKind) it.has(kind) => bool;
    (it: ast::Path) it.children().collect() => Vec<ast::PathSegment>;
}
