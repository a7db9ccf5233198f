//! Figures over history. Pure: the records and the time come in as arguments.

pub mod after_action;
pub mod compliance;
pub mod holds;
mod period;
mod range;
mod roll;
mod spread;
pub mod statuses;

pub use period::{Period, Periods};
pub use range::DateRange;
pub use roll::Roll;
pub use spread::Spread;
