//! Who is on shift, which numbers take texts, and how long each ED could be reached.

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{reach_days, shifts, text_numbers},
};
use crate::{
    rules::facts::{ReachDay, Shift, Staff, TextNumber, User},
    values::{Period, Span, Timestamp, UserId},
};

/// How many days of every hospital a report holds at once.
const DAYS_A_PAGE: Span = Span::days(10);

impl Db {
    pub fn staff(&mut self, now: Timestamp) -> Stored<Staff> {
        let stopped = text_numbers::table.filter(text_numbers::stopped_at.is_not_null());
        let stopped: Vec<TextNumber> = self.rows(stopped)?;
        Ok(Staff {
            users: self.all::<User>()?.into_iter().filter(User::is_active).collect(),
            shifts: self.rows(shifts::table.filter(shifts::ends_at.gt(now.raw())))?,
            stopped: stopped
                .into_iter()
                .filter_map(|each| Some((each.id, each.stopped_at?)))
                .collect(),
        })
    }

    /// Those who are not disabled, and whose number has stopped texts since then.
    pub fn users_who_stopped_since(&mut self, since: Timestamp) -> Stored<Vec<User>> {
        let lately = text_numbers::table.filter(text_numbers::stopped_at.ge(since.raw()));
        if self.first_of::<TextNumber, _>(lately)?.is_none() {
            return Ok(Vec::new());
        }
        let staff = self.staff(since)?;
        let has_stopped = |user: &&User| staff.stopped_at(user.phone.as_ref()) >= Some(since);
        Ok(staff.users.iter().filter(has_stopped).cloned().collect())
    }

    /// Newest first.
    pub fn latest_shifts_of(&mut self, account: UserId, limit: i64) -> Stored<Vec<Shift>> {
        let own = shifts::table.filter(shifts::account.eq(account.raw()));
        self.rows(own.order(shifts::id.desc()).limit(limit))
    }

    pub fn text_number(&mut self, number: String) -> Stored<TextNumber> {
        Ok(self.find(&number)?.unwrap_or_else(|| TextNumber::unknown(number)))
    }

    pub fn reach_on(&mut self, day: Timestamp) -> Stored<Vec<ReachDay>> {
        self.rows(reach_days::table.filter(reach_days::day.eq(day.raw())))
    }

    /// The days that start in the period, a page at a time.
    pub fn reach_during(
        &mut self,
        period: Period,
        mut take: impl FnMut(&[ReachDay]),
    ) -> Stored<()> {
        let mut from = period.start;
        loop {
            let rest = reach_days::table
                .filter(reach_days::day.ge(from.raw()).and(reach_days::day.lt(period.end.raw())));
            let Some(first) = self.first_of::<ReachDay, _>(rest.order(reach_days::day))? else {
                return Ok(());
            };
            from = first.day + DAYS_A_PAGE;
            take(&self.rows(rest.filter(reach_days::day.lt(from.raw())))?);
        }
    }
}
