//! Which duties an event raises, and when one stops being true.

use super::{
    facts::{Duty, Load, Place, Posting, Situation, Traffic},
    verdict,
};
use crate::{
    policy::{DutyEvent, DutyRule, Scope},
    values::{DutyKind, Timestamp},
};

pub fn covers(situation: &Situation, rule: &DutyRule, posting: &Posting) -> bool {
    let named = rule
        .statuses
        .as_ref()
        .map_or(posting.hospital.is_some(), |statuses| statuses.contains(&posting.status));
    let hospital = posting.hospital.as_ref().and_then(|id| situation.hospital(id));
    named && hospital.is_none_or(|hospital| hospital.matches(rule.tag.as_ref()))
}

/// Whether a posting is expected to last, or has lasted, longer than the rule's `over`.
pub fn is_long(rule: &DutyRule, posting: &Posting, now: Timestamp) -> bool {
    let reach = posting.expected_end.map_or(now, |end| end.max(now));
    posting.ended_at.is_none() && rule.over.is_some_and(|over| reach - posting.starts_at > over)
}

pub fn turns_long_at<'a>(
    situation: &'a Situation,
    posting: &'a Posting,
) -> impl Iterator<Item = Timestamp> + 'a {
    let rules = situation
        .policy
        .duties
        .iter()
        .filter(|rule| posting.stands() && covers(situation, rule, posting));
    rules.filter_map(|rule| Some((posting.starts_at + rule.over?).just_after()))
}

/// What it is called when postings end at a place. "Reopened" is said only when nothing else stands.
pub fn ending_event(situation: &Situation, place: &Place) -> DutyEvent {
    if place.hospital().is_some_and(|id| !situation.is_unrestricted(id)) {
        DutyEvent::Cleared
    } else {
        DutyEvent::Reopened
    }
}

/// Whether a change to the statuses has made an open duty untrue. `changed` began or ended in it.
pub fn is_outdated(
    situation: &Situation,
    duty: &Duty,
    changed: &[&Posting],
    now: Timestamp,
) -> bool {
    let posting = duty.posting.and_then(|id| situation.posting(id));
    if duty.kind == DutyKind::warn_unit() {
        return posting.is_none();
    }
    match duty.event {
        DutyEvent::Held | DutyEvent::Threshold => false,
        DutyEvent::Cleared | DutyEvent::Reopened => {
            let status = duty.status.as_ref().and_then(|id| situation.policy.status(id));
            match status.filter(|status| status.scope != Scope::Hospital) {
                Some(wider) => changed
                    .iter()
                    .any(|posting| posting.status == wider.id && posting.zone == duty.zone),
                None => changed.iter().any(|posting| posting.hospital == duty.hospital),
            }
        }
        DutyEvent::Posted | DutyEvent::Renewed => posting.is_none(),
        DutyEvent::Long => {
            let rule = situation.policy.duties.iter().find(|rule| rule.id == duty.kind);
            posting.is_none_or(|posting| rule.is_some_and(|rule| !is_long(rule, posting, now)))
        }
        DutyEvent::Planned => posting.is_none_or(|posting| posting.begun),
        DutyEvent::Overdue => posting.is_none_or(|posting| !posting.overdue),
        DutyEvent::Suspended => posting.is_none_or(|posting| posting.suspended.is_none()),
        DutyEvent::Resumed => posting.is_none_or(|posting| posting.suspended.is_some()),
    }
}

pub fn is_of_a_neighbors_closure(duty: &Duty) -> bool {
    duty.kind == DutyKind::warn_unit() && duty.posting.is_none()
}

/// Whether a duty that has been closed for a while would be true if it were open.
pub fn is_still_true(situation: &Situation, duty: &Duty, now: Timestamp) -> bool {
    if duty.hospital.as_ref().is_some_and(|id| situation.hospital(id).is_none()) {
        return false;
    }
    if let Some(id) = duty.hospital.as_ref().filter(|_| is_of_a_neighbors_closure(duty)) {
        // A feed that has gone silent has not said that the hospital is open.
        let said = situation.neighbors.get(id);
        return said.is_some_and(|said| matches!(said.traffic, None | Some(Traffic::Closed)));
    }
    let Some(status) = duty.status.as_ref().and_then(|id| situation.policy.status(id)) else {
        return matches!(duty.event, DutyEvent::Held | DutyEvent::Threshold);
    };
    let place = match status.scope {
        Scope::Hospital => duty.place(),
        _ => Place::new(None, duty.zone.clone()),
    };
    match duty.event {
        DutyEvent::Cleared | DutyEvent::Reopened => {
            ending_event(situation, &place) == duty.event
                && situation.standing(&status.id, &place).is_none()
        }
        _ => !is_outdated(situation, duty, &[], now),
    }
}

pub fn would_turn_away(situation: &Situation, posting: &Posting, load: &Load) -> bool {
    situation.hospital(&load.hospital).is_some_and(|hospital| {
        let mut patients =
            load.counts.categories().map(|category| load.patient.in_category(category));
        patients.any(|patient| {
            verdict::of_posting(situation, posting, hospital, &patient).0.turns_away()
        })
    })
}
