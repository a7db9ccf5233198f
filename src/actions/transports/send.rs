//! Sending an ambulance to a hospital, or to another than the one that it was going to.

use serde::Deserialize;

use super::{
    amend_patients, clear, clear_unit, count_in_open_incident, record_patients, record_unit, store,
};
use crate::{
    actions::{
        ActionError, ActionResult, Tx, duties,
        input::{optional_name, optional_note, required_name},
        mutual_aid, units,
    },
    policy::{Patient, Verdict},
    rules::{
        distribution,
        facts::{Hospital, Load, TimeSource, Transport, TransportState},
        verdict::{Judgement, judge},
        warning::Warning,
    },
    values::{HospitalId, Triage, text},
};

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewTransport {
    pub unit: String,
    pub hospital: HospitalId,
    /// Accepts the warning about the statuses in force there, or that an incident's patients go along.
    pub acknowledge: Option<bool>,
    /// Why it goes there even so. No patient details.
    pub note: Option<String>,
    /// Who allowed that, such as medical control.
    pub authorized_by: Option<String>,
}

impl NewTransport {
    pub fn of(unit: impl Into<String>, hospital: HospitalId) -> Self {
        Self { unit: unit.into(), hospital, acknowledge: None, note: None, authorized_by: None }
    }

    pub fn acknowledged(self) -> Self {
        Self { acknowledge: Some(true), ..self }
    }
}

/// From the desk. No status blocks this, and a unit that is en route takes its patients along.
pub fn send(tx: &mut Tx, new: NewTransport) -> ActionResult<Transport> {
    tx.require_region()?;
    let hospital = tx.hospital_in("hospital", &new.hospital)?;
    let unit = units::named(tx, &new.unit)?.name;
    let mut warnings = Warnings::default();
    let acknowledged = warnings.about_statuses(tx, &hospital);
    let earlier = en_route(tx, &unit, false)?;
    if let Some((earlier, aboard)) = &earlier
        && !aboard.is_empty()
        && earlier.hospital != hospital.id
    {
        warnings.about_other_trip(tx, earlier, aboard, true);
        aboard
            .iter()
            .try_for_each(|load| mutual_aid::expect_patients(tx, load.incident, &hospital))?;
        warnings.about_room(tx, &hospital, false, aboard.iter().map(|load| load.counts).sum())?;
    }
    let accepted = warnings.accept(new.acknowledge)?;
    let note = optional_note("note", new.note.as_deref())?;
    let authorized_by = optional_name("authorized_by", new.authorized_by.as_deref())?;
    let entered = |base| Transport { from_desk: true, acknowledged, note, authorized_by, ..base };
    if let Some((same, _)) =
        earlier.clone().filter(|(trip, _)| trip.feed.is_some() && trip.hospital == hospital.id)
    {
        let same = store(tx, entered(same))?;
        return record_departure(tx, &same).map(|()| same);
    }
    let draft = entered(blank(tx, Some(unit), &hospital, false));
    match earlier {
        Some((earlier, _)) => redirect(tx, earlier, draft, &accepted),
        None => start(tx, draft),
    }
}

/// Where the unit is going now, if anywhere.
pub fn destination_of(tx: &mut Tx, unit: &str) -> ActionResult<Option<HospitalId>> {
    tx.require_region()?;
    let Some(unit) = tx.db.logged_on_unit(&required_name("unit", unit)?)? else { return Ok(None) };
    Ok(en_route(tx, &unit.name, false)?.map(|(trip, _)| trip.hospital))
}

pub(in crate::actions) fn blank(
    tx: &Tx,
    unit: Option<String>,
    to: &Hospital,
    drill: bool,
) -> Transport {
    Transport {
        drill,
        sent_source: Some(TimeSource::Desk),
        last_news_at: (!drill).then_some(tx.now),
        ..Transport::new(unit, to.id.clone(), tx.now, tx.actor.name.clone())
    }
}

/// The trip that a unit is on now, with the incident's patients in it. One with no news for long is not.
pub(in crate::actions) fn en_route(
    tx: &mut Tx,
    unit: &str,
    drill: bool,
) -> ActionResult<Option<(Transport, Vec<Load>)>> {
    let newest = tx.db.open_transports_of(unit, drill)?.pop();
    let Some(transport) = newest.filter(|each| each.state() == TransportState::OnTheWay) else {
        return Ok(None);
    };
    let aboard = tx.db.loads_in(&[transport.id])?;
    let has_news =
        transport.last_news_at.is_some_and(|at| tx.now - at < tx.situation.policy.forget_after);
    let is_counted = aboard.iter().any(|load| Some(load.episode) == tx.situation.episode(drill));
    Ok((has_news || is_counted).then_some((transport, aboard)))
}

/// A unit is on one trip at a time, so any earlier one ends.
pub(in crate::actions) fn start(tx: &mut Tx, draft: Transport) -> ActionResult<Transport> {
    if let Some(unit) = &draft.unit {
        clear_unit(tx, unit, draft.drill)?;
    }
    let transport = Transport { id: tx.db.next_id::<Transport>()?, ..draft };
    tx.db.insert(&transport)?;
    tx.ambulances_changed(Some(&transport.hospital));
    record_departure(tx, &transport).map(|()| transport)
}

fn record_departure(tx: &mut Tx, transport: &Transport) -> ActionResult<()> {
    let details = [
        transport.acknowledged.as_ref().map(|labels| format!(", acknowledging {labels}")),
        transport.authorized_by.as_ref().map(|name| format!(", authorized by {name}")),
        transport.note.as_ref().map(|note| format!(". Note: {note}")),
    ];
    record_unit(tx, transport, "is en route to", &details.into_iter().flatten().collect::<String>())
}

/// Ends one trip and starts another, with the same patients.
pub(in crate::actions) fn redirect(
    tx: &mut Tx,
    from: Transport,
    draft: Transport,
    accepted: &str,
) -> ActionResult<Transport> {
    let (aboard, stays) = (tx.db.loads_in(&[from.id])?, from.hospital == draft.hospital);
    let eta = from.eta.filter(|_| stays);
    let from = clear(tx, from)?;
    let to = start(tx, Transport { eta, ..draft })?;
    let names = [&from, &to].map(|transport| tx.situation.hospital_name(&transport.hospital));
    for load in aboard {
        amend_patients(tx, load.id, |group| group.transport = Some(to.id))?;
        count_in_open_incident(tx, load.id)?;
        if !stays {
            let summary = format!(
                "{} redirected from {} to {}{accepted}",
                load.describe(),
                names[0],
                names[1]
            );
            record_patients(tx, &Load { hospital: to.hospital.clone(), ..load }, summary)?;
        }
    }
    duties::lapse_for_transport(tx, from.id)?;
    store(tx, from)?;
    Ok(to)
}

/// Everything that a person should know before sending, so that one acknowledgment covers it.
#[derive(Default)]
pub(in crate::actions) struct Warnings(Vec<Warning>);

impl Warnings {
    /// Gives the statuses' labels, for the transport to keep.
    pub fn about_statuses(&mut self, tx: &Tx, hospital: &Hospital) -> Option<String> {
        let in_force =
            tx.situation.postings_of(&hospital.id).filter(|posting| posting.is_in_force());
        let across = tx.situation.neighbors_warning(&hospital.id);
        let statuses: Vec<_> =
            in_force.map(|posting| posting.label.clone()).chain(across).collect();
        let labels = Some(text::list(&statuses, "and")).filter(|labels| !labels.is_empty())?;
        self.0.push(Warning::StatusesActive { hospital: hospital.name.clone(), statuses });
        Some(labels)
    }

    pub fn about_other_trip(
        &mut self,
        tx: &Tx,
        trip: &Transport,
        aboard: &[Load],
        they_go_along: bool,
    ) {
        self.0.push(Warning::EnRouteElsewhere {
            unit: trip.name().to_owned(),
            hospital: tx.situation.hospital_name(&trip.hospital),
            aboard: aboard.iter().map(|load| load.counts).sum(),
            they_go_along,
        });
    }

    /// That the policy sends some of these patients elsewhere. A closure is [`Warnings::about_room`]'s to report.
    pub fn about_verdict(
        &mut self,
        tx: &Tx,
        hospital: &Hospital,
        counts: Triage,
        patient: &Patient,
    ) {
        let each = |category| judge(&tx.situation, hospital, &patient.in_category(category), None);
        let Judgement { verdict, reasons, .. } =
            counts.categories().map(each).fold(Judgement::default(), Judgement::and);
        let reason = reasons
            .into_iter()
            .next()
            .filter(|_| verdict.turns_away() && verdict != Verdict::Closed);
        self.0.extend(
            reason.map(|reason| Warning::TurnsAway { hospital: hospital.name.clone(), reason }),
        );
    }

    /// That the hospital is closed or has too few beds. Beds are counted only while an incident is open.
    pub fn about_room(
        &mut self,
        tx: &mut Tx,
        hospital: &Hospital,
        drill: bool,
        more: Triage,
    ) -> ActionResult<()> {
        let facts = tx.facts_of_patients(Some(&hospital.id), drill)?;
        self.0.extend(distribution::warning(&facts, hospital, drill, more));
        Ok(())
    }

    pub fn extend(&mut self, more: Vec<Warning>) {
        self.0.extend(more);
    }

    /// What to add to the record: nothing, or the warning that was accepted.
    pub fn accept(self, acknowledged: Option<bool>) -> ActionResult<String> {
        match acknowledged {
            _ if self.0.is_empty() => Ok(String::new()),
            Some(true) => Ok(format!(
                ", accepting the warning: {}",
                itertools::join(self.0.iter().map(Warning::for_the_record), " ")
            )),
            _ => Err(ActionError::Warnings(self.0)),
        }
    }
}
