//! The simulator against closed forms and against the exact answers of the cases.

mod deadlines;
mod estimates;
mod rare_events;
mod runs;
mod slim_communication;
mod slim_diagnostics;
mod slim_division;
mod slim_error_models;
mod strategies;
