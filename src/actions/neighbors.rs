//! Other regions' feeds: setting them up, and storing what they say.

use std::collections::BTreeMap;

use super::{ActionError, ActionResult, AtField, Tx, duties, input::required_name, rounds};
use crate::{
    rules::facts::{Hospital, ListedHospital, Neighbor, NeighborReport, Topic},
    values::{HospitalId, NeighborId, PrivateUrl, Secret, Timestamp},
};

/// Each has a thread while it is being read.
const MOST_NEIGHBORS: usize = 20;

/// One try at a feed.
pub struct Reading {
    pub neighbor: NeighborId,
    /// An id is used again once its neighbor has been removed.
    pub url: PrivateUrl,
    pub started_at: Timestamp,
    /// Or why it failed.
    pub outcome: Result<Vec<ListedHospital>, String>,
}

pub fn add(
    tx: &mut Tx,
    name: &str,
    url: PrivateUrl,
    token: Option<Secret>,
) -> ActionResult<Neighbor> {
    tx.require_admin()?;
    let (name, all) = (required_name("name", name)?, tx.db.all::<Neighbor>()?);
    if all.iter().any(|other| is_named(other, &name)) {
        return Err("is that of another neighbor. Remove that one first").at("name");
    } else if all.len() >= MOST_NEIGHBORS {
        return Err(ActionError::Refused(format!(
            "A region can have at most {MOST_NEIGHBORS} neighbors."
        )));
    }
    let neighbor = Neighbor {
        id: tx.db.next_id::<Neighbor>()?,
        name,
        url,
        token,
        listed: Vec::new(),
        tried_at: None,
        read_at: None,
        failure: None,
    };
    tx.db.insert(&neighbor)?;
    let summary = format!("The neighbor {} was added, at {}", neighbor.name, neighbor.url.host());
    tx.record(tx.entry(Topic::Settings, summary))?;
    match_hospitals(tx).map(|()| neighbor)
}

/// Its hospitals stay, as mutual aid.
pub fn remove(tx: &mut Tx, name: &str) -> ActionResult<Neighbor> {
    tx.require_admin()?;
    let all: Vec<Neighbor> = tx.db.all()?;
    let neighbor = all.iter().find(|each| is_named(each, name)).cloned();
    let neighbor = neighbor
        .ok_or_else(|| ActionError::NotFound(format!("There is no neighbor named `{name}`.")))?;
    tx.db.delete::<Neighbor>(&neighbor.id)?;
    tx.record(tx.entry(Topic::Settings, format!("The neighbor {} was removed", neighbor.name)))?;
    match_hospitals(tx).map(|()| neighbor)
}

fn is_named(neighbor: &Neighbor, name: &str) -> bool {
    neighbor.name.to_lowercase() == name.trim().to_lowercase()
}

/// One that is no news changes no version.
pub fn store(tx: &mut Tx, reading: &Reading) -> ActionResult<()> {
    // Another instance may have tried since. A time that is still to come is a clock that was set back.
    let is_current = |known: &Neighbor| {
        known.url == reading.url
            && known.tried_at.is_none_or(|at| at <= reading.started_at || at > tx.now)
    };
    let Some(before) = tx.db.find::<Neighbor>(&reading.neighbor)?.filter(is_current) else {
        return Ok(());
    };
    let mut neighbor = Neighbor { tried_at: Some(reading.started_at), ..before.clone() };
    neighbor.failure = reading.outcome.as_ref().err().cloned();
    if let Ok(listed) = &reading.outcome {
        (neighbor.listed, neighbor.read_at) = (listed.clone(), Some(tx.now));
        tx.region.neighbors_read_at =
            tx.region.neighbors_read_at.map(Timestamp::just_after).max(Some(tx.now));
    }
    tx.db.update(&neighbor)?;
    if neighbor.failure.is_some() != before.failure.is_some() {
        let what = neighbor
            .failure
            .as_ref()
            .map_or("is being read again".to_owned(), |why| format!("failed. {why}"));
        tx.audit_only(tx.entry(Topic::Feed, format!("The feed of {} {what}", neighbor.name)))?;
    }
    match_hospitals(tx)
}

/// Works out again what is said of each hospital, after a change to either.
pub(super) fn match_hospitals(tx: &mut Tx) -> ActionResult<()> {
    let neighbors: Vec<Neighbor> = tx.db.all()?;
    let stored =
        tx.db.all::<NeighborReport>()?.into_iter().map(|report| (report.id.clone(), report));
    tx.situation.neighbors = stored.collect();
    let mut reports = BTreeMap::new();
    for neighbor in &neighbors {
        let listed: BTreeMap<_, _> =
            neighbor.listed.iter().map(|each| (each.code.key(), each)).collect();
        for hospital in tx.situation.hospitals.iter().filter(|each| each.belongs_to(&neighbor.name))
        {
            let said = hospital.codes.iter().filter_map(|code| listed.get(&code.key()).copied());
            let report = report_on(tx, neighbor, hospital, said.max_by_key(|said| said.traffic));
            reports.extend(report.map(|report| (hospital.id.clone(), report)));
        }
    }
    replace(tx, reports)
}

/// A hospital that drops out of the feed stays, as unknown, so that crews do not take its absence for anything else.
fn report_on(
    tx: &Tx,
    neighbor: &Neighbor,
    hospital: &Hospital,
    said: Option<&ListedHospital>,
) -> Option<NeighborReport> {
    let was_reported = tx.situation.neighbors.get(&hospital.id);
    let was_reported =
        was_reported.is_some_and(|last| last.neighbor == neighbor.name && last.read_at.is_some());
    let is_expected = !hospital.codes.is_empty() && (was_reported || neighbor.read_at.is_none());
    let report = NeighborReport {
        id: hospital.id.clone(),
        neighbor: neighbor.name.clone(),
        traffic: said.and_then(|said| said.traffic),
        reason: said.and_then(|said| said.reason.clone()),
        comment: said.and_then(|said| said.comment.clone()),
        unchanged_since: said.and_then(|said| said.unchanged_since),
        read_at: neighbor.read_at,
        is_stale: false,
    };
    (said.is_some() || is_expected)
        .then(|| if neighbor.is_stale(tx.now) { report.gone_stale() } else { report })
}

/// For when nothing has tried the feed, as while every server was down.
pub(super) fn mark_stale(tx: &mut Tx) -> ActionResult<()> {
    let mut reports = tx.situation.neighbors.clone();
    for report in reports.values_mut().filter(|each| each.stale_at().is_some_and(|at| at <= tx.now))
    {
        *report = report.clone().gone_stale();
    }
    replace(tx, reports)
}

fn replace(tx: &mut Tx, reports: BTreeMap<HospitalId, NeighborReport>) -> ActionResult<()> {
    let before = std::mem::replace(&mut tx.situation.neighbors, reports.clone());
    for gone in before.keys().filter(|id| !reports.contains_key(*id)) {
        tx.db.delete::<NeighborReport>(gone)?;
        tx.changed = true;
        follow_traffic(tx, gone)?;
    }
    for (id, report) in reports.iter().filter(|(id, report)| before.get(*id) != Some(report)) {
        let last = before.get(id);
        if last.is_some() {
            tx.db.update(report)?
        } else {
            tx.db.insert(report)?
        }
        tx.changed |= last.is_none_or(|last| {
            NeighborReport { read_at: report.read_at, ..last.clone() } != *report
        });
        if last.is_none_or(|last| last.traffic != report.traffic) {
            record_in_incidents(tx, report)?;
            follow_traffic(tx, id)?;
        }
    }
    Ok(())
}

fn follow_traffic(tx: &mut Tx, id: &HospitalId) -> ActionResult<()> {
    duties::follow_neighbor(tx, id)?;
    rounds::follow_closure(tx, id)
}

/// The neighbor keeps its own history. Here a change matters only to an incident that has called on the hospital.
fn record_in_incidents(tx: &mut Tx, report: &NeighborReport) -> ActionResult<()> {
    let name = tx.situation.hospital_name(&report.id);
    for incident in
        tx.situation.incidents.clone().iter().filter(|each| each.called_on.contains(&report.id))
    {
        let summary = format!("{name}, by the feed of {}: {}", report.neighbor, report.label());
        tx.by_itself(|tx| {
            tx.record(
                tx.entry(Topic::Status, summary).at_hospital(&report.id).in_incident(incident),
            )
        })?;
    }
    Ok(())
}
