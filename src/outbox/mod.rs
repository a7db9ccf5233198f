//! Delivery of queued messages.

pub mod channels;
