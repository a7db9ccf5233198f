//! Units and duties. Nobody has to close either, so each query finds its rows by a key or has a limit.

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::{calls, duties, units},
};
use crate::{
    policy::{DutyEvent, DutyOwner},
    rules::facts::{Duty, DutyCall, DutyList, Unit},
    values::{DutyId, DutyKind, HospitalId, PostingId, Timestamp, TransportId},
};

/// Each name as [`Unit::key`] folds it, and as SQLite's `LOWER` does, which knows only ASCII.
pub(super) fn folded<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let both = names.into_iter().flat_map(|name| [Unit::key(name), name.to_ascii_lowercase()]);
    let mut keys: Vec<_> = both.collect();
    keys.dedup();
    keys
}

impl Db {
    pub fn logged_on_unit(&mut self, name: &str) -> Stored<Option<Unit>> {
        Ok(self.logged_on_units_named([name])?.into_iter().max_by_key(|unit| unit.id))
    }

    pub fn logged_on_units_named<'a>(
        &mut self,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Stored<Vec<Unit>> {
        let logged_on = units::table.filter(units::logged_off_at.is_null());
        self.rows(logged_on.filter(units::name_key.eq_any(folded(names))))
    }

    /// The latest news first.
    pub fn logged_on_units_by_news(&mut self, limit: i64) -> Stored<Vec<Unit>> {
        let logged_on = units::table.filter(units::logged_off_at.is_null());
        self.rows(logged_on.order(units::last_news_at.desc()).limit(limit))
    }

    /// In the order of their keys, from the first after this one.
    pub fn logged_on_units_by_name(&mut self, after: String, limit: i64) -> Stored<Vec<Unit>> {
        let logged_on = units::table.filter(units::logged_off_at.is_null());
        self.rows(logged_on.filter(units::name_key.gt(after)).order(units::name_key).limit(limit))
    }

    /// Everybody's, or with `of` only those that these hospitals must do. Oldest first.
    pub fn open_duties(
        &mut self,
        of: Option<&[HospitalId]>,
        after: Option<DutyId>,
        limit: i64,
    ) -> Stored<Vec<Duty>> {
        let open = duties::table.filter(duties::closed_at.is_null());
        let mut page = open.filter(duties::id.gt(after.map_or(0, |id| id.raw()))).into_boxed();
        if let Some(hospitals) = of {
            page = page
                .filter(duties::hospital.eq_any(raws(hospitals)))
                .filter(duties::owner.eq(DutyOwner::Hospital.raw()));
        }
        self.rows(page.order(duties::id).limit(limit))
    }

    /// Newest first.
    pub fn open_duties_on(
        &mut self,
        list: &DutyList,
        before: Option<DutyId>,
        limit: i64,
    ) -> Stored<Vec<Duty>> {
        let older = duties::id.lt(before.map_or(i64::MAX, |id| id.raw()));
        self.rows(open_on(Some(list)).filter(older).order(duties::id.desc()).limit(limit))
    }

    /// Those of one list, or of all.
    pub fn count_open_duties(&mut self, list: Option<&DutyList>) -> Stored<i64> {
        self.value(open_on(list).count())
    }

    /// The open duties to warn a unit that were raised since then. Newest first.
    pub fn open_warnings(&mut self, since: Timestamp, limit: i64) -> Stored<Vec<Duty>> {
        let warnings = duties::table
            .filter(duties::closed_at.is_null())
            .filter(duties::kind.eq(DutyKind::warn_unit().raw()))
            .filter(duties::raised_at.gt(since.raw()));
        self.rows(warnings.order(duties::raised_at.desc()).limit(limit))
    }

    /// The open duties that can lapse and were raised by these events, anywhere or only at some hospitals.
    pub fn lapsing_duties(
        &mut self,
        events: &[DutyEvent],
        at: Option<&[HospitalId]>,
    ) -> Stored<Vec<Duty>> {
        let mut lapsing = duties::table
            .filter(duties::closed_at.is_null())
            .filter(duties::lapses.eq(true))
            .filter(duties::event.eq_any(raws(events)))
            .into_boxed();
        if let Some(hospitals) = at {
            lapsing = lapsing.filter(duties::hospital.eq_any(raws(hospitals)));
        }
        self.rows(lapsing)
    }

    /// Whoever must do them.
    pub fn open_duties_about(&mut self, hospital: &HospitalId) -> Stored<Vec<Duty>> {
        let open = duties::table.filter(duties::closed_at.is_null());
        self.rows(open.filter(duties::hospital.eq(hospital.raw())))
    }

    pub fn duties_of(&mut self, posting: PostingId) -> Stored<Vec<Duty>> {
        self.rows(duties::table.filter(duties::posting.eq(posting.raw())))
    }

    pub fn duties_of_transport(&mut self, transport: TransportId) -> Stored<Vec<Duty>> {
        self.rows(duties::table.filter(duties::transport.eq(transport.raw())))
    }

    pub(super) fn duties_done_since(&mut self, since: Timestamp, limit: i64) -> Stored<Vec<Duty>> {
        let done = duties::table
            .filter(duties::closed_at.ge(since.raw()))
            .filter(duties::done_by.is_not_null());
        self.rows(done.order(duties::closed_at.desc()).limit(limit))
    }

    pub fn calls_of(&mut self, duty: DutyId) -> Stored<Vec<DutyCall>> {
        self.rows(calls::table.filter(calls::duty.eq(duty.raw())))
    }

    /// For one page of duties.
    pub fn calls_of_all(&mut self, duties: &[Duty]) -> Stored<Vec<DutyCall>> {
        let ids = raws(duties.iter().filter(|duty| duty.contacts.is_some()).map(|duty| &duty.id));
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let mut calls: Vec<DutyCall> = self.rows(calls::table.filter(calls::duty.eq_any(ids)))?;
        calls.sort_by_key(|call| call.id);
        Ok(calls)
    }
}

fn open_on(
    list: Option<&DutyList>,
) -> duties::BoxedQuery<'static, super::connection::MultiBackend> {
    let mut open = duties::table.filter(duties::closed_at.is_null()).into_boxed();
    if let Some(list) = list {
        open = open.filter(duties::owner.eq(list.owner().raw()));
    }
    if let Some(DutyList::Hospital(hospital)) = list {
        open = open.filter(duties::hospital.eq(hospital.raw()));
    }
    open
}
