//! OASIS EDXL-HAVE 1.0: our board going out, and a neighbor's coming in.

mod read;
mod write;

pub use read::{FeedError, MAX_FEED, read};
pub use write::document;
