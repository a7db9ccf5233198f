//! What goes wrong on the worst day, done to the real binary.

// Limits, mounts and `/proc` are used as Linux has them.
#![cfg(target_os = "linux")]

mod file_modes;
mod floods;
mod instances;
mod killed;
mod operations;
mod outages;
mod proxy;
mod replaced;
mod restore;
mod rig;
mod silence;
mod stalls;
