use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{postings, suspended_periods},
};
use crate::{
    rules::facts::{Posting, SuspendedPeriod},
    values::{HospitalId, PostingId, Timestamp},
};

impl Db {
    /// Those that stand or are planned.
    pub fn unended_postings(&mut self) -> Stored<Vec<Posting>> {
        self.rows(postings::table.filter(postings::ended_at.is_null()))
    }

    /// Newest first.
    pub(super) fn postings_ended_since(&mut self, since: Timestamp) -> Stored<Vec<Posting>> {
        let ended =
            postings::table.filter(postings::ended_at.ge(since.raw())).filter(postings::begun);
        self.rows(ended.order(postings::ended_at.desc()))
    }

    pub fn hospital_postings_ended_since(
        &mut self,
        hospital: &HospitalId,
        since: Timestamp,
    ) -> Stored<Vec<Posting>> {
        let own = postings::table.filter(postings::hospital.eq(hospital.raw()));
        self.rows(own.filter(postings::ended_at.ge(since.raw())))
    }

    pub fn running_suspension(&mut self, posting: PostingId) -> Stored<Option<SuspendedPeriod>> {
        let own = suspended_periods::table.filter(suspended_periods::posting.eq(posting.raw()));
        self.first_of(own.filter(suspended_periods::ended_at.is_null()))
    }
}
