use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{calls, duties, units},
};
use crate::{
    rules::facts::{Call, Duty, Unit},
    values::{DutyId, PostingId, Timestamp},
};

diesel::allow_tables_to_appear_in_same_query!(calls, duties);

impl Db {
    pub fn logged_on_units(&mut self) -> Stored<Vec<Unit>> {
        let mut units: Vec<Unit> =
            self.rows(units::table.filter(units::logged_off_at.is_null()))?;
        units.sort_by_cached_key(|unit| unit.name.to_lowercase());
        Ok(units)
    }

    /// Oldest first.
    pub fn open_duties(&mut self) -> Stored<Vec<Duty>> {
        let mut open: Vec<Duty> = self.rows(duties::table.filter(duties::closed_at.is_null()))?;
        open.sort_by_key(|duty| duty.id);
        Ok(open)
    }

    pub fn duties_of(&mut self, posting: PostingId) -> Stored<Vec<Duty>> {
        self.rows(duties::table.filter(duties::posting.eq(posting.raw())))
    }

    pub(super) fn duties_done_since(&mut self, since: Timestamp, limit: i64) -> Stored<Vec<Duty>> {
        let done = duties::table
            .filter(duties::closed_at.ge(since.raw()))
            .filter(duties::done_by.is_not_null());
        self.rows(done.order(duties::closed_at.desc()).limit(limit))
    }

    pub fn calls_of(&mut self, duty: DutyId) -> Stored<Vec<Call>> {
        self.rows(calls::table.filter(calls::duty.eq(duty.raw())))
    }

    pub(super) fn calls_of_open_duties(&mut self) -> Stored<Vec<Call>> {
        let open = duties::table.filter(duties::closed_at.is_null()).select(duties::id);
        let mut calls: Vec<Call> = self.rows(calls::table.filter(calls::duty.eq_any(open)))?;
        calls.sort_by_key(|call| call.id);
        Ok(calls)
    }
}
