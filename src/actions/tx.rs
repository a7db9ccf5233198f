use std::{collections::BTreeSet, fmt::Display, rc::Rc, sync::Arc};

use super::{
    ActionError, ActionResult, input::optional_name, notify::Directory, thresholds::Unmeasured,
};
use crate::{
    policy::Policy,
    rules::{
        access::{Actor, Client, Right},
        facts::{
            Entry, Facts, Hospital, Incident, Region, Situation, Staff, TimeSource, Topic, User,
        },
    },
    store::{Db, Record},
    values::{EntryId, HospitalId, IncidentId, PollId, Role, Span, Timestamp, Version},
};

/// How far back the time of a phone call can be put.
pub(super) const PHONED_IN_WITHIN: Span = Span::hours(1);
/// A caller's clock may be this far from the server's and still mean "now".
pub(super) const ABOUT_NOW: Span = Span::minutes(1);

/// One write in progress. Actions decide from this, never from the snapshot.
pub struct Tx<'a> {
    pub(super) db: &'a mut Db,
    pub(super) region: Region,
    /// Kept in step with what the write has stored so far.
    pub(super) situation: Situation,
    pub(super) actor: Actor,
    /// Apart from the actor, who changes when somebody signs in.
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

/// Where the word came from, for something entered on a hospital's behalf.
#[derive(Clone)]
pub(super) struct Source {
    pub reported_by: Option<String>,
    pub received_at: Timestamp,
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

    /// A record that an administrator is about to edit.
    pub fn administered<R: Record<Id: Display>>(
        &mut self,
        kind: &str,
        id: &R::Id,
    ) -> ActionResult<R> {
        self.require_admin()?;
        self.get(kind, id)
    }

    pub fn own_account(&mut self) -> ActionResult<User> {
        let none = || ActionError::Forbidden("A shared computer has no account to change.".into());
        let id = self.actor.account.ok_or_else(none)?;
        self.get("user", &id)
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

    pub(super) fn get<R: Record<Id: Display>>(
        &mut self,
        kind: &str,
        id: &R::Id,
    ) -> ActionResult<R> {
        self.db.find(id)?.ok_or_else(|| ActionError::NotFound(format!("There is no {kind} {id}.")))
    }

    /// The hospital that a request is addressed to.
    pub(super) fn hospital(&mut self, id: &HospitalId) -> ActionResult<Hospital> {
        if let Some(hospital) = self.situation.hospital(id) {
            return Ok(hospital.clone());
        }
        Err(ActionError::NotFound(match self.db.find::<Hospital>(id)? {
            Some(retired) => format!("{} has been retired from the board.", retired.name),
            None => format!("There is no hospital `{id}` in service."),
        }))
    }

    /// A hospital named in a field of a request.
    pub(super) fn hospital_in(&self, field: &str, id: &HospitalId) -> ActionResult<Hospital> {
        let known = self.situation.hospitals.iter().map(|hospital| &hospital.id);
        self.situation.hospital(id).cloned().ok_or_else(|| ActionError::unknown(field, id, known))
    }

    /// The hospitals that a request names, or else all of the region's own.
    pub(super) fn chosen_hospitals(
        &self,
        named: Option<&BTreeSet<HospitalId>>,
    ) -> ActionResult<BTreeSet<HospitalId>> {
        let Some(named) = named else {
            return Ok(self.situation.own_hospitals().map(|each| each.id.clone()).collect());
        };
        if named.is_empty() {
            let problem = "must have at least one hospital, or be left out to ask all";
            return Err(ActionError::invalid("hospitals", problem));
        }
        named.iter().map(|id| Ok(self.hospital_in("hospitals", id)?.id)).collect()
    }

    /// As [`Tx::chosen_hospitals`]. In an incident, all means those that it alerts.
    pub(super) fn chosen_hospitals_in(
        &self,
        incident: Option<IncidentId>,
        named: Option<&BTreeSet<HospitalId>>,
    ) -> ActionResult<BTreeSet<HospitalId>> {
        match incident.and_then(|id| self.situation.incident(id)).filter(|_| named.is_none()) {
            Some(incident) => {
                let alerted = self.situation.hospitals.iter().filter(|each| incident.alerts(each));
                Ok(alerted.map(|each| each.id.clone()).collect())
            }
            None => self.chosen_hospitals(named),
        }
    }

    /// Enough of the facts to count patients, and beds at one hospital.
    pub(super) fn facts_of_patients(
        &mut self,
        at: Option<&HospitalId>,
        drill: bool,
    ) -> ActionResult<Facts> {
        let mut facts = Facts::of(self.situation.clone(), self.version(), self.now);
        facts.loads = self.db.current_loads(&self.situation, self.now)?;
        facts.loads.retain(|load| load.withdrawn_at.is_none());
        if let Some(hospital) = at {
            let report = self.db.current_report(hospital, &PollId::mci(), drill)?;
            facts.reports.insert(hospital.clone(), report.into_iter().collect());
        }
        Ok(facts)
    }

    /// Those of these hospitals that are in service.
    pub(super) fn in_service<'i>(
        &self,
        ids: impl IntoIterator<Item = &'i HospitalId>,
    ) -> Vec<HospitalId> {
        ids.into_iter().filter(|id| self.situation.hospital(id).is_some()).cloned().collect()
    }

    pub(super) fn require(&self, allowed: bool, who: &str) -> ActionResult<()> {
        if allowed {
            Ok(())
        } else {
            Err(ActionError::Forbidden(format!("Only {who} can do this.")))
        }
    }

    pub(super) fn require_admin(&self) -> ActionResult<()> {
        self.require(self.actor.is(Role::Admin), "an administrator")
    }

    pub(super) fn require_keeping_people(&self) -> ActionResult<()> {
        self.require(self.actor.keeps_people(), "an administrator")
    }

    pub(super) fn require_sending_reports(&self) -> ActionResult<()> {
        self.require(self.actor.may_send_reports(), "a coordinator or an administrator")
    }

    pub(super) fn require_region(&self) -> ActionResult<()> {
        self.require(self.actor.runs_the_region(), "a coordinator or dispatcher")
    }

    pub(super) fn right_for(&self, hospital: &HospitalId) -> ActionResult<Right> {
        self.require_acting_for(hospital)?;
        Ok(if self.actor.works_at(hospital) { Right::Own } else { Right::OnBehalf })
    }

    pub(super) fn require_acting_for(&self, hospital: &HospitalId) -> ActionResult<()> {
        self.require(
            self.actor.may_act_for(hospital),
            "that hospital's staff, a coordinator or a dispatcher",
        )
    }

    /// Hospitals cannot give a time of their own: a late answer would become a timely one.
    pub(super) fn source(
        &self,
        right: Right,
        reported_by: Option<&str>,
        received_at: Option<Timestamp>,
    ) -> ActionResult<Source> {
        let reported_by = optional_name("reported_by", reported_by)?;
        let problem = match received_at {
            Some(_) if right == Right::Own => {
                "is only for what a dispatcher or coordinator takes by phone"
            }
            Some(at) if at > self.now + ABOUT_NOW => "cannot be in the future",
            Some(at) if at < self.now - PHONED_IN_WITHIN => "can be at most an hour back",
            _ => {
                return Ok(Source {
                    reported_by,
                    received_at: received_at.map_or(self.now, |at| at.min(self.now)),
                });
            }
        };
        Err(ActionError::invalid("received_at", problem))
    }

    pub fn clock(&self, time: Timestamp) -> String {
        time.clock(self.situation.policy.time_zone, self.now)
    }

    pub(super) fn open_incident(&mut self, id: IncidentId) -> ActionResult<Incident> {
        let incident: Incident = self.get("incident", &id)?;
        match incident.closed_at {
            Some(closed) => Err(ActionError::Refused(format!(
                "{} was closed at {}.",
                incident.name,
                self.clock(closed)
            ))),
            None => Ok(incident),
        }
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

impl Source {
    pub fn must_be_named(self, needed: bool) -> ActionResult<Self> {
        if needed && self.reported_by.is_none() {
            return Err(ActionError::invalid(
                "reported_by",
                "must name the person at the hospital who gave this",
            ));
        }
        Ok(self)
    }
}

impl Entry {
    pub(super) fn at_hospital(self, hospital: &HospitalId) -> Self {
        Self { hospital: Some(hospital.clone()), ..self }
    }

    pub(super) fn in_incident(self, incident: &Incident) -> Self {
        Self { incident: Some(incident.id), drill: incident.drill, ..self }
    }

    pub(super) fn sourced(self, source: &Source) -> Self {
        let received_at = Some(source.received_at).filter(|&at| at != self.at);
        Self { reported_by: source.reported_by.clone(), received_at, ..self }
    }

    pub(super) fn noting(mut self, note: Option<&String>) -> Self {
        if let Some(note) = note {
            self.summary += &format!(". Note: {note}");
        }
        self
    }
}
