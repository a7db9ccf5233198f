//! Raising duties from what has happened.

use std::collections::BTreeMap;

use super::{entry, lapse, warn_unit};
use crate::{
    actions::{ActionResult, Tx, notify, statuses::StatusChanges},
    policy::{DutyEvent, DutyOwner, DutyRule},
    rules::{
        duties,
        facts::{Duty, DutyCall, MetThreshold, Place, Posting, Script, Transport},
        wording,
    },
    values::{DutyId, DutyKind, HospitalId, Timestamp},
};

pub(in crate::actions) fn follow(tx: &mut Tx, changes: &StatusChanges) -> ActionResult<()> {
    lapse::lapse_outdated(tx, changes)?;

    let received = changes.received_at.unwrap_or(tx.now);
    for rule in &tx.policy().duties {
        raise_for_long(tx, rule, received)?;
        for (event, posting) in changes.events.iter().filter(|(event, _)| rule.on.contains(event)) {
            if duties::covers(&tx.situation, rule, posting)
                && !is_once_and_done(tx, rule, *event, posting)?
            {
                raise(tx, rule, *event, &[posting], received)?;
            }
        }
        raise_for_endings(tx, rule, &changes.ended, received)?;
        for met in changes.met.iter().filter(|met| rule.thresholds.contains(&met.threshold)) {
            raise_for_threshold(tx, rule, met)?;
        }
    }
    let into_force = changes
        .events
        .iter()
        .filter(|(event, _)| matches!(event, DutyEvent::Posted | DutyEvent::Resumed));
    for (event, posting) in into_force {
        if tx.situation.posting(posting.id).is_some_and(Posting::is_in_force) {
            warn_unit::warn_all(tx, *event, posting)?;
        }
    }
    Ok(())
}

/// `planned` and `long` together raise a duty once for a posting. So does `posted`, for a duty that
/// never lapses: a posting that is cleared in error and brought back owes no second report.
fn is_once_and_done(
    tx: &mut Tx,
    rule: &DutyRule,
    event: DutyEvent,
    posting: &Posting,
) -> ActionResult<bool> {
    if event == DutyEvent::Posted && !rule.lapses(event) {
        let raised = tx.db.duties_of(posting.id)?;
        return Ok(raised.iter().any(|duty| duty.kind == rule.id && duty.event == event));
    }
    let once = |event| matches!(event, DutyEvent::Planned | DutyEvent::Long);
    // One withdrawn because the outage was shortened is owed again if it runs long after all.
    let counts =
        |duty: &Duty| once(duty.event) && !(duty.event == DutyEvent::Long && duty.has_lapsed());
    Ok(once(event)
        && tx.db.duties_of(posting.id)?.iter().any(|duty| duty.kind == rule.id && counts(duty)))
}

fn raise_for_long(tx: &mut Tx, rule: &DutyRule, received: Timestamp) -> ActionResult<()> {
    let is_long = |posting: &&Posting| {
        duties::is_long(rule, posting, tx.now) && duties::covers(&tx.situation, rule, posting)
    };
    for posting in tx.situation.postings.iter().filter(is_long).cloned().collect::<Vec<_>>() {
        if !is_once_and_done(tx, rule, DutyEvent::Long, &posting)? {
            raise(tx, rule, DutyEvent::Long, &[&posting], received)?;
        }
    }
    Ok(())
}

/// Once for each hospital, however many of its postings ended, and once for each wider status.
fn raise_for_endings(
    tx: &mut Tx,
    rule: &DutyRule,
    ended: &[Posting],
    received: Timestamp,
) -> ActionResult<()> {
    let mut groups: BTreeMap<_, Vec<&Posting>> = BTreeMap::new();
    for posting in ended.iter().filter(|posting| duties::covers(&tx.situation, rule, posting)) {
        groups
            .entry((posting.place(), posting.hospital.is_none().then_some(posting.id)))
            .or_default()
            .push(posting);
    }
    for ((place, _), postings) in groups {
        let event = duties::ending_event(&tx.situation, &place);
        if rule.on.contains(&event) {
            raise(tx, rule, event, &postings, received)?;
        }
    }
    Ok(())
}

fn raise(
    tx: &mut Tx,
    rule: &DutyRule,
    event: DutyEvent,
    postings: &[&Posting],
    received: Timestamp,
) -> ActionResult<()> {
    let is_news = |first: &&&Posting| tx.situation.concerns_the_region(first.hospital.as_ref());
    let Some(first) = postings.first().filter(is_news) else { return Ok(()) };
    let place = first.place();
    // A hospitals' duty about a wider status falls to each hospital under it.
    let places = if rule.owner == DutyOwner::Hospital {
        let under = tx
            .situation
            .hospitals_in(&place)
            .filter(|hospital| hospital.matches(rule.tag.as_ref()));
        under.map(|hospital| Place::Hospital(hospital.id.clone())).collect()
    } else {
        vec![place]
    };
    // A time given by phone is never earlier than the posting's own start.
    let time = if first.begun { received.max(first.starts_at) } else { received };
    let script = rule.say.as_ref().map(|say| wording::script(say, postings, None, None, time));
    for place in places {
        let duty = Duty {
            status: Some(first.status.clone()),
            posting: Some(first.id),
            zone: first.zone.clone(),
            ..from_rule(tx, rule, event, &place, script.clone())
        };
        // A posting can begin and be cancelled at one instant.
        if !(duty.lapses && duties::is_outdated(&tx.situation, &duty, &[], tx.now)) {
            open(tx, duty, rule.send)?;
        }
    }
    Ok(())
}

pub(in crate::actions) fn unit_held(tx: &mut Tx, transport: &Transport) -> ActionResult<()> {
    for rule in tx.policy().duties.iter().filter(|rule| rule.on.contains(&DutyEvent::Held)) {
        if let Some(duty) = at_hospital(
            tx,
            rule,
            DutyEvent::Held,
            &transport.hospital,
            transport.unit.as_deref(),
            None,
        ) {
            tx.by_itself(|tx| open(tx, Duty { transport: Some(transport.id), ..duty }, rule.send))?;
        }
    }
    Ok(())
}

fn raise_for_threshold(tx: &mut Tx, rule: &DutyRule, met: &MetThreshold) -> ActionResult<()> {
    let words =
        tx.situation.policy.threshold(&met.threshold).map(|each| each.with_number(met.number));
    let duty = at_hospital(tx, rule, DutyEvent::Threshold, &met.hospital, None, words.as_deref());
    duty.map_or(Ok(()), |duty| {
        open(tx, Duty { threshold: Some(met.threshold.clone()), ..duty }, rule.send)
    })
}

/// The duty for an event that is about no one posting. A rule that names statuses needs one of them to be active.
fn at_hospital(
    tx: &Tx,
    rule: &DutyRule,
    event: DutyEvent,
    hospital: &HospitalId,
    unit: Option<&str>,
    threshold: Option<&str>,
) -> Option<Duty> {
    let place = Place::Hospital(hospital.clone());
    let standing = tx.situation.standing_at(&place);
    let standing: Vec<_> =
        standing.filter(|posting| duties::covers(&tx.situation, rule, posting)).collect();
    let applies = tx.situation.hospital(hospital)?.matches(rule.tag.as_ref())
        && (rule.statuses.is_none() || !standing.is_empty());
    let script = |say: &String| wording::script(say, &standing, unit, threshold, tx.now);
    applies.then(|| from_rule(tx, rule, event, &place, rule.say.as_ref().map(script)))
}

pub(super) fn blank(
    tx: &Tx,
    kind: DutyKind,
    label: String,
    event: DutyEvent,
    place: &Place,
) -> Duty {
    Duty {
        id: DutyId(0),
        kind,
        label,
        owner: DutyOwner::Dispatcher,
        event,
        say: None,
        script: None,
        hospital: place.hospital().cloned(),
        zone: place.zone().cloned(),
        status: None,
        posting: None,
        transport: None,
        threshold: None,
        contacts: None,
        lapses: true,
        raised_at: tx.now,
        closed_at: None,
        done_by: None,
        note: None,
    }
}

fn from_rule(
    tx: &Tx,
    rule: &DutyRule,
    event: DutyEvent,
    place: &Place,
    script: Option<Script>,
) -> Duty {
    Duty {
        owner: rule.owner,
        script,
        contacts: rule.contacts.clone(),
        lapses: rule.lapses(event),
        ..blank(tx, rule.id.clone(), rule.label.clone(), event, place)
    }
}

pub(super) fn open(tx: &mut Tx, duty: Duty, send: bool) -> ActionResult<()> {
    let say = wording::of_duty(&tx.situation, &duty, tx.now);
    let duty = Duty { id: tx.db.next_id::<Duty>()?, say, ..duty };
    tx.db.insert(&duty)?;
    tx.record(entry(tx, &duty, "Raised"))?;
    let Some(group) = &duty.contacts else { return Ok(()) };
    for contact in
        notify::directory(tx)?.contacts.iter().filter(|contact| contact.groups.contains(group))
    {
        let call = DutyCall {
            id: tx.db.next_id::<DutyCall>()?,
            duty: duty.id,
            name: contact.name.clone(),
            phone: contact.phone.clone(),
            email: contact.email.clone(),
            ticked_at: None,
            ticked_by: None,
        };
        tx.db.insert(&call)?;
        if send {
            notify::statuses::duty(tx, &duty, contact)?;
        }
    }
    Ok(())
}
