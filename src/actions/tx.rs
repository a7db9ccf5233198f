//! What an action works with, and how it records what it did.
//!
//! `lookups.rs`, `permissions.rs` and `source.rs` add to [`Tx`] what most actions need.

use std::{rc::Rc, sync::Arc};

use super::{ActionResult, notify::Directory, thresholds::Unmeasured};
use crate::{
    policy::Policy,
    rules::{
        access::{Actor, Client},
        facts::{Entry, Incident, Region, Situation, Staff, TimeSource, Topic},
    },
    store::Db,
    values::{EntryId, HospitalId, IncidentId, Timestamp, Version},
};

/// One write in progress. Actions decide from this, never from the snapshot.
pub struct Tx<'a> {
    pub(super) db: &'a mut Db,
    pub(super) region: Region,
    /// Kept in step with what the write has stored so far.
    pub(super) situation: Situation,
    pub(super) actor: Actor,
    /// Where the request came from. It is kept here because signing in replaces the actor.
    pub(super) client: Option<Client>,
    /// While things are being settled, the time at which each fell due.
    pub(super) now: Timestamp,
    pub(super) written_at: Timestamp,
    pub(super) changed: bool,
    /// Where a number that thresholds measure has changed.
    pub(super) unmeasured: Unmeasured,
    /// While this is set, no message is queued.
    pub(super) tells_nobody: bool,
    entries: usize,
    for_the_server_log: Vec<Entry>,
    pub(super) directory: Option<Rc<Directory>>,
    pub(super) staff: Option<Rc<Staff>>,
}

impl<'a> Tx<'a> {
    pub(super) fn new(
        db: &'a mut Db,
        region: Region,
        situation: Situation,
        now: Timestamp,
    ) -> Self {
        Self {
            db,
            region,
            situation,
            actor: Actor::system(),
            now,
            written_at: now,
            changed: false,
            unmeasured: Unmeasured::default(),
            tells_nobody: false,
            entries: 0,
            client: None,
            for_the_server_log: Vec::new(),
            directory: None,
            staff: None,
        }
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    pub fn actor(&self) -> &Actor {
        &self.actor
    }

    pub fn situation(&self) -> &Situation {
        &self.situation
    }

    pub fn policy(&self) -> Arc<Policy> {
        self.situation.policy.clone()
    }

    /// The region's settings, which an administrator is about to edit.
    pub fn settings(&self) -> ActionResult<&Region> {
        self.require_admin().map(|()| &self.region)
    }

    /// How many journal entries this write has made. An act that adds none has changed nothing.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// The number that this change will have.
    pub(super) fn version(&self) -> Version {
        Version(self.region.version.0 + 1)
    }

    /// Returns the entries that go to the server's log too.
    pub(super) fn commit(mut self) -> ActionResult<Vec<Entry>> {
        if self.changed {
            (self.region.version, self.region.settled_at) = (self.version(), self.written_at);
        }
        self.db.update(&self.region)?;
        Ok(self.for_the_server_log)
    }

    /// Notes that the line of ambulances has changed, at one hospital or at any.
    pub(super) fn ambulances_changed(&mut self, at: Option<&HospitalId>) {
        self.changed = true;
        self.region.ambulances_version = self.version();
        if self.situation.policy.thresholds.iter().any(|each| each.poll().is_none()) {
            self.unmeasured.add(at);
        }
    }

    /// Notes when a notice, a survey or a schedule next needs attention.
    pub(super) fn outreach_is_due(&mut self, at: Option<Timestamp>) {
        self.changed = true;
        self.region.outreach_due_at = self.region.outreach_due_at.into_iter().chain(at).min();
    }

    /// What a time counts as, if this person gives it.
    pub(super) fn time_source(&self) -> TimeSource {
        if self.actor.runs_the_region() { TimeSource::Desk } else { TimeSource::Hospital }
    }

    /// Does what the policy does by itself, so that the record does not put it down to the person.
    pub(super) fn by_itself<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> ActionResult<T>,
    ) -> ActionResult<T> {
        let person = std::mem::replace(&mut self.actor, Actor::system());
        let outcome = work(self);
        self.actor = person;
        outcome
    }

    /// A journal entry by this actor, now, to be added to and then recorded.
    pub(super) fn entry(&self, topic: Topic, summary: impl Into<String>) -> Entry {
        Entry {
            id: EntryId(0),
            at: self.now,
            topic,
            summary: summary.into(),
            actor: self.actor.name.clone(),
            account: self.actor.account,
            route: self.actor.route,
            hospital: None,
            incident: None,
            drill: false,
            reported_by: None,
            received_at: None,
            address: self
                .client
                .as_ref()
                .filter(|_| topic.is_about_access())
                .map(|each| each.address),
        }
    }

    /// Journals a change to the board, which gives the write a version.
    pub(super) fn record(&mut self, entry: Entry) -> ActionResult<()> {
        self.changed = true;
        self.audit_only(entry)
    }

    /// Journals an act that no live screen shows.
    pub(super) fn audit_only(&mut self, entry: Entry) -> ActionResult<()> {
        // Until somebody has an account, `restore` must find the log empty. Only the server's log hears of it.
        if self.region.policy.is_none() && self.actor.roles.is_empty() {
            self.for_the_server_log.extend(entry.address.map(|_| entry));
            return Ok(());
        }
        let entry = Entry { id: self.db.next_id::<Entry>()?, ..entry };
        self.entries += 1;
        self.db.insert(&entry)?;
        self.for_the_server_log.extend(entry.address.map(|_| entry));
        Ok(())
    }

    pub fn clock(&self, time: Timestamp) -> String {
        time.clock(self.situation.policy.time_zone, self.now)
    }

    /// Notes that somebody has done something about an incident, if it is open.
    pub(super) fn touch_incident(&mut self, id: IncidentId) -> ActionResult<()> {
        if let Some(incident) =
            self.situation.incidents.iter_mut().find(|incident| incident.id == id)
        {
            incident.active_at = self.now;
            self.db.update(incident)?;
        }
        Ok(())
    }
}

impl Entry {
    pub(super) fn at_hospital(self, hospital: &HospitalId) -> Self {
        Self { hospital: Some(hospital.clone()), ..self }
    }

    pub(super) fn in_incident(self, incident: &Incident) -> Self {
        Self { incident: Some(incident.id), drill: incident.drill, ..self }
    }

    pub(super) fn noting(mut self, note: Option<&String>) -> Self {
        if let Some(note) = note {
            self.summary += &format!(". Note: {note}");
        }
        self
    }
}
