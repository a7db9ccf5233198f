//! Files in and out.

pub mod csv;
pub mod people;
pub mod roster;
pub mod sheet;
