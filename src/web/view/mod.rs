//! Pieces that several pages show.

mod badge;
mod beds;
mod board;
mod duty;
mod layout;
mod status;
mod time;

pub use badge::Badge;
pub use beds::{BedsLine, number};
pub use board::{Board, Filter, IncidentTotals, Row};
pub use duty::DutyCard;
pub use status::StatusLine;
pub use time::Countdown;
