//! One instant's changes to the statuses, and all that follows from them.

use super::earlier_postings;
use crate::{
    actions::{ActionResult, Tx, duties, notify, rounds, source::Source, thresholds},
    policy::{DutyEvent, Status},
    rules::{
        cascade,
        facts::{Ending, Entry, MetThreshold, Place, Posting, SuspendedPeriod, Topic},
        limits,
    },
    values::{PollId, Timestamp},
};

/// Collects what happens at one instant, so that duties are judged on the result and not on a step towards it.
#[derive(Default)]
pub(in crate::actions) struct StatusChanges {
    /// Each with the posting as it then was. Endings are apart.
    pub events: Vec<(DutyEvent, Posting)>,
    /// Those that stood, and ended.
    pub ended: Vec<Posting>,
    /// The thresholds that hospitals have come to meet.
    pub met: Vec<MetThreshold>,
    /// When the news was received, if a person brought it.
    pub received_at: Option<Timestamp>,
}

/// Does what has fallen due by `tx.now`: expiries, then planned starts, then what follows.
pub(in crate::actions) fn settle(tx: &mut Tx) -> ActionResult<()> {
    let (mut changes, now) = (StatusChanges::default(), tx.now);
    for posting in
        those(tx, |_, posting| posting.stands() && posting.until.is_some_and(|until| until <= now))
    {
        changes.end(tx, posting, Ending::Expired, None, None)?;
    }
    let mut starting = those(tx, |_, posting| posting.is_planned() && posting.starts_at <= now);
    // Hospitals' first, so that `starts_when` counts them before a wider status cancels them.
    starting.sort_by_key(|posting| posting.hospital.is_none());
    for posting in starting {
        changes.start_planned(tx, posting)?;
    }
    changes.finish(tx)?;
    for posting in those(tx, |_, posting| posting.warn_at.is_some_and(|at| at <= now)) {
        notify::statuses::running_out(tx, &posting)?;
        StatusChanges::store(tx, Posting { warn_at: None, ..posting })?;
    }
    Ok(())
}

/// Applies the rules again after something else that they depend on has changed.
pub(in crate::actions) fn reconsider(tx: &mut Tx) -> ActionResult<()> {
    // ED beds count only for the incident that they were given in.
    if tx.situation.policy.thresholds.iter().any(|each| each.poll().is_some_and(PollId::is_mci)) {
        tx.unmeasured.add(None);
    }
    StatusChanges::default().finish(tx)
}

fn those(tx: &Tx, test: impl Fn(&Tx, &Posting) -> bool) -> Vec<Posting> {
    tx.situation.postings.iter().filter(|posting| test(tx, posting)).cloned().collect()
}

pub(super) fn entry(tx: &Tx, posting: &Posting, what: &str, source: Option<&Source>) -> Entry {
    let summary =
        format!("{}: {} {what}", tx.situation.place_name(&posting.place()), posting.label);
    let entry = Entry { hospital: posting.hospital.clone(), ..tx.entry(Topic::Status, summary) };
    match source {
        Some(source) => entry.sourced(source),
        None => entry,
    }
}

/// "set, until 15:50 (No CT)", with whichever of those it has.
pub(super) fn particulars(tx: &Tx, posting: &Posting, verb: &str) -> String {
    let details = [
        posting.until.map(|until| format!(", until {}", tx.clock(until))),
        posting.expected_end.map(|end| format!(", expected to end {}", tx.clock(end))),
        posting.reason.as_ref().map(|reason| format!(" ({reason})")),
        posting.authorized_by.as_ref().map(|name| format!(", authorized by {name}")),
    ];
    details.into_iter().flatten().fold(verb.to_owned(), |text, detail| text + &detail)
}

impl StatusChanges {
    pub(super) fn reported(source: &Source) -> Self {
        Self { received_at: Some(source.received_at), ..Self::default() }
    }

    pub(super) fn blank_posting(
        tx: &mut Tx,
        status: &Status,
        place: &Place,
    ) -> ActionResult<Posting> {
        Ok(Posting {
            id: tx.db.next_id::<Posting>()?,
            status: status.id.clone(),
            label: status.label.clone(),
            severity: status.severity,
            hospital: place.hospital().cloned(),
            zone: place.zone().cloned(),
            reason: None,
            note: None,
            authorized_by: None,
            reported_by: None,
            posted_by: tx.actor.name.clone(),
            automatic: false,
            overridden: None,
            posted_at: tx.now,
            starts_at: tx.now,
            begun: false,
            renewed_at: None,
            expected_end: None,
            review_at: None,
            warn_at: None,
            until: None,
            overdue: false,
            suspended: None,
            ended_at: None,
            ending: None,
            withdrawn_at: None,
        })
    }

    /// Writes a posting to the database and to the situation.
    pub fn store(tx: &mut Tx, posting: Posting) -> ActionResult<()> {
        let postings = &mut tx.situation.postings;
        match postings.iter().position(|known| known.id == posting.id) {
            Some(index) => {
                tx.db.update(&posting)?;
                postings[index] = posting;
                postings.retain(|posting| posting.ended_at.is_none());
            }
            None => {
                tx.db.insert(&posting)?;
                postings.push(posting);
            }
        }
        Ok(())
    }

    pub(super) fn happen(
        &mut self,
        tx: &mut Tx,
        event: DutyEvent,
        posting: Posting,
        entry: Entry,
    ) -> ActionResult<()> {
        tx.record(entry)?;
        self.events.push((event, posting.clone()));
        Self::store(tx, posting)
    }

    pub(super) fn plan(
        &mut self,
        tx: &mut Tx,
        posting: Posting,
        source: &Source,
    ) -> ActionResult<()> {
        let what =
            particulars(tx, &posting, &format!("planned for {}", tx.clock(posting.starts_at)));
        let entry = entry(tx, &posting, &what, Some(source)).noting(posting.note.as_ref());
        self.happen(tx, DutyEvent::Planned, posting, entry)
    }

    pub(super) fn begin(
        &mut self,
        tx: &mut Tx,
        posting: Posting,
        source: Option<&Source>,
    ) -> ActionResult<()> {
        let what = particulars(tx, &posting, if source.is_some() { "set" } else { "began" });
        let entry = entry(tx, &posting, &what, source).noting(posting.note.as_ref());
        self.happen(tx, DutyEvent::Posted, Posting { begun: true, ..posting }, entry)
    }

    pub(super) fn renew(
        &mut self,
        tx: &mut Tx,
        posting: Posting,
        source: &Source,
        note: Option<&String>,
    ) -> ActionResult<()> {
        let entry =
            entry(tx, &posting, &particulars(tx, &posting, "renewed"), Some(source)).noting(note);
        self.happen(tx, DutyEvent::Renewed, Posting { overdue: false, ..posting }, entry)
    }

    pub fn end(
        &mut self,
        tx: &mut Tx,
        posting: Posting,
        ending: Ending,
        source: Option<&Source>,
        note: Option<&String>,
    ) -> ActionResult<()> {
        let what = match ending {
            Ending::Cleared if posting.is_planned() => "canceled before it began",
            Ending::Cleared => "cleared",
            Ending::Expired => "expired",
            Ending::Cancelled => "canceled by a wider status",
            Ending::Lapsed => "ended, because what it depended on has ended",
            Ending::Unbegun => {
                "did not begin as planned, because it was already active or was canceled"
            }
            Ending::Withdrawn => "withdrawn as an error",
        };
        tx.record(entry(tx, &posting, what, source).noting(note))?;
        let at = source
            .filter(|_| posting.begun)
            .map_or(tx.now, |source| source.received_at.max(posting.starts_at));
        if let Some(period) = tx.db.running_suspension(posting.id)? {
            tx.db
                .update(&SuspendedPeriod { ended_at: Some(at.max(period.started_at)), ..period })?;
        }
        let posting = Posting { ended_at: Some(at), ending: Some(ending), ..posting };
        if posting.begun {
            self.ended.push(posting.clone());
        }
        Self::store(tx, posting)
    }

    fn start_planned(&mut self, tx: &mut Tx, mut posting: Posting) -> ActionResult<()> {
        let policy = tx.policy();
        let stands = tx.situation.standing(&posting.status, &posting.place()).is_some();
        match policy.status(&posting.status) {
            Some(status) if !stands && !cascade::is_cancelled(&tx.situation, &posting) => {
                let earlier = earlier_postings(tx, status, posting.hospital.as_ref())?;
                limits::set_timers(&mut posting, status, &earlier, &policy);
                self.begin(tx, posting, None)
            }
            _ => self.end(tx, posting, Ending::Unbegun, None, None),
        }
    }

    pub fn begun(&self) -> impl Iterator<Item = &Posting> {
        self.events
            .iter()
            .filter(|(event, _)| *event == DutyEvent::Posted)
            .map(|(_, posting)| posting)
    }

    pub fn finish(mut self, tx: &mut Tx) -> ActionResult<()> {
        tx.by_itself(|tx| {
            self.met = thresholds::measure(tx)?;
            self.follow_thresholds(tx)?;
            // A wider status that begins or ends here can let a hospital's set itself.
            loop {
                self.start_wider_statuses(tx)?;
                self.end_what_cannot_stand(tx)?;
                if !self.follow_thresholds(tx)? {
                    break;
                }
            }
            self.mark_suspended(tx)?;
            self.mark_overdue(tx)?;
            duties::follow(tx, &self)?;
            notify::statuses::changed(tx, &self)?;
            let closures = self.begun().chain(&self.ended).filter(|posting| posting.is_closure());
            closures
                .filter_map(|posting| posting.hospital.as_ref())
                .try_for_each(|id| rounds::follow_closure(tx, id))
        })
    }

    fn start_wider_statuses(&mut self, tx: &mut Tx) -> ActionResult<()> {
        for begun in self.begun().cloned().collect::<Vec<_>>() {
            for (status, place) in cascade::started_by(&tx.situation, &begun) {
                let mut posting =
                    Posting { automatic: true, ..Self::blank_posting(tx, &status, &place)? };
                limits::set_timers(&mut posting, &status, &[], &tx.situation.policy);
                self.begin(tx, posting, None)?;
            }
        }
        Ok(())
    }

    fn end_what_cannot_stand(&mut self, tx: &mut Tx) -> ActionResult<()> {
        for posting in those(tx, |tx, posting| {
            posting.stands() && cascade::is_cancelled(&tx.situation, posting)
        }) {
            self.end(tx, posting, Ending::Cancelled, None, None)?;
        }
        // One ending can take away what another depends on.
        while let Some(posting) =
            those(tx, |tx, p| p.stands() && cascade::has_lapsed(&tx.situation, p, &self.ended))
                .pop()
        {
            self.end(tx, posting, Ending::Lapsed, None, None)?;
        }
        Ok(())
    }

    fn mark_suspended(&mut self, tx: &mut Tx) -> ActionResult<()> {
        for before in those(tx, |tx, posting| {
            cascade::suspended_because(&tx.situation, posting) != posting.suspended
        }) {
            let posting = Posting {
                suspended: cascade::suspended_because(&tx.situation, &before),
                ..before.clone()
            };
            match (&before.suspended, posting.suspended.clone()) {
                (None, Some(because)) => {
                    let entry = entry(tx, &posting, &format!("suspended. {because}"), None);
                    let id = tx.db.next_id::<SuspendedPeriod>()?;
                    tx.db.insert(&SuspendedPeriod {
                        id,
                        posting: posting.id,
                        because,
                        started_at: tx.now,
                        ended_at: None,
                    })?;
                    self.happen(tx, DutyEvent::Suspended, posting, entry)?;
                }
                (Some(_), None) => {
                    if let Some(period) = tx.db.running_suspension(posting.id)? {
                        tx.db.update(&SuspendedPeriod { ended_at: Some(tx.now), ..period })?;
                    }
                    let entry = entry(tx, &posting, "is active again", None);
                    self.happen(tx, DutyEvent::Resumed, posting, entry)?;
                }
                _ => Self::store(tx, posting)?,
            }
        }
        Ok(())
    }

    fn mark_overdue(&mut self, tx: &mut Tx) -> ActionResult<()> {
        for posting in those(tx, |tx, p| {
            p.stands() && !p.overdue && p.overdue_at().is_some_and(|at| at <= tx.now)
        }) {
            let entry = entry(tx, &posting, "is overdue for an update", None);
            self.happen(tx, DutyEvent::Overdue, Posting { overdue: true, ..posting }, entry)?;
        }
        Ok(())
    }
}
