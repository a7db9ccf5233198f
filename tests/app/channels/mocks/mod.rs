//! Stand-ins for the outside services, each on its own loopback port until it is dropped.

pub mod http;
pub mod https;
pub mod smtp;
pub mod twilio;
pub mod webhook;
