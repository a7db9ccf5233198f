//! Messages, from what causes them to what the other end receives.

mod callbacks;
mod delivery;
mod duties;
mod email;
mod links;
mod order;
mod phones;
mod polls;
mod process;
mod providers;
mod replies;
mod revoked;
mod shifts;
mod statuses;
mod webhooks;
pub mod wired;
mod wording;
