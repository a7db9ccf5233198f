use std::collections::{BTreeMap, BTreeSet};

use super::Numbers;
use crate::{
    policy::Poll,
    values::{
        AskId, Count, CurrentReportId, FieldId, HospitalId, IncidentId, PollId, ReportId, RoundId,
        Span, Timestamp, Version, words,
    },
};

#[derive(Debug, Clone, PartialEq)]
pub struct Round {
    pub id: RoundId,
    pub poll: PollId,
    pub label: String,
    pub incident: Option<IncidentId>,
    pub drill: bool,
    /// The hospitals chosen, if it was not for all.
    pub chosen: Option<BTreeSet<HospitalId>>,
    pub remind_after: Vec<Span>,
    pub started_at: Timestamp,
    pub started_by: String,
    pub due_at: Timestamp,
    pub closed_at: Option<Timestamp>,
    /// A newer round of its incident that asks all of its hospitals again. This one still takes
    /// answers, but screens follow the newer one.
    pub superseded_by: Option<RoundId>,
    /// Whether it has superseded any round.
    pub supersedes: bool,
    /// The id of the first report made after it closed. Times cannot order two things at one instant.
    pub closed_before_report: Option<ReportId>,
}

impl Round {
    /// How long after a deadline a hospital's counts can still be a late answer to it.
    pub const LATE_ANSWERS_FOR: Span = Span::days(1);

    /// How far back to look for the rounds that were running at some time.
    pub const LONGEST_RUNNING: Span = Span::days(7);

    /// False if the round was started for other hospitals only.
    pub fn is_for(&self, hospital: &HospitalId) -> bool {
        self.chosen.as_ref().is_none_or(|chosen| chosen.contains(hospital))
    }

    /// Whether this round of an incident asks an earlier one's question all over again.
    pub fn repeats(&self, earlier: &Self) -> bool {
        let asks_them_all = match (&self.chosen, &earlier.chosen) {
            (Some(these), Some(those)) => these.is_superset(those),
            (these, _) => these.is_none(),
        };
        self.id > earlier.id
            && self.incident.is_some()
            && (self.incident, &self.poll) == (earlier.incident, &earlier.poll)
            && asks_them_all
    }

    /// When it stops taking answers. An incident's round lasts as long as its incident.
    pub fn expires_at(&self) -> Option<Timestamp> {
        self.incident.is_none().then(|| self.due_at + Self::LATE_ANSWERS_FOR)
    }

    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at().is_some_and(|at| now >= at)
    }

    pub fn window(&self) -> Span {
        self.due_at - self.started_at
    }
}

words! {
    AnswerState {
        Overdue = "overdue",
        Waiting = "waiting",
        Late = "late",
        OnTime = "on-time",
        Excused = "excused",
        NotAsked = "not-asked",
    }
}

impl AnswerState {
    pub fn label(self) -> &'static str {
        match self {
            Self::Overdue => "Overdue",
            Self::Waiting => "Waiting",
            Self::Late => "Late",
            Self::OnTime => "On time",
            Self::Excused => "Excused",
            Self::NotAsked => "Not asked",
        }
    }
}

/// One round's question to one hospital.
#[derive(Debug, Clone, PartialEq)]
pub struct Ask {
    pub id: AskId,
    pub round: RoundId,
    pub hospital: HospitalId,
    pub asked_at: Timestamp,
    pub due_at: Timestamp,
    /// The next reminder or the deadline. `None` when there is nothing left to chase.
    pub chase_at: Option<Timestamp>,
    pub acknowledged_at: Option<Timestamp>,
    pub acknowledged_by: Option<String>,
    /// The first answer, which decides on time or late. If it was phoned in, it can be before the question.
    pub answered_at: Option<Timestamp>,
    /// The newest answer, unless the round is open and has been superseded: see [`Ask::newest_answer`].
    pub report: Option<ReportId>,
    /// When the hospital closed or was retired, if that was before its deadline with no answer given.
    pub excused_at: Option<Timestamp>,
    /// This and the next two repeat what its round says, so that an index finds a hospital's asks.
    pub poll: PollId,
    pub incident: Option<IncidentId>,
    pub is_open: bool,
    /// The first report stored as an answer. Each later one answers it too, until the round closes.
    pub first_report: Option<ReportId>,
}

impl Ask {
    pub fn state(&self, round: &Round, now: Timestamp) -> AnswerState {
        match self.timeliness() {
            Some(answered) => answered,
            None if self.is_excused() => AnswerState::Excused,
            None if round.closed_at.is_some_and(|closed| closed < self.due_at) => {
                AnswerState::Excused
            }
            None if now <= self.due_at => AnswerState::Waiting,
            None => AnswerState::Overdue,
        }
    }

    /// On time or late, once it has been answered.
    pub fn timeliness(&self) -> Option<AnswerState> {
        let is_on_time = self.answered_at? <= self.due_at;
        Some(if is_on_time { AnswerState::OnTime } else { AnswerState::Late })
    }

    /// `shown` is the hospital's report on the board. If it was made since the stored answer and
    /// the round is open, it is an answer too, so superseded rounds need no rewriting for each one.
    pub fn newest_answer(&self, shown: Option<ReportId>) -> Option<ReportId> {
        self.report.and(self.report.max(shown.filter(|_| self.is_open)))
    }

    /// Whether the hospital still owes an answer.
    pub fn is_silent(&self) -> bool {
        self.answered_at.is_none() && self.excused_at.is_none()
    }

    pub fn is_excused(&self) -> bool {
        self.answered_at.is_none() && self.excused_at.is_some()
    }

    /// An excused hospital is never marked late, so past its deadline its counts are no answer.
    pub fn is_waived_at(&self, received_at: Timestamp) -> bool {
        self.is_excused() && received_at > self.due_at
    }

    /// An answer that was received before its question counts from the question.
    pub fn counts_as_answered_at(&self) -> Option<Timestamp> {
        self.answered_at.map(|answered| answered.max(self.asked_at))
    }

    /// The time of an answer that was received before its question.
    pub fn answered_early_at(&self) -> Option<Timestamp> {
        self.answered_at.filter(|&answered| answered < self.asked_at)
    }

    pub fn time_to_answer(&self) -> Option<Span> {
        self.counts_as_answered_at().map(|answered| answered - self.asked_at)
    }

    /// The first instant at which a silent hospital is overdue.
    pub fn overdue_at(&self) -> Timestamp {
        self.due_at.just_after()
    }

    pub fn reminders<'a>(&'a self, round: &'a Round) -> impl Iterator<Item = Timestamp> + 'a {
        round.remind_after.iter().map(|&after| self.asked_at + after)
    }

    pub fn next_chase(&self, round: &Round, after: Timestamp) -> Option<Timestamp> {
        self.reminders(round).chain([self.overdue_at()]).filter(|&at| at > after).min()
    }

    /// Whether somebody should pick up the phone.
    pub fn needs_a_call(&self, round: &Round, now: Timestamp) -> bool {
        self.is_silent() && self.reminders(round).chain([self.overdue_at()]).any(|at| at <= now)
    }
}

/// A field that was left blank is absent.
pub type Counts = BTreeMap<FieldId, Count>;

/// Every field of the poll, with `None` for a blank.
pub fn with_blanks(counts: &Counts, poll: Option<&Poll>) -> BTreeMap<FieldId, Option<Count>> {
    let blanks = poll.iter().flat_map(|poll| &poll.fields).map(|field| (field.id.clone(), None));
    blanks.chain(counts.iter().map(|(id, count)| (id.clone(), Some(*count)))).collect()
}

#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    pub id: ReportId,
    pub hospital: HospitalId,
    pub poll: PollId,
    pub counts: Counts,
    pub drill: bool,
    /// The run of incidents that it was made in.
    pub episode: Option<IncidentId>,
    /// The rounds that it answers, though of an incident's superseded ones it may name only some.
    /// `Db::with_all_rounds` adds the rest.
    pub rounds: Vec<RoundId>,
    /// On time or late, if it answers any.
    pub timeliness: Option<AnswerState>,
    /// The time that counts. Earlier than `submitted_at` if it was phoned in.
    pub received_at: Timestamp,
    pub submitted_at: Timestamp,
    pub submitted_by: String,
    pub reported_by: Option<String>,
    pub version: Version,
    /// It changes only the fields that it gives. Any other report blanks the rest.
    pub is_partial: bool,
    /// It is partial and came from a program, which will send its numbers again.
    pub is_fed: bool,
}

impl Report {
    /// Emergency department counts, and a drill's, hold only in the run of incidents that they were made in.
    pub fn holds_in(&self, episode: Option<IncidentId>) -> bool {
        !(self.poll.is_mci() || self.drill) || self.episode == episode
    }

    pub fn count(&self, field: &str) -> Option<Count> {
        self.counts.get(field).copied()
    }

    pub fn values(&self, poll: Option<&Poll>) -> BTreeMap<FieldId, Option<Count>> {
        with_blanks(&self.counts, poll)
    }

    pub fn describe(&self, poll: &Poll) -> String {
        poll.describe(&self.counts)
    }
}

impl Poll {
    /// "Adult ICU 2, Decon 0".
    pub fn describe(&self, counts: &Counts) -> String {
        let given = self
            .fields
            .iter()
            .filter_map(|field| Some(format!("{} {}", field.label, counts.get(&field.id)?)));
        itertools::join(given, ", ")
    }
}

/// What the board shows, so that finding it does not depend on the size of history.
#[derive(Debug, Clone, PartialEq)]
pub struct CurrentReport {
    pub id: CurrentReportId,
    /// The newest that was full or answered a round. Failing that, the first partial one.
    pub report: ReportId,
    /// `None` where they are just that report's.
    pub numbers: Option<Numbers>,
}
