//! Times on a page: in the region's zone, and kept current by the script from the server's clock.

use std::borrow::Borrow;

use askama::Template;

use crate::{values::Timestamp, web::visit::Visit};

#[derive(Template)]
#[template(source = r#"<time datetime="{{ at }}" data-ago>{{ words }}</time>"#, ext = "html")]
pub struct Age {
    at: Timestamp,
    words: String,
}

#[derive(Template)]
#[template(path = "parts/countdown.html")]
pub struct Countdown {
    due_at: Timestamp,
    due: String,
    left: String,
}

impl askama::filters::HtmlSafe for Age {}
impl askama::filters::HtmlSafe for Countdown {}

impl Visit {
    pub fn clock(&self, time: impl Borrow<Timestamp>) -> String {
        time.borrow().clock(self.policy().time_zone, self.now)
    }

    pub fn in_full(&self, time: impl Borrow<Timestamp>) -> String {
        time.borrow().shown_as("%Y-%m-%d %H:%M:%S", self.policy().time_zone)
    }

    pub fn ago(&self, time: impl Borrow<Timestamp>) -> Age {
        Age { at: *time.borrow(), words: (self.now - *time.borrow()).ago() }
    }

    pub fn countdown(&self, due_at: Timestamp) -> Countdown {
        Countdown { due_at, due: self.clock(due_at), left: (due_at - self.now).countdown() }
    }

    /// What heads each sheet of a printout.
    pub fn print_mark(&self) -> String {
        let demo = if self.is_demo() { "DEMO, all invented · " } else { "" };
        let time = self.now.shown_as("%Y-%m-%d %H:%M", self.policy().time_zone);
        format!("{demo}{} · as of {time} · A printed copy is not live.", self.policy().name)
    }

    /// Like "PST".
    pub fn zone_name(&self) -> String {
        self.now.local(self.policy().time_zone).format("%Z").to_string()
    }
}
