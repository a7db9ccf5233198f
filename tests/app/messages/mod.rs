//! Messages, from what causes them to what the other end receives.

mod callbacks;
mod delivery;
mod duties;
mod email;
mod links;
mod polls;
mod process;
mod statuses;
mod webhooks;
mod wired;
