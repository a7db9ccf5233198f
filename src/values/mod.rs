//! Small checked types that every layer shares. Each is parsed once, where it enters.

mod address;
mod code;
mod composite_ids;
mod count;
mod date_range;
mod ids;
mod period;
mod phone;
mod position;
mod role;
mod secret;
mod span;
pub mod text;
mod time;
mod time_zone;
mod triage;
mod triage_tag;
mod words;

pub use address::{Email, EmailError, PrivateUrl};
pub use code::HospitalCode;
pub use composite_ids::{BedDayId, CurrentReportId, MetThresholdId, PresenceId, ReachDayId};
pub use count::{Count, CountError};
pub use date_range::DateRange;
pub use ids::*;
pub use period::{Period, Periods};
pub use phone::{Phone, PhoneError, Undialable};
pub use position::{Distance, Position, PositionError};
pub use role::Role;
pub use secret::{Digest, Secret};
pub use span::Span;
pub use time::{LocalTimeError, Timestamp};
pub use time_zone::{TimeZone, UnknownTimeZone};
pub use triage::{Category, Triage};
pub use triage_tag::{TriageTag, TriageTagError};
pub(crate) use words::words;
pub use words::{UnknownWord, Word};
