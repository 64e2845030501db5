//! What is found to be wrong with a model, at any stage. Each crate has the codes that it reports.

pub mod limit;

use crate::{Name, Span};

/// The model that most examples change. It has no findings.
pub const EXAMPLE_MODEL: &str = include_str!("diagnostics/example.aadl");

/// The models that the examples change, each with a file name.
pub const EXAMPLE_MODELS: [(&str, &str); 3] = [
    ("plant.aadl", EXAMPLE_MODEL),
    ("link.aadl", include_str!("diagnostics/example_emv2.aadl")),
    ("timer.slim", include_str!("diagnostics/example.slim")),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
        }
    }
}

/// A kind of finding.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub name: &'static str,
    pub severity: Severity,
    pub explanation: &'static str,
    pub example: Example,
}

/// Changes to one of the [`EXAMPLE_MODELS`]: a piece of it, what makes it wrong, and what makes it right. In the wrong text,
/// `«` and `»` enclose the finding. No changes means that no short example exists.
pub type Example = &'static [[&'static str; 3]];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    pub severity: Severity,
    pub span: Span,
    /// What is wrong, what follows from it, and how to mend it.
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fixes: Vec<Fix>,
}

/// A way to mend a finding. It says what to do; where exactly the text goes is the editor layer's business.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    Replace {
        span: Span,
        text: String,
    },
    /// Remove a trigger or a source from a transition, or the transition if it has no other.
    RemoveFromTransition(Span),
    /// Add `with` to the package that holds the finding.
    Import(String),
    /// Add a line to the features of the error model with this name, or to the states of the EMV2 behavior.
    Declare {
        model: Name,
        line: String,
    },
    /// Give an occurrence to the feature that is declared here.
    AddOccurrence {
        feature: Name,
        occurrence: &'static str,
    },
    /// Give an element of EMV2 an occurrence, in the behavior or the subclause that holds `beside`.
    AddDistribution {
        element: String,
        beside: Span,
    },
    /// Give a symbol a value in `faultnet.toml`.
    SetParameter(String),
}

impl Fix {
    pub fn replace(span: Span, text: impl Into<String>) -> Fix {
        Fix::Replace { span, text: text.into() }
    }

    pub fn declare(model: &Name, line: String) -> Fix {
        Fix::Declare { model: model.clone(), line }
    }
}

impl Code {
    /// The first of the [`EXAMPLE_MODELS`] that has the piece which the example changes first.
    pub fn example_model(&self) -> Option<(&'static str, &'static str)> {
        let [piece, ..] = self.example.first()?;
        EXAMPLE_MODELS.into_iter().find(|(_, text)| text.contains(piece))
    }

    pub fn at(&'static self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code: self,
            severity: self.severity,
            span,
            message: message.into(),
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }
}

impl Diagnostic {
    pub fn with_related(mut self, related: impl IntoIterator<Item = (Span, String)>) -> Diagnostic {
        self.related.extend(related);
        self
    }

    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.fixes.extend(fix.into());
        self
    }
}
