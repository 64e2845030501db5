//! How a command ends.

use serde_json::{Map, Value};

/// What a command has to say.
pub(super) enum Output {
    Bytes(Vec<u8>),
    /// `diagnostics` is added to it.
    Json(Map<String, Value>),
}

/// Why a command ended early. Its reasons are among the session's reports.
pub(super) enum Stop {
    /// The model has errors or cannot be evaluated.
    Failed,
    Usage,
    /// A signal has ended a study on a cluster.
    Interrupted,
    /// A job of such a study has written its results.
    Served,
    /// `fmt --check` has found these files.
    Differs(String),
}

pub(super) type Outcome = Result<Output, Stop>;

impl Output {
    pub(super) fn text(text: String) -> Output {
        Output::Bytes(text.into_bytes())
    }

    pub(super) fn json(value: impl serde::Serialize) -> Output {
        match serde_json::to_value(value) {
            Ok(Value::Object(object)) => Output::Json(object),
            _ => Output::Json(Map::new()),
        }
    }
}
