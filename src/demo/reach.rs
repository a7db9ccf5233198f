//! How much of each past day the EDs were reachable. A real server measures this as it runs.

use crate::{
    actions::App,
    rules::facts::ReachDay,
    store::Stored,
    values::{DateRange, ReachDayId, Span},
};

/// One ED in five has no screen or shift for some hours of each night.
pub fn invent_history(app: &App, days: i64) -> Stored<()> {
    let (_, facts) = app.facts()?;
    let zone = facts.policy.time_zone;
    let today = app.clock.now().date(zone);
    let past = DateRange::ending(today, days.unsigned_abs()).days().filter(|&date| date < today);
    app.store.write(|db| {
        for date in past {
            let day = DateRange::ending(date, 1).whole(zone);
            for (hospital, place) in facts.own_hospitals().zip(0..) {
                let missed = Span::hours(if place % 5 == 1 { 2 + place % 7 } else { 0 });
                db.insert(&ReachDay {
                    id: ReachDayId::new(date, &hospital.id),
                    hospital: hospital.id.clone(),
                    day: day.start,
                    measured: day.length(),
                    reachable: day.length() - missed,
                })?;
            }
        }
        Ok(())
    })
}
