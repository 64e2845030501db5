//! The language features, on the computer example and on the example model.

mod completion;
mod cursor;
mod fixes;
mod hover;
mod languages;
mod navigation;
mod random_edits;
mod rename;
mod silencing;
