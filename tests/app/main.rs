//! Bayboard, used as its people use it. One binary, so that it is linked once.

#![allow(clippy::unwrap_used)]

mod browser;
mod channels;
mod faults;
mod messages;
mod policies;
mod public_rosters;
mod reports;
mod settings;
mod support;
