//! An invented region, played through the same actions as a real one.

mod cast;
mod history;
mod turns;

pub use history::populate;
pub use turns::{TURN, take_turn};
