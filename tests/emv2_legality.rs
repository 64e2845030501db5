//! Invalid EMV2, and what is reported for it.
