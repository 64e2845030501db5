//! EMV2 against closed forms, one feature to a module.

mod arrays;
mod bindings;
mod composite_states;
mod distributions;
mod first_annex;
mod guidelines;
mod legality;
mod modes;
mod omissions;
mod paths;
mod repairs;
mod transformations;
mod transitions;
mod two_state_models;
mod typed_models;
mod types;
mod values;
