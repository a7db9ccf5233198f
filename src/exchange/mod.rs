//! Files in and out.

pub mod roster;
pub mod sheet;
