use std::collections::{BTreeMap, BTreeSet};

use diesel::{
    dsl::sql,
    prelude::*,
    sql_types::{BigInt, Bool},
};

use super::{
    Db, Record, Stored,
    column::{Column, raws},
    record::QueryFor,
    schema::{asks, current_reports, incidents, reports, rounds},
};
use crate::{
    rules::facts::{Ask, CurrentReport, Numbers, Report, Round},
    values::{CurrentReportId, HospitalId, IncidentId, PollId, ReportId, RoundId, Timestamp},
};

diesel::allow_tables_to_appear_in_same_query!(asks, current_reports, reports);
diesel::allow_tables_to_appear_in_same_query!(asks, incidents, rounds);

impl Db {
    /// Superseded ones too, of which an incident can have any number. Oldest first.
    pub fn open_rounds(&mut self) -> Stored<Vec<Round>> {
        let mut open: Vec<Round> = self.rows(rounds::table.filter(rounds::closed_at.is_null()))?;
        open.sort_by_key(|round| round.id);
        Ok(open)
    }

    /// The open rounds that no other has superseded. Oldest first.
    pub fn current_rounds(&mut self) -> Stored<Vec<Round>> {
        let open = rounds::table.filter(rounds::closed_at.is_null());
        let mut current: Vec<Round> = self.rows(open.filter(rounds::superseded_by.is_null()))?;
        current.sort_by_key(|round| round.id);
        Ok(current)
    }

    /// The open ones, newest first.
    pub fn rounds_superseded_by(&mut self, round: RoundId) -> Stored<Vec<Round>> {
        let open = rounds::table.filter(rounds::closed_at.is_null());
        self.rows(open.filter(rounds::superseded_by.eq(round.raw())).order(rounds::id.desc()))
    }

    /// Oldest first.
    pub fn open_rounds_of(&mut self, incident: IncidentId) -> Stored<Vec<Round>> {
        let own = rounds::table.filter(rounds::incident.eq(incident.raw()));
        let mut own: Vec<Round> = self.rows(own.order(rounds::id))?;
        own.retain(|round| round.closed_at.is_none());
        Ok(own)
    }

    pub(super) fn rounds_numbered(&mut self, ids: &[RoundId]) -> Stored<Vec<Round>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        self.rows(rounds::table.filter(rounds::id.eq_any(raws(ids))))
    }

    pub fn open_asks_in(&mut self, incident: IncidentId) -> Stored<Vec<Ask>> {
        self.rows(asks::table.filter(asks::is_open).filter(asks::incident.eq(incident.raw())))
    }

    pub fn open_asks_to(&mut self, hospital: &HospitalId) -> Stored<Vec<Ask>> {
        self.rows(asks::table.filter(asks::is_open).filter(asks::hospital.eq(hospital.raw())))
    }

    /// Those of open rounds, whether the hospital is silent or excused. Oldest round first.
    pub fn unanswered_asks_to(&mut self, hospital: &HospitalId) -> Stored<Vec<Ask>> {
        let own = asks::table.filter(asks::is_open).filter(asks::hospital.eq(hospital.raw()));
        let mut found: Vec<Ask> = self.rows(own.filter(asks::answered_at.is_null()))?;
        found.sort_by_key(|ask| ask.round);
        Ok(found)
    }

    /// Those of open rounds that the hospital first answered after that time.
    pub fn asks_answered_after(
        &mut self,
        hospital: &HospitalId,
        at: Timestamp,
    ) -> Stored<Vec<Ask>> {
        let own = asks::table.filter(asks::is_open).filter(asks::hospital.eq(hospital.raw()));
        self.rows(own.filter(asks::answered_at.gt(at.raw())))
    }

    /// The newest that the hospital has answered, among the open rounds of this one's poll and incident.
    pub fn last_answered_ask(
        &mut self,
        like: &Round,
        hospital: &HospitalId,
    ) -> Stored<Option<Ask>> {
        self.first_of(
            asks::table
                .filter(asks::is_open)
                .filter(asks::incident.eq(like.incident.raw()))
                .filter(asks::poll.eq(like.poll.raw()))
                .filter(asks::hospital.eq(hospital.raw()))
                .filter(asks::report.is_not_null())
                .order(asks::round.desc()),
        )
    }

    /// For each hospital that has not answered a round, the running ask of the same poll and
    /// incident that is due first.
    pub(super) fn nearest_deadlines_behind(&mut self, round: RoundId) -> Stored<Vec<Ask>> {
        let is_nearest = sql::<Bool>(
            "asks.id IN (SELECT (
                SELECT running.id FROM asks AS running
                WHERE running.incident = own.incident AND running.poll = own.poll
                    AND running.hospital = own.hospital AND running.chase_at IS NOT NULL
                ORDER BY running.due_at LIMIT 1
            ) FROM asks AS own WHERE own.answered_at IS NULL AND own.round = ",
        );
        self.rows(asks::table.filter(is_nearest.bind::<BigInt, _>(round.raw()).sql(")")))
    }

    /// How many answers the hospitals in service owe to open rounds, but for drills.
    pub fn answers_owed(&mut self, hospitals: &[HospitalId]) -> Stored<i64> {
        let real =
            rounds::table.filter(rounds::closed_at.is_null()).filter(rounds::drill.eq(false));
        let owed = asks::table
            .filter(asks::round.eq_any(real.select(rounds::id)))
            .filter(asks::hospital.eq_any(raws(hospitals)))
            .filter(asks::answered_at.is_null().and(asks::excused_at.is_null()));
        self.value(owed.count())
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

    pub(super) fn next_chase(&mut self) -> Stored<Option<Timestamp>> {
        let waiting = asks::table.filter(asks::chase_at.is_not_null());
        let first: Option<Ask> = self.first_of(waiting.order(asks::chase_at))?;
        Ok(first.and_then(|ask| ask.chase_at))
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
        Ok(self.current_rounds()?.iter().filter_map(Round::expires_at).min())
    }

    pub fn asks_to_chase(&mut self, by: Timestamp) -> Stored<Vec<Ask>> {
        self.rows(asks::table.filter(asks::chase_at.le(by.raw())))
    }

    pub fn current_reports(&mut self) -> Stored<Vec<Report>> {
        self.rows(
            reports::table
                .filter(reports::id.eq_any(current_reports::table.select(current_reports::report))),
        )
    }

    /// The numbers on the board, for each of the [`Db::current_reports`].
    pub fn current_numbers(&mut self, shown: &[Report]) -> Stored<BTreeMap<ReportId, Numbers>> {
        let mixed: Vec<CurrentReport> =
            self.rows(current_reports::table.filter(current_reports::numbers.is_not_null()))?;
        let mut mixed: BTreeMap<_, _> =
            mixed.into_iter().filter_map(|each| Some((each.report, each.numbers?))).collect();
        let numbers = |report: &Report| {
            (report.id, mixed.remove(&report.id).unwrap_or_else(|| Numbers::of(report)))
        };
        Ok(shown.iter().map(numbers).collect())
    }

    /// A hospital's report on the board, and its numbers there.
    pub fn shown(
        &mut self,
        hospital: &HospitalId,
        poll: &PollId,
        drill: bool,
    ) -> Stored<Option<(Report, Numbers)>> {
        let id = CurrentReportId::new(hospital, poll, drill);
        let Some(current) = self.find::<CurrentReport>(&id)? else { return Ok(None) };
        Ok(self.find::<Report>(&current.report)?.map(|report| {
            let numbers = current.numbers.unwrap_or_else(|| Numbers::of(&report));
            (report, numbers)
        }))
    }

    pub fn current_report(
        &mut self,
        hospital: &HospitalId,
        poll: &PollId,
        drill: bool,
    ) -> Stored<Option<Report>> {
        Ok(self.shown(hospital, poll, drill)?.map(|(report, _)| report))
    }

    /// Each hospital's newest answer to a round, given that round's asks.
    pub fn newest_answers(&mut self, round: &Round, asks: &[Ask]) -> Stored<Vec<Report>> {
        let mut shown = self.current_reports()?;
        shown.retain(|report| report.poll == round.poll && report.drill == round.drill);
        let shown: BTreeMap<_, _> = shown.iter().map(|each| (&each.hospital, each.id)).collect();
        let ids =
            asks.iter().filter_map(|ask| ask.newest_answer(shown.get(&ask.hospital).copied()));
        self.rows(reports::table.filter(reports::id.eq_any(raws(&ids.collect::<Vec<_>>()))))
    }

    /// Completes the lists of rounds that some of one hospital's reports answer.
    pub fn with_all_rounds(&mut self, mut reports: Vec<Report>) -> Stored<Vec<Report>> {
        let Some(hospital) = reports.first().map(|first| first.hospital.raw()) else {
            return Ok(reports);
        };
        let episodes: BTreeSet<_> = reports.iter().filter_map(|report| report.episode).collect();
        let during = incidents::table.filter(incidents::episode.eq_any(raws(&episodes)));
        let answered = rounds::table
            .inner_join(asks::table.on(asks::round.eq(rounds::id)))
            .filter(rounds::incident.eq_any(during.select(incidents::id.nullable())))
            .filter(asks::hospital.eq(hospital))
            .filter(rounds::closed_at.is_null().or(rounds::closed_before_report.is_not_null()))
            .select((
                rounds::id,
                rounds::poll,
                rounds::drill,
                asks::first_report,
                rounds::closed_before_report,
            ));
        let answered = self.values::<(i64, String, bool, Option<i64>, Option<i64>)>(answered)?;
        for report in reports.iter_mut().filter(|report| !report.is_partial) {
            let id = report.id.raw();
            for (round, poll, drill, first, closed_before) in &answered {
                if (poll.as_str(), *drill) == (report.poll.as_str(), report.drill)
                    && first.is_some_and(|first| first <= id)
                    && closed_before.is_none_or(|end| id < end)
                {
                    report.rounds.push(RoundId(*round));
                }
            }
            report.rounds.sort();
            report.rounds.dedup();
        }
        Ok(reports)
    }

    /// The reports that a round's asks point to. Once it has closed, these are its newest answers.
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
