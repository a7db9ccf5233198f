//! Files in and out.

pub mod sheet;
