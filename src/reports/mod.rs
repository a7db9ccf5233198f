//! Figures over history. The tallies are pure. Only the packet reads the database itself.
//!
//! A report can cover years, so each tally takes its records a page at a time and keeps none of them.

pub mod after_action;
pub mod bed_trend;
pub mod beds_over_time;
pub mod compliance;
pub mod coverage;
pub mod holds;
pub mod offload;
pub mod packet;
pub mod reach;
mod spread;
pub mod statuses;

pub use spread::{Spread, nearest_rank};
