//! Keeps count of when each ED would have heard of an incident.

use std::collections::BTreeMap;

use super::App;
use crate::{
    rules::{
        facts::{Channel, Hearing, ReachDay, Region, Unreachable},
        reach::WouldHear,
    },
    store::{Db, Stored},
    values::{HospitalId, ReachDayId, Span, TimeZone, Timestamp},
};

pub const MEASURE_EVERY: Span = Span::seconds(30);
/// After a longer gap no server was running, which is no hospital's doing.
const LONGEST_GAP: Span = Span::minutes(2);

/// Counts the time since the last measurement, by any instance, as it is now. It changes no version.
/// `channels` are those that are set up.
pub fn measure(app: &App, channels: &[Channel]) -> Stored<()> {
    let is_due = |region: &Region| {
        let since = |at: Timestamp| (app.clock.now() - at).abs();
        region.policy.is_some()
            && region.reach_measured_at.is_none_or(|at| since(at) >= MEASURE_EVERY)
    };
    if !is_due(&app.store.read(Db::region)?) {
        return Ok(());
    }
    app.store.write(|db| {
        let (region, now) = (db.region()?, app.clock.now());
        if !is_due(&region) {
            return Ok(());
        }
        let policy = app.policy(db, &region)?;
        let (situation, staff) = (db.situation(policy.clone())?, db.staff(now)?);
        let screens = Hearing::by_hospital(db.presence_at(now)?, now);
        let is_reachable = |id| {
            let screen = screens.get(id).copied().unwrap_or(Hearing::NoScreen);
            WouldHear::of(id, screen, &staff, &policy, channels, now).is_reachable()
        };
        let hospitals = situation.own_hospitals().map(|each| (&each.id, is_reachable(&each.id)));
        let hospitals: BTreeMap<_, _> = hospitals.collect();
        note_who_is_unreachable(db, &hospitals, now)?;

        let last = region.reach_measured_at.filter(|&at| at < now && now - at <= LONGEST_GAP);
        // Whole seconds are stored, and the rest is left for the next time.
        let elapsed = Span::seconds(last.map_or(0, |at| (now - at).whole_seconds()));
        if let Some(last) = last {
            add_to_day(db, &hospitals, last, elapsed, policy.time_zone)?;
        }
        db.update(&Region { reach_measured_at: Some(last.unwrap_or(now) + elapsed), ..region })
    })
}

fn note_who_is_unreachable(
    db: &mut Db,
    hospitals: &BTreeMap<&HospitalId, bool>,
    now: Timestamp,
) -> Stored<()> {
    let mut unreachable = hospitals.clone();
    unreachable.retain(|_, is_reachable| !*is_reachable);
    for known in db.all::<Unreachable>()? {
        if unreachable.remove(&known.id).is_none() {
            db.delete::<Unreachable>(&known.id)?;
        }
    }
    unreachable
        .into_keys()
        .try_for_each(|id| db.insert(&Unreachable { id: id.clone(), since: now }))
}

fn add_to_day(
    db: &mut Db,
    hospitals: &BTreeMap<&HospitalId, bool>,
    from: Timestamp,
    elapsed: Span,
    zone: TimeZone,
) -> Stored<()> {
    let date = from.date(zone);
    let day = Timestamp::start_of_day(date, zone);
    // One read for all of them, which the loop then finds in memory.
    db.reach_on(day)?;
    for (&hospital, &is_reachable) in hospitals {
        let id = ReachDayId::new(date, hospital);
        let (measured, reachable) = db
            .find::<ReachDay>(&id)?
            .map(|so_far| (so_far.measured, so_far.reachable))
            .unwrap_or_default();
        let reachable = if is_reachable { reachable + elapsed } else { reachable };
        db.save(&ReachDay {
            id,
            hospital: hospital.clone(),
            day,
            measured: measured + elapsed,
            reachable,
        })?;
    }
    Ok(())
}
