//! The packages and property sets that ship inside faultnet. A project's own copy of one wins.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!($name, ".aadl"), include_str!(concat!("builtin/", $name, ".aadl")))),*]
    };
}

/// File names and texts.
pub(crate) const FILES: &[(&str, &str)] = files!["Redundancy_Patterns", "Repair_Patterns"];
