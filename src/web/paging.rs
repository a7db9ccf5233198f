//! Long lists, a page at a time.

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
