use serde::Deserialize;

use super::{StatusChanges, by_number, changes::entry, earlier_postings, not_yours};
use crate::{
    actions::{
        ActionError, ActionResult, AtField, Tx,
        input::{optional_name, optional_note},
        source::ABOUT_NOW,
    },
    policy::{Scope, Status},
    rules::{
        access::Right,
        cascade,
        facts::{Place, Posting},
        limits,
    },
    values::{HospitalId, StatusId, Timestamp, Zone, text},
};

#[derive(Debug, Clone, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewPosting {
    pub status: StatusId,
    pub hospital: Option<HospitalId>,
    pub zone: Option<Zone>,
    pub reason: Option<String>,
    pub note: Option<String>,
    pub authorized_by: Option<String>,
    pub reported_by: Option<String>,
    pub received_at: Option<Timestamp>,
    /// Plans it ahead.
    pub starts_at: Option<Timestamp>,
    pub expected_end: Option<Timestamp>,
    /// With a `note`, sets it although the hospital does not meet its `allowed_when`.
    pub acknowledge: Option<bool>,
}

impl NewPosting {
    pub fn of(status: StatusId, place: &Place) -> Self {
        Self {
            status,
            hospital: place.hospital().cloned(),
            zone: place.zone().cloned(),
            reason: None,
            note: None,
            authorized_by: None,
            reported_by: None,
            received_at: None,
            starts_at: None,
            expected_end: None,
            acknowledge: None,
        }
    }
}

/// Puts a status up. If it already stands, that posting is returned and nothing changes.
pub fn post(tx: &mut Tx, new: NewPosting) -> ActionResult<Posting> {
    let policy = tx.policy();
    let known = policy.statuses.iter().map(|status| &status.id);
    let status = policy
        .status(&new.status)
        .ok_or_else(|| ActionError::unknown("status", &new.status, known))?;
    let place = place_of(tx, status, &new)?;
    let right =
        tx.actor.right_to_post(status, &place, &tx.situation).ok_or_else(|| not_yours(status))?;
    let planned_for = planned_start(tx, status, new.starts_at)?;
    let same = |posting: &&Posting| match planned_for {
        Some(start) => posting.is_planned() && posting.starts_at == start,
        None => posting.stands(),
    };
    let mut here = tx
        .situation
        .postings
        .iter()
        .filter(|posting| posting.status == status.id && posting.is_at(&place));
    if let Some(already) = here.find(same) {
        return Ok(already.clone());
    }

    let source = tx.source(right, new.reported_by.as_deref(), new.received_at)?;
    let source = source.must_be_named(right == Right::OnBehalf && status.hospital_can_post())?;
    let earlier = earlier_postings(tx, status, place.hospital())?;
    // A time given by phone cannot reach back into the previous posting.
    let received =
        limits::last_end(&earlier).map_or(source.received_at, |end| end.max(source.received_at));
    let starts_at = planned_for.unwrap_or(received);
    let mut posting = Posting {
        reason: reason(status, new.reason.as_deref())?,
        note: optional_note("note", new.note.as_deref())?,
        authorized_by: authorizer(status, new.authorized_by.as_deref())?,
        expected_end: expected_end(status, new.expected_end, starts_at.max(tx.now))?,
        reported_by: source.reported_by.clone(),
        starts_at,
        ..StatusChanges::blank_posting(tx, status, &place)?
    };
    check_tag(tx, status, &place)?;

    let mut changes = StatusChanges::reported(&source);
    let id = posting.id;
    if planned_for.is_some() {
        changes.plan(tx, posting, &source)?;
    } else {
        check_allowed_now(tx, status, &place, &earlier, starts_at)?;
        limits::set_timers(&mut posting, status, &earlier, &policy);
        if posting.until.is_some_and(|until| until <= tx.now) {
            return Err(ActionError::invalid(
                "received_at",
                "is so long ago that the status would have expired",
            ));
        }
        posting.overridden =
            by_number::check_number(tx, status, &place, new.acknowledge, posting.note.as_ref())?;
        record_override(tx, &posting)?;
        changes.begin(tx, posting, Some(&source))?;
    }
    changes.finish(tx)?;
    tx.get("posting", &id)
}

pub(super) fn record_override(tx: &mut Tx, posting: &Posting) -> ActionResult<()> {
    let Some(words) = &posting.overridden else { return Ok(()) };
    tx.record(entry(tx, posting, &format!("does not have its number. {words}"), None))
}

fn place_of(tx: &Tx, status: &Status, new: &NewPosting) -> ActionResult<Place> {
    let unwanted = |field| {
        Err(ActionError::invalid(field, format!("does not go with a {} status", status.scope)))
    };
    let needed =
        |field| Err(ActionError::invalid(field, format!("must be given for {}", status.label)));
    match (status.scope, &new.hospital, &new.zone) {
        (Scope::Hospital, Some(id), None) => {
            let hospital = tx.hospital_in("hospital", id)?;
            match tx.situation.neighbors.get(id).filter(|_| !tx.situation.is_taking_part(&hospital))
            {
                Some(said) => Err(ActionError::Refused(format!(
                    "The status of {} comes from {}, and is set there.",
                    hospital.name, said.neighbor
                ))),
                None => Ok(Place::Hospital(hospital.id)),
            }
        }
        (Scope::Zone, None, Some(zone)) if tx.situation.zones().contains(zone) => {
            Ok(Place::Zone(zone.clone()))
        }
        (Scope::Zone, None, Some(zone)) => {
            Err(ActionError::unknown("zone", zone, tx.situation.zones()))
        }
        (Scope::Region, None, None) => Ok(Place::Region),
        (Scope::Hospital, None, _) => needed("hospital"),
        (Scope::Zone, _, None) => needed("zone"),
        (Scope::Zone | Scope::Region, Some(_), _) => unwanted("hospital"),
        (Scope::Hospital | Scope::Region, _, Some(_)) => unwanted("zone"),
    }
}

fn planned_start(
    tx: &Tx,
    status: &Status,
    starts_at: Option<Timestamp>,
) -> ActionResult<Option<Timestamp>> {
    match starts_at {
        Some(at) if at < tx.now - ABOUT_NOW => {
            Err("is in the past. Leave it out to start now").at("starts_at")
        }
        Some(at) if at > tx.now && !status.can_be_planned() => {
            Err(format!("must be left out: {} cannot be planned ahead", status.label))
                .at("starts_at")
        }
        _ => Ok(starts_at.filter(|&at| at > tx.now)),
    }
}

pub(super) fn reason(status: &Status, typed: Option<&str>) -> ActionResult<Option<String>> {
    let typed = optional_name("reason", typed)?;
    if status.reasons.is_empty() {
        return Ok(typed);
    }
    let listed =
        status.reasons.iter().find(|reason| text::name(reason).is_ok_and(|reason| reason == typed));
    listed
        .cloned()
        .map(Some)
        .ok_or_else(|| format!("must be one of: {}", status.reasons.join("; ")))
        .at("reason")
}

pub(super) fn authorizer(status: &Status, typed: Option<&str>) -> ActionResult<Option<String>> {
    match (&status.authorized_by, optional_name("authorized_by", typed)?) {
        (Some(title), None) => Err(format!("must name the {title}")).at("authorized_by"),
        (_, name) => Ok(name),
    }
}

pub(super) fn expected_end(
    status: &Status,
    given: Option<Timestamp>,
    after: Timestamp,
) -> ActionResult<Option<Timestamp>> {
    match given {
        None if status.needs_expected_end => {
            Err(format!("must be given for {}", status.label)).at("expected_end")
        }
        Some(end) if end <= after => {
            Err("must be in the future, and after the start").at("expected_end")
        }
        _ => Ok(given),
    }
}

fn check_tag(tx: &Tx, status: &Status, place: &Place) -> ActionResult<()> {
    match (&status.tag, place.hospital().and_then(|id| tx.situation.hospital(id))) {
        (Some(tag), Some(hospital)) if !hospital.tags.contains(tag) => {
            Err(ActionError::Refused(format!(
                "{} is only for hospitals designated {}, and {} is not.",
                status.label,
                tx.situation.policy.tag_label(tag),
                hospital.name
            )))
        }
        _ => Ok(()),
    }
}

pub(super) fn check_allowed_now(
    tx: &Tx,
    status: &Status,
    place: &Place,
    earlier: &[Posting],
    from: Timestamp,
) -> ActionResult<()> {
    let (situation, policy, label) = (&tx.situation, &tx.situation.policy, &status.label);
    let Some(hospital) = place.hospital().and_then(|id| situation.hospital(id)) else {
        return Ok(());
    };
    let refusal = if let Some(banner) = cascade::cancelled_by(situation, &status.id, hospital) {
        format!("{label} cannot be set while {} is active.", banner.label)
    } else if let Some(causes) =
        status.only_during.as_ref().filter(|causes| !situation.is_during(causes, hospital))
    {
        let levels = policy.levels.iter().map(|level| (level.id.as_str(), &level.label));
        let all =
            levels.chain(policy.statuses.iter().map(|status| (status.id.as_str(), &status.label)));
        let named =
            all.filter(|(id, _)| causes.iter().any(|cause| cause == id)).map(|(_, label)| label);
        format!("{label} can be set only during: {}.", text::list(named, "or"))
    } else if limits::is_used_up(status, earlier, tx.now, policy.time_zone) {
        let limit = status.daily_limit.unwrap_or_default();
        format!(
            "{} has used today's {limit} of {label}. It can be set again after midnight.",
            hospital.name
        )
    } else if let Some(until) = limits::cooling_until(status, earlier, from) {
        format!(
            "{label} ended a short while ago, and cannot start again until {}.",
            tx.clock(until)
        )
    } else {
        return Ok(());
    };
    Err(ActionError::Refused(refusal))
}
