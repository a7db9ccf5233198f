//! Bayboard, a regional hospital status board. The library serves the binary and its tests, and is not a public API.

pub mod actions;
pub mod cli;
pub mod clock;
pub mod demo;
pub mod exchange;
pub mod live;
pub mod outbox;
pub mod policy;
pub mod reports;
pub mod rules;
pub mod scenario;
pub mod store;
pub mod upkeep;
pub mod urls;
pub mod values;
pub mod web;
