//! Storing what a call changed, and all that follows from it.

use std::collections::BTreeMap;

use crate::{
    actions::{ActionResult, Tx, duties, mutual_aid, transports},
    policy::DutyEvent,
    rules::facts::{Duty, Load, Topic, Transport, TransportState},
    values::TransportId,
};

pub(super) fn store(
    tx: &mut Tx,
    before: &BTreeMap<TransportId, Transport>,
    mut after: BTreeMap<TransportId, Transport>,
) -> ActionResult<()> {
    after.retain(|id, transport| before.get(id) != Some(transport));
    let stored: Vec<_> = after.keys().copied().filter(|id| before.contains_key(id)).collect();
    let (loads, open_duties) = match stored.is_empty() {
        true => Default::default(),
        false => (tx.db.loads_in(&stored)?, tx.db.open_duties_of_transports(&stored)?),
    };
    for (id, transport) in after {
        let aboard: Vec<_> = loads.iter().filter(|load| load.transport == Some(id)).collect();
        let own = open_duties.iter().filter(|duty| duty.transport == Some(id)).cloned();
        store_one(tx, before.get(&id), transport, &aboard, own.collect())?;
    }
    Ok(())
}

fn store_one(
    tx: &mut Tx,
    before: Option<&Transport>,
    mut after: Transport,
    aboard: &[&Load],
    mut open_duties: Vec<Duty>,
) -> ActionResult<()> {
    let has_arrived =
        after.arrived_at.is_some() && before.is_none_or(|each| each.arrived_at.is_none());
    let left =
        before.map(|before| &before.hospital).filter(|&hospital| *hospital != after.hospital);
    if left.is_some() {
        // These were about the hospital that it has left.
        (after.eta, after.acknowledged, after.note, after.authorized_by) = (None, None, None, None);
    }
    let has_patients_en_route = after.arrived_at.is_none() && !aboard.is_empty();
    after.arrived_version = after.arrived_version.or(has_arrived.then(|| tx.version()));
    // By its own times, so that a late message about yesterday puts nobody in today's line.
    let last_news_at = after.last_news_at.max(Some(after.last_time().min(tx.now)));
    after.last_news_at =
        last_news_at.filter(|_| after.cleared_at.is_none() || has_patients_en_route);
    match before {
        Some(_) => tx.db.update(&after)?,
        None => tx.db.insert(&after)?,
    }
    tx.ambulances_changed(Some(&after.hospital));
    if left.is_some() {
        tx.ambulances_changed(left);
    }
    tx.record(tx.entry(Topic::Feed, summary(tx, before, &after)).at_hospital(&after.hospital))?;

    let hospital = tx.situation.hospital_name(&after.hospital);
    let taken_along = |&load: &&Load| Load { hospital: after.hospital.clone(), ..load.clone() };
    let aboard: Vec<_> = aboard.iter().map(taken_along).collect();
    let instead = left.and_then(|_| tx.situation.hospital(&after.hospital)).cloned();
    for load in aboard.iter().filter(|_| has_arrived || left.is_some()) {
        let verb = if has_arrived { "arrived at" } else { "redirected to" };
        instead.iter().try_for_each(|to| mutual_aid::expect_patients(tx, load.incident, to))?;
        transports::count_in_open_incident(tx, load.id)?;
        transports::record_patients(tx, load, format!("{} {verb} {hospital}", load.describe()))?;
    }
    let is_driving = after.state() == TransportState::OnTheWay;
    open_duties.retain(|duty| match duty.event {
        _ if left.is_some() => true,
        DutyEvent::Held => after.state() != TransportState::Held,
        _ => !is_driving && !has_patients_en_route,
    });
    duties::lapse(tx, open_duties)?;
    let is_live = after.last_news_at > Some(tx.now - tx.situation.policy.forget_after);
    if is_driving && is_live && (before.is_none() || left.is_some()) {
        duties::warn_of_destination(tx, &after, &aboard)?;
    }
    Ok(())
}

/// "Medic 4 to Cedar Hill: arrived 14:12, corrected from 14:02".
fn summary(tx: &Tx, before: Option<&Transport>, after: &Transport) -> String {
    let zone = tx.situation.policy.time_zone;
    let mut parts = Vec::new();
    if let Some(before) = before.filter(|before| before.hospital != after.hospital) {
        parts.push(format!("no longer to {}", tx.situation.hospital_name(&before.hospital)));
    }
    if let Some(before) = before.filter(|before| before.unit != after.unit) {
        parts.push(format!("was called {}", before.name()));
    }
    for time in after.times() {
        let (label, at) = (time.step.label(), time.at.in_full(zone));
        parts.extend(match before.and_then(|before| before.time(time.step)) {
            Some(was) if was.at == time.at => None,
            Some(was) => Some(format!(
                "{label} {at}, corrected from {} ({})",
                was.at.in_full(zone),
                was.source
            )),
            None => Some(format!("{label} {at}")),
        });
    }
    if after.cancelled && !before.is_some_and(|before| before.cancelled) {
        parts.push("canceled".to_owned());
    } else if after.cleared_source.is_none()
        && after.cleared_at > before.and_then(|before| before.cleared_at)
    {
        parts.push("ended, because the unit is on a later trip".to_owned());
    }
    let news = if parts.is_empty() { "confirmed".to_owned() } else { parts.join("; ") };
    format!("{} to {}: {news}", after.name(), tx.situation.hospital_name(&after.hospital))
}
