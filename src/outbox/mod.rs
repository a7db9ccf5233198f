//! Delivery of queued messages.
