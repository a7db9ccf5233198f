//! What the database says about itself.

use chrono::NaiveDateTime;
use diesel::{dsl::sql, sql_types};

use super::{Db, Stored};
use crate::values::Timestamp;

impl Db {
    pub fn size_in_bytes(&mut self) -> Stored<u64> {
        let size: i64 = self.value(sql::<sql_types::BigInt>(match self.link.is_postgres() {
            true => "SELECT pg_database_size(current_database())",
            false => "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
        }))?;
        Ok(size.unsigned_abs())
    }

    /// The time on PostgreSQL's machine. SQLite has no clock but ours.
    pub fn own_time(&mut self) -> Stored<Option<Timestamp>> {
        if !self.link.is_postgres() {
            return Ok(None);
        }
        let time: NaiveDateTime =
            self.value(sql::<sql_types::Timestamp>("SELECT clock_timestamp() AT TIME ZONE 'UTC'"))?;
        Ok(Some(time.and_utc().into()))
    }

    /// The first thing that is wrong with a SQLite file. It reads all of it.
    pub fn damage(&mut self) -> Stored<Option<String>> {
        if self.link.is_postgres() {
            return Ok(None);
        }
        let finding: String = self.value(sql::<sql_types::Text>(
            "SELECT quick_check FROM pragma_quick_check() LIMIT 1",
        ))?;
        Ok(Some(finding).filter(|finding| finding != "ok"))
    }
}
