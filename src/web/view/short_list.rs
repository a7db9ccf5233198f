//! A list that shows its first rows and folds the rest away, so that it cannot lengthen a busy screen.

use askama::{Template, filters::HtmlSafe};

#[derive(Template)]
#[template(path = "parts/short_list.html")]
pub struct ShortList {
    id: String,
    room: usize,
    if_empty: &'static str,
    /// Each is an `<li>`, already drawn.
    rows: Vec<String>,
}

impl HtmlSafe for ShortList {}

impl ShortList {
    pub fn new(id: impl ToString, room: usize, if_empty: &'static str) -> Self {
        Self { id: id.to_string(), room, if_empty, rows: Vec::new() }
    }

    pub fn with(mut self, rows: impl IntoIterator<Item = impl HtmlSafe>) -> Self {
        self.rows.extend(rows.into_iter().map(|row| row.to_string()));
        self
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// One more row takes no more space than the fold would.
    fn shown(&self) -> usize {
        if self.rows.len() <= self.room + 1 { self.rows.len() } else { self.room }
    }
}
