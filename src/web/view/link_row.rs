//! A row of a list that says one thing, and perhaps leads to more.

use askama::Template;

use super::Countdown;

#[derive(Template)]
#[template(path = "parts/link_row.html")]
pub struct LinkRow {
    id: String,
    title: String,
    details: String,
    /// What is wrong or new.
    flag: Option<String>,
    countdown: Option<Countdown>,
    /// Words and an address.
    link: Option<(&'static str, String)>,
    /// The link leads to a small form, which the script opens in place.
    opens: bool,
    /// The page chimes when this is new to it.
    chime: Option<String>,
}

impl askama::filters::HtmlSafe for LinkRow {}

impl LinkRow {
    pub fn new(id: impl ToString, title: impl ToString, details: impl ToString) -> Self {
        let (id, title, details) = (id.to_string(), title.to_string(), details.to_string());
        Self {
            id,
            title,
            details,
            flag: None,
            countdown: None,
            link: None,
            opens: false,
            chime: None,
        }
    }

    pub fn flagged(self, flag: Option<impl ToString>) -> Self {
        Self { flag: flag.map(|flag| flag.to_string()), ..self }
    }

    pub fn counting_down(self, countdown: Option<Countdown>) -> Self {
        Self { countdown, ..self }
    }

    pub fn leading_to(self, url: String) -> Self {
        Self { link: Some(("Open", url)), ..self }
    }

    pub fn opening(self, words: &'static str, url: String) -> Self {
        Self { link: Some((words, url)), opens: true, ..self }
    }

    pub fn chiming(self, key: Option<String>) -> Self {
        Self { chime: key, ..self }
    }
}
