//! A region for each test, with its own database, clock and server, and people who use it through the real pages.

mod api;
mod command;
mod database;
mod page;
mod person;
mod ports;
mod region;
mod tour;

use std::time::{Duration, Instant};

pub use api::Api;
pub use command::{Command, Served};
pub use database::{Backend, TestDatabase};
pub use page::{Filled, Page};
pub use person::Person;
pub use ports::{spare_listener, spare_port};
pub use region::{PASSWORD, Region, listen_again};
pub use tour::walk;

/// Runs each named test on SQLite and, when ignored tests are asked for, on PostgreSQL.
#[macro_export]
macro_rules! on_both_databases {
    ($($test:ident),+ $(,)?) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test($crate::support::Backend::Sqlite);
            })+
        }

        mod postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
            fn $test() {
                super::$test($crate::support::Backend::Postgres);
            })+
        }
    };
}

/// As `assert!(text.contains(part))`, but a failure shows the text.
#[track_caller]
pub fn assert_has(text: impl AsRef<str>, part: &str) {
    assert!(text.as_ref().contains(part), "expected {part:?} in:\n{}", text.as_ref());
}

#[track_caller]
pub fn assert_lacks(text: impl AsRef<str>, part: &str) {
    assert!(!text.as_ref().contains(part), "did not expect {part:?} in:\n{}", text.as_ref());
}

/// A client that shows redirects and errors as they are, and uses no proxy.
pub fn http() -> ureq::Agent {
    ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .build()
        .into()
}

/// Only how long a failing test takes to fail. Nothing is timed.
pub const PATIENCE: Duration = Duration::from_secs(120);
const LOOK_AGAIN: Duration = Duration::from_millis(50);

/// For what another thread or process does.
#[track_caller]
pub fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "never saw that {what}");
        std::thread::park_timeout(LOOK_AGAIN);
    }
}
