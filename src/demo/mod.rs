//! An invented region, played through the same actions as a real one.

mod ambulances;
mod cast;
mod crowd;
mod history;
mod messages;
mod neighbors;
mod reach;
mod surge;
mod turns;

pub use crowd::Size;
pub use history::{populate, populate_large};
pub use turns::{TURN, take_turn};
