//! Bayboard, used as its people use it. One binary, so that it is linked once.

#![allow(clippy::unwrap_used)]

mod alarms;
mod ambulances;
mod api;
mod beds;
mod browser;
mod caching;
mod channels;
mod closures;
mod commands;
mod dead_ends;
mod demo;
mod faults;
mod formats;
mod incidents;
mod layers;
mod lists;
mod messages;
mod outreach;
mod overview;
mod permissions;
mod policies;
mod privacy;
mod properties;
mod public_rosters;
mod reports;
mod rounds;
mod safety;
mod scene;
mod screens;
mod security;
mod settings;
mod shared_computers;
mod sign_in;
mod statuses;
mod support;
mod truth;
mod upgrading;
mod upkeep;
mod wayfinding;
mod writes;
