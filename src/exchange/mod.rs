//! Files in and out.

pub mod bed_file;
pub mod csv;
pub mod have;
pub mod people;
pub mod roster;
pub mod sheet;
pub mod state_report;
pub mod trips;
