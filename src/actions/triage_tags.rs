//! The numbers on patients' triage tags. No entry made here holds one, because the audit log is never erased.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::Deserialize;

use super::{
    ActionError, ActionResult, AtField, Tx, patients,
    transports::{Warnings, amend_patients, record_patients},
};
use crate::{
    rules::{
        facts::{Entry, Incident, Load, Topic},
        warning::Warning,
    },
    values::{IncidentId, LoadId, Span, Timestamp, Triage, TriageTag, text},
};

/// After the incident closes.
pub const DAYS_KEPT: i64 = 30;
const MOST_TAGS: usize = 200;

#[derive(Debug, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewTags {
    /// In place of those that these patients have.
    #[schema(max_items = 200)]
    pub tags: Vec<TriageTag>,
    /// Accepts the warning that a tag is used twice, or that there are more tags than patients.
    pub acknowledge: Option<bool>,
}

pub struct Found {
    pub tag: TriageTag,
    pub load: Load,
    pub incident: Incident,
}

pub fn set(tx: &mut Tx, id: LoadId, new: NewTags) -> ActionResult<Load> {
    let load = patients::own(tx, id)?;
    let incident = tx.get("incident", &load.incident)?;
    let mut warnings = Warnings::default();
    let tags = checked(tx, &incident, Some(&load), load.counts, new.tags, &mut warnings)?;
    if tags.as_deref().unwrap_or_default() == load.tags {
        return Ok(load);
    }
    let accepted = warnings.accept(new.acknowledge)?;
    let number = text::plural(tags.iter().flatten().count(), "triage tag");
    amend_patients(tx, id, |group| group.tags = tags)?;
    let hospital = tx.situation.hospital_name(&load.hospital);
    record_patients(
        tx,
        &load,
        format!("{number} for {} at {hospital}{accepted}", load.describe()),
    )?;
    patients::own(tx, id)
}

/// The tags to store for new patients, or for `own`, with a warning for each that is doubtful.
pub(super) fn checked(
    tx: &mut Tx,
    incident: &Incident,
    own: Option<&Load>,
    patients: Triage,
    tags: Vec<TriageTag>,
    warnings: &mut Warnings,
) -> ActionResult<Option<Vec<TriageTag>>> {
    if tags.is_empty() {
        return Ok(None);
    } else if tags.len() > MOST_TAGS {
        return Err(format!("can be at most {MOST_TAGS} at once")).at("tags");
    } else if erased_at(incident).is_some_and(|at| at <= tx.now) {
        let why = format!(
            "{} closed more than {DAYS_KEPT} days ago, so it keeps no tags.",
            incident.name
        );
        return Err(ActionError::Refused(why));
    }
    erase_in_time(tx, incident);
    // Another incident may well have numbered its patients from 1 too.
    let mut others = tx.db.tagged_loads()?;
    others.retain(|other| {
        (other.incident == incident.id || other.episode == incident.episode)
            && other.withdrawn_at.is_none()
            && own.is_none_or(|own| own.id != other.id)
    });
    let taken =
        others.iter().flat_map(|other| other.tags.iter().map(|tag| (tag.key(), &other.hospital)));
    let taken: BTreeMap<_, _> = taken.collect();
    let known: BTreeSet<_> = own.iter().flat_map(|own| &own.tags).map(TriageTag::key).collect();
    let twice = |tag: &TriageTag, at| Warning::TagUsedTwice { tag: tag.to_string(), at };
    let mut found: Vec<_> =
        tags.iter().duplicates_by(|tag| tag.key()).map(|tag| twice(tag, None)).collect();
    let tags: Vec<_> = tags.into_iter().unique_by(TriageTag::key).collect();
    for tag in tags.iter().filter(|tag| !known.contains(&tag.key())) {
        found.extend(taken.get(&tag.key()).map(|at| {
            twice(tag, tx.actor.may_act_for(at).then(|| tx.situation.hospital_name(at)))
        }));
    }
    if tags.len() > known.len().max(patients.total() as usize) {
        found.push(Warning::MoreTagsThanPatients { tags: tags.len(), patients: patients.total() });
    }
    warnings.extend(found);
    Ok(Some(tags))
}

/// Real patients first, and then the newest. A hospital finds only its own.
pub fn find(tx: &mut Tx, wanted: &TriageTag) -> ActionResult<Vec<Found>> {
    let may_search = tx.actor.may_act_for_a_hospital();
    tx.require(may_search, "a coordinator, a dispatcher or hospital staff")?;
    let (key, mut found) = (wanted.key(), Vec::new());
    for load in tx.db.tagged_loads()?.into_iter().rev() {
        let tag = load.tags.iter().find(|tag| tag.key() == key).cloned();
        if let Some(tag) =
            tag.filter(|_| load.withdrawn_at.is_none() && tx.actor.may_act_for(&load.hospital))
        {
            found.push(Found { tag, incident: tx.get("incident", &load.incident)?, load });
        }
    }
    found.sort_by_key(|each| each.load.drill);
    let places = found.iter().map(|each| tx.situation.hospital_name(&each.load.hospital)).unique();
    let outcome = match text::list(places, "and") {
        none if none.is_empty() => "not found".to_owned(),
        places => format!("found at {places}"),
    };
    tx.audit_only(tx.entry(Topic::Privacy, format!("Searched for a triage tag: {outcome}")))?;
    Ok(found)
}

fn erased_at(incident: &Incident) -> Option<Timestamp> {
    incident.closed_at.map(|closed| closed + Span::days(DAYS_KEPT))
}

pub(super) fn erase_in_time(tx: &mut Tx, incident: &Incident) {
    tx.region.tags_due_at = tx.region.tags_due_at.into_iter().chain(erased_at(incident)).min();
}

pub(super) fn erase_due(tx: &mut Tx) -> ActionResult<()> {
    (tx.region.tags_due_at, tx.changed) = (None, true);
    let mut tagged: BTreeMap<IncidentId, Vec<LoadId>> = BTreeMap::new();
    for load in tx.db.tagged_loads()? {
        tagged.entry(load.incident).or_default().push(load.id);
    }
    for (id, loads) in tagged {
        let incident: Incident = tx.get("incident", &id)?;
        if erased_at(&incident).is_some_and(|at| at <= tx.now) {
            loads
                .into_iter()
                .try_for_each(|id| amend_patients(tx, id, |group| group.tags = None))?;
            let summary = format!("The triage tags of {} were erased", incident.name);
            tx.audit_only(Entry { drill: incident.drill, ..tx.entry(Topic::Privacy, summary) })?;
        } else {
            erase_in_time(tx, &incident);
        }
    }
    Ok(())
}
