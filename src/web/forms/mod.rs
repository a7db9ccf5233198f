//! Forms as data: one template draws them all, and one helper redraws any of them with what was typed.

mod body;
mod field;
mod form;
mod form_data;
mod hashing;
mod input;
mod local_time;
mod outcome;
mod page;
mod seen;
mod signing_in;
mod submission;
pub mod upload;
mod warnings;

pub use body::{MAX_BODY, read_body};
pub use field::{Choice, Field};
pub use form::{Form, Look};
pub use form_data::FormData;
pub use hashing::Hashing;
pub use input::Input;
pub(crate) use input::form_fields;
pub use local_time::{Direction, TIME_AHEAD_HINT};
pub use outcome::Done;
use outcome::local_path;
pub use page::FormPage;
pub use signing_in::{CodeForm, code_field, username_field};
pub use submission::Submission;
