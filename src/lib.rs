//! Bayboard, a regional hospital status board. The library serves the binary and its tests, and is not a public API.

pub mod clock;
pub mod exchange;
pub mod outbox;
pub mod rules;
pub mod values;
