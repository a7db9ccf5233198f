//! Messages, from the act that causes them to the service that takes them.
