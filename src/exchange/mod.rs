//! Files in and out.

pub mod csv;
pub mod have;
pub mod people;
pub mod roster;
pub mod sheet;
pub mod trips;
