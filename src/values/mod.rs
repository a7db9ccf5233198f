//! Small checked types that every layer shares. Each is parsed once, where it enters.

mod count;
mod ids;
mod phone;
mod role;
mod secret;
pub mod text;
mod time;
mod triage;
mod words;

pub use count::{Count, CountError};
pub use ids::*;
pub use phone::{Phone, PhoneError};
pub use role::Role;
pub use secret::{Digest, Secret};
pub use time::{LocalTimeError, Span, Timestamp};
pub use triage::{Category, Triage};
pub(crate) use words::words;
pub use words::{UnknownWord, Word};
