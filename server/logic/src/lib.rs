//! Large systems, as logic over small modules.

mod diagram;
mod formula;
mod joint;
