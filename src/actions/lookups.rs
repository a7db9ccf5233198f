//! Finding what a request names, with the error to give if it is not there.

use std::{collections::BTreeSet, fmt::Display};

use super::{ActionError, ActionResult, Tx};
use crate::{
    rules::facts::{Facts, Hospital, Incident, User},
    store::Record,
    values::{HospitalId, IncidentId, PollId},
};

impl Tx<'_> {
    pub(super) fn get<R: Record<Id: Display>>(
        &mut self,
        kind: &str,
        id: &R::Id,
    ) -> ActionResult<R> {
        self.db.find(id)?.ok_or_else(|| ActionError::no_such(kind, id))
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
}
