//! The database as what gives files and spans their present text and place.

use std::path::PathBuf;
use std::sync::Arc;

use faultnet_dependability::{Anchor, File, Sources};
use faultnet_syntax::TextSize;

use crate::db::{Database, HirDatabase};
use crate::items::offsets;

macro_rules! impl_sources {
    ($database:ty) => {
        impl Sources for $database {
            fn path(&self, file: File) -> &PathBuf {
                self.source(file).path(self)
            }

            fn text(&self, file: File) -> &Arc<str> {
                self.source(file).text(self)
            }

            fn is_builtin(&self, file: File) -> bool {
                self.source(file).is_builtin(self)
            }

            fn start(&self, file: File, anchor: Anchor) -> Option<TextSize> {
                offsets(self, file).get(&anchor).copied()
            }
        }
    };
}

impl_sources!(dyn HirDatabase);
impl_sources!(Database);
