//! Files in and out.

pub mod people;
pub mod roster;
pub mod sheet;
