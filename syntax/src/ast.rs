//! Typed views of the tree.

use rowan::TextRange;

use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

/// A typed view of a node.
pub trait AstNode: Sized {
    /// The view, if the node is of this kind.
    fn cast(node: SyntaxNode) -> Option<Self>;

    /// The node behind the view.
    fn syntax(&self) -> &SyntaxNode;

    /// Where the node stands, without the trivia around it.
    fn range(&self) -> TextRange {
        self.syntax().text_range()
    }

    /// The node's own tokens, without trivia and without those of its children.
    fn tokens(&self) -> impl Iterator<Item = SyntaxToken> {
        self.syntax().children_with_tokens().filter_map(|child| child.into_token()).filter(|it| !it.kind().is_trivia())
    }

    /// The kinds of [`AstNode::tokens`].
    fn token_kinds(&self) -> Vec<SyntaxKind> {
        own_token_kinds(self.syntax())
    }

    /// Whether one of the node's own tokens is of this kind.
    fn has(&self, kind: SyntaxKind) -> bool {
        self.syntax().green().children().any(|child| child.kind().0 == kind as u16)
    }

    /// The children of one type.
    fn children<N: AstNode>(&self) -> impl Iterator<Item = N> + use<Self, N> {
        self.syntax().children().filter_map(N::cast)
    }
}

/// The kinds of a node's own tokens, without trivia.
pub fn own_token_kinds(node: &SyntaxNode) -> Vec<SyntaxKind> {
    let green = node.green();
    let kinds = green.children().filter_map(|child| child.into_token()).map(|token| crate::tree::kind(token.kind()));
    kinds.filter(|kind| !kind.is_trivia()).collect()
}

macro_rules! accessor {
    ($field:ident one $child:ident) => {
        pub fn $field(&self) -> Option<$child> {
            self.has(SyntaxKind::$child).then(|| self.0.children().find_map($child::cast)).flatten()
        }
    };
    ($field:ident many $child:ident) => {
        pub fn $field(&self) -> impl Iterator<Item = $child> + use<> {
            self.has(SyntaxKind::$child).then(|| self.0.children().filter_map($child::cast)).into_iter().flatten()
        }
    };
}

macro_rules! typed_nodes {
    ($($node:ident { $($field:ident: $count:ident $child:ident),* })*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $node(SyntaxNode);

        impl AstNode for $node {
            fn cast(node: SyntaxNode) -> Option<Self> {
                (node.kind() == SyntaxKind::$node).then(|| Self(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        impl $node {
            $(accessor!($field $count $child);)*
        }
    )*};
}

crate::nodes::nodes!(typed_nodes);
