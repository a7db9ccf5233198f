//! Pieces that several pages show.

mod ambulances;
mod badge;
mod banners;
mod bed_chart;
mod beds;
mod board;
mod counts;
mod directions;
mod duty;
mod filter;
mod layout;
mod line_chart;
mod link_row;
mod load;
mod menu;
mod qr_code;
mod reach;
mod short_list;
mod shown;
mod status;
mod time;

pub use ambulances::{LineNote, Waited};
pub use badge::Badge;
pub use bed_chart::{bed_chart, label_of_span};
pub use beds::{BedsLine, number};
pub use board::{Board, IncidentTotals, Row};
pub use counts::{CountCell, PollCounts};
pub use directions::directions;
pub use duty::{DutiesQuery, ToDo};
pub use filter::Filter;
pub use line_chart::{Line, LineChart};
pub use link_row::LinkRow;
pub use load::LoadRow;
pub use menu::{Menu, MenuItem};
pub use qr_code::QrCode;
pub use reach::{Reach, Reached};
pub use short_list::ShortList;
pub use status::StatusLine;
pub use time::Countdown;

/// Whether a list has too many rows to take in at a glance.
pub fn is_long(rows: impl std::borrow::Borrow<usize>) -> bool {
    *rows.borrow() > 15
}
