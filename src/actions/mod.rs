//! One thing that a person does is one function, run in one transaction by [`App::write`].
//! Permission is checked here, so pages, the API, the command line and scenarios cannot disagree.

pub mod accounts;
pub mod alarms;
mod app;
mod audit;
pub mod codes;
pub mod contacts;
pub mod duties;
pub mod duty_log;
mod error;
pub mod feed;
pub mod hospitals;
pub mod incidents;
mod input;
pub mod invitations;
pub mod links;
pub mod messages;
pub mod notices;
mod notify;
pub mod password;
pub mod past_trips;
pub mod patients;
pub mod people_list;
pub mod reach;
pub mod region;
mod remembered;
pub mod reports;
pub mod rounds;
pub mod schedules;
mod settle;
pub mod shifts;
pub mod sign_in;
pub mod stations;
pub mod statuses;
pub mod surveys;
pub mod text_numbers;
pub mod text_replies;
mod thresholds;
pub mod tokens;
pub mod transports;
mod tx;
pub mod units;

pub use app::{App, Idempotency};
pub use error::{ActionError, ActionResult, AtField, Changed, FieldError, both};
pub use tx::Tx;
