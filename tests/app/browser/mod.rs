//! Bayboard in real Chromium.

pub mod chromium;
