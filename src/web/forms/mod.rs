//! Forms as data: one template draws them all, and one helper redraws any of them with what was typed.

mod body;
mod field;
mod form;
mod form_data;
mod hashing;
mod local_time;
mod outcome;
mod seen;
mod submission;
pub mod upload;
mod warnings;

pub use body::{MAX_BODY, read_body};
pub use field::{Choice, Field};
pub use form::{Form, FormPage, Look};
pub use form_data::FormData;
pub use hashing::Hashing;
pub use local_time::{Direction, TIME_AHEAD_HINT};
pub use outcome::{Done, local_path};
pub use submission::Submission;
