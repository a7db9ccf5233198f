//! Figures over history. Pure: the records and the time come in as arguments.

pub mod after_action;
pub mod compliance;
pub mod holds;
mod range;
mod spread;
pub mod statuses;

pub use range::DateRange;
pub use spread::Spread;
