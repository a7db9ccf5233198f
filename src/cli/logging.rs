use std::io::{IsTerminal, Write};

use tracing::{Level, Metadata};
use tracing_subscriber::{EnvFilter, filter::filter_fn, prelude::*};

/// Readable on a terminal, and one JSON object a line anywhere else.
pub fn start() {
    // rustls warns of each odd handshake, with which a stranger could fill the disk.
    let usual = "warn,rustls=error,bayboard=info";
    let filter = EnvFilter::try_from_env("BAYBOARD_LOG").unwrap_or_else(|_| usual.into());
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    // Reporting a failed write to standard error, on standard error, would panic whichever thread was logging.
    let logs = logs.log_internal_errors(false);
    // At its most verbose, the HTTP client dumps whole requests, with their credentials and links.
    let discreet = filter_fn(|event: &Metadata| {
        event.target().starts_with("bayboard") || *event.level() <= Level::INFO
    });
    if std::io::stderr().is_terminal() {
        logs.finish().with(discreet).init();
    } else {
        logs.json().finish().with(discreet).init();
    }
}

/// To the log in a command that keeps one, and otherwise to standard error as plain text.
pub fn warn(warning: &str) {
    if tracing::dispatcher::has_been_set() {
        tracing::warn!("{warning}");
    } else {
        let _ = writeln!(std::io::stderr(), "warning: {warning}");
    }
}
