//! Inpatient beds in the demo: steady for weeks, and then filled by a flu surge.

use super::crowd::{count, extras, pick};
use crate::{
    actions::{
        ActionResult, Tx,
        reports::{self, NewReport},
        staffed,
    },
    values::{Count, FieldId, HospitalId, PollId},
};

/// How long ago daily reports began, and the surge.
const REPORTED_DAYS: usize = 45;
const SURGE_DAYS: usize = 12;
/// At a usual hospital, for each field in turn.
const STAFFED: [usize; 8] = [80, 18, 14, 6, 10, 8, 3, 16];

fn fields(tx: &Tx) -> Vec<FieldId> {
    let policy = tx.policy();
    policy
        .poll(&PollId::havbed())
        .iter()
        .flat_map(|poll| &poll.fields)
        .map(|each| each.id.clone())
        .collect()
}

fn seed_of(hospital: &HospitalId) -> usize {
    hospital.as_str().bytes().map(usize::from).sum()
}

/// The fourth kind of bed is one that few hospitals have.
fn beds(hospital: &HospitalId, field: usize) -> usize {
    let seed = seed_of(hospital);
    let usual = STAFFED[field % STAFFED.len()];
    if field == 3 && !seed.is_multiple_of(3) {
        0
    } else {
        usual / 2 + pick(seed + field, usual) + 1
    }
}

pub fn set_baselines(tx: &mut Tx) -> ActionResult<()> {
    for hospital in extras(tx) {
        let each = fields(tx).into_iter().enumerate();
        let counts = each.filter_map(|(n, field)| Some((field, count(beds(&hospital.id, n))?)));
        staffed::set(tx, &hospital.id, counts.collect())?;
    }
    Ok(())
}

pub fn counts(tx: &Tx, hospital: &HospitalId, days_ago: usize) -> Vec<(FieldId, Option<Count>)> {
    let percent_free = 8 + 24 * days_ago.min(SURGE_DAYS) / SURGE_DAYS;
    let free = |n| {
        let luck = pick(seed_of(hospital) + 7 * days_ago + n, 15);
        (beds(hospital, n) * (percent_free + luck) + 25) / 100
    };
    fields(tx).into_iter().enumerate().map(|(n, field)| (field, count(free(n)))).collect()
}

/// On some days a few are silent.
pub fn report(tx: &mut Tx, days_ago: usize) -> ActionResult<()> {
    let hospitals: Vec<_> = tx.situation().own_hospitals().map(|each| each.id.clone()).collect();
    for (n, hospital) in hospitals.iter().enumerate() {
        if days_ago <= REPORTED_DAYS && !(days_ago % 9 == 5 && n % 5 == 2) {
            let new = NewReport::of(PollId::havbed(), counts(tx, hospital, days_ago));
            let reported_by = Some("Demo house supervisor".to_owned());
            reports::report(tx, hospital, NewReport { reported_by, drill: Some(false), ..new })?;
        }
    }
    Ok(())
}
