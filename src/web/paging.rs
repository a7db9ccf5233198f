//! Long lists, a page at a time.

use std::{fmt::Display, str::FromStr};

use super::{forms::form_fields, visit::Visit};
use crate::urls::with_query;

form_fields! {
    struct PageQuery { before }
}

impl Visit {
    /// Where this page of a list that is newest first starts.
    pub fn before<Id: FromStr>(&self) -> Option<Id> {
        PageQuery::of(&self.query()).before.if_valid()
    }

    pub fn url_of_older(&self, before: impl Display) -> String {
        self.url(with_query(self.path(), [(PageQuery::before, before.to_string())]))
    }
}

#[derive(Clone, Copy)]
pub struct PageSize(pub usize);

impl PageSize {
    /// One row more than fits, which shows whether another page follows.
    pub fn rows_to_read(self) -> i64 {
        self.0 as i64 + 1
    }

    /// Drops the extra row. If there was one, gives the row that the next page starts after.
    pub fn cut<T>(self, rows: &mut Vec<T>) -> Option<&T> {
        let goes_on = rows.len() > self.0;
        rows.truncate(self.0);
        rows.last().filter(|_| goes_on)
    }
}
