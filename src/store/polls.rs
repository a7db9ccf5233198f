use diesel::prelude::*;

use super::{
    Db, Record, Stored,
    column::Column,
    record::QueryFor,
    schema::{asks, current_reports, reports, rounds},
};
use crate::{
    rules::facts::{Ask, CurrentReport, Report, Round},
    values::{HospitalId, PollId, ReportId, RoundId, Timestamp},
};

diesel::allow_tables_to_appear_in_same_query!(asks, current_reports, reports);

impl Db {
    /// Oldest first.
    pub fn open_rounds(&mut self) -> Stored<Vec<Round>> {
        let mut open: Vec<Round> = self.rows(rounds::table.filter(rounds::closed_at.is_null()))?;
        open.sort_by_key(|round| round.id);
        Ok(open)
    }

    pub fn asks_of(&mut self, round: RoundId) -> Stored<Vec<Ask>> {
        self.rows(asks::table.filter(asks::round.eq(round.raw())))
    }

    pub fn ask(&mut self, round: RoundId, hospital: &HospitalId) -> Stored<Option<Ask>> {
        self.first_of(
            asks::table
                .filter(asks::round.eq(round.raw()))
                .filter(asks::hospital.eq(hospital.raw())),
        )
    }

    /// The time of the first chase, if that is no later than `by`.
    pub fn chase_due(&mut self, by: Timestamp) -> Stored<Option<Timestamp>> {
        let first = || {
            let waiting = asks::table.filter(asks::chase_at.is_not_null());
            QueryFor::<Ask>::into_select(waiting.order(asks::chase_at).limit(1))
        };
        let due = |ask: &Ask| ask.chase_at.filter(|&at| at <= by);
        // Every write asks this and every answer changes an ask, so those changes are sent only if it matters.
        let mut candidates: Vec<Ask> = self.select_as_sent(first())?;
        for row in self.unsent(Ask::TABLE) {
            candidates.push(Ask::from_row(row.clone())?);
        }
        if candidates.iter().all(|ask| due(ask).is_none()) {
            return Ok(None);
        }
        Ok(self.select::<Ask>(first())?.first().and_then(due))
    }

    pub fn next_round_expiry(&mut self) -> Stored<Option<Timestamp>> {
        let routine =
            rounds::table.filter(rounds::closed_at.is_null().and(rounds::incident.is_null()));
        let first: Option<Round> = self.first_of(routine.order(rounds::due_at))?;
        Ok(first.and_then(|round| round.expires_at()))
    }

    pub fn asks_to_chase(&mut self, by: Timestamp) -> Stored<Vec<Ask>> {
        self.rows(asks::table.filter(asks::chase_at.le(by.raw())))
    }

    pub(super) fn current_reports(&mut self) -> Stored<Vec<Report>> {
        self.rows(
            reports::table
                .filter(reports::id.eq_any(current_reports::table.select(current_reports::report))),
        )
    }

    pub fn current_report(
        &mut self,
        hospital: &HospitalId,
        poll: &PollId,
        drill: bool,
    ) -> Stored<Option<Report>> {
        match self.find::<CurrentReport>(&CurrentReport::key(hospital, poll, drill))? {
            Some(current) => self.find(&current.report),
            None => Ok(None),
        }
    }

    /// Each hospital's newest answer to a round.
    pub fn answers_to(&mut self, round: RoundId) -> Stored<Vec<Report>> {
        let answers = asks::table.filter(asks::round.eq(round.raw())).select(asks::report);
        self.rows(reports::table.filter(reports::id.nullable().eq_any(answers)))
    }

    /// Newest first.
    pub fn reports_of(
        &mut self,
        hospital: &HospitalId,
        poll: Option<&PollId>,
        before: Option<ReportId>,
        limit: i64,
    ) -> Stored<Vec<Report>> {
        let own = reports::table.filter(reports::hospital.eq(hospital.raw()));
        let mut page = own.filter(reports::id.lt(before.map_or(i64::MAX, |id| id.0))).into_boxed();
        if let Some(poll) = poll {
            page = page.filter(reports::poll.eq(poll.raw()));
        }
        self.rows(page.order(reports::id.desc()).limit(limit))
    }
}
