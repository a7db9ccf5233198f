//! The demo's people, and short ways for them to act.

use crate::{
    actions::{
        ActionResult, App, AtField, Tx,
        patients::{self, NewLoad},
        reports::{self, NewReport},
        statuses::{self, Amendment, NewPosting},
    },
    rules::{
        access::Actor,
        facts::{Load, Place, Route},
    },
    values::{Count, HospitalId, IncidentId, PollId, Role, Span, StatusId, Triage},
};

/// Where a visitor works as a nurse or supervisor. Nothing answers for it.
pub const VISITORS_HOSPITAL: &str = "mercy-north";

pub fn id(hospital: &'static str) -> HospitalId {
    HospitalId::built_in(hospital)
}

pub fn as_role<T>(
    app: &App,
    role: Role,
    act: impl FnOnce(&mut Tx) -> ActionResult<T>,
) -> ActionResult<T> {
    app.write(
        &Actor::nameless(&format!("Demo {}", role.label().to_lowercase()), Route::Page, [role]),
        act,
    )
}

pub fn as_nurse<T>(
    app: &App,
    hospital: &HospitalId,
    act: impl FnOnce(&mut Tx) -> ActionResult<T>,
) -> ActionResult<T> {
    let nurse = Actor::nameless("Demo ED nurse", Route::Page, [Role::ChargeNurse]);
    app.write(&Actor { hospitals: [hospital.clone()].into(), ..nurse }, act)
}

/// Numbers in the order of the poll's fields. A negative one is left blank.
pub fn report(app: &App, hospital: &str, poll: PollId, numbers: &[i64]) -> ActionResult<()> {
    let hospital = hospital.parse().at("hospital")?;
    as_nurse(app, &hospital, |tx| {
        let fields = tx.policy().poll(&poll).map(|poll| poll.fields.clone()).unwrap_or_default();
        let counts = fields
            .into_iter()
            .zip(numbers)
            .map(|(field, &number)| (field.id, Count::try_from(number).ok()));
        let drill =
            tx.situation().episode(false).is_none() && tx.situation().episode(true).is_some();
        reports::report(
            tx,
            &hospital,
            NewReport { drill: Some(drill), ..NewReport::of(poll, counts) },
        )
        .map(drop)
    })
}

pub fn post(
    app: &App,
    hospital: &'static str,
    status: &'static str,
    reason: Option<&str>,
    lasts: Option<Span>,
) -> ActionResult<()> {
    as_nurse(app, &id(hospital), |tx| {
        let posting = NewPosting::of(StatusId::built_in(status), &Place::Hospital(id(hospital)));
        let expected_end = lasts.map(|span| tx.now() + span);
        statuses::post(
            tx,
            NewPosting { reason: reason.map(str::to_owned), expected_end, ..posting },
        )
        .map(drop)
    })
}

/// Whether it stood.
pub fn clear(app: &App, hospital: &'static str, status: &'static str) -> ActionResult<bool> {
    as_nurse(app, &id(hospital), |tx| {
        let standing = tx
            .situation()
            .standing(&StatusId::built_in(status), &Place::Hospital(id(hospital)))
            .map(|posting| posting.id);
        standing.map_or(Ok(false), |posting| {
            statuses::clear(tx, posting, Amendment::default()).map(|_| true)
        })
    })
}

pub fn send(
    app: &App,
    incident: IncidentId,
    hospital: &'static str,
    unit: &str,
    [immediate, delayed, minor]: [i64; 3],
) -> ActionResult<Load> {
    let count = |number| Count::try_from(number).at("counts");
    let load = NewLoad::of(
        id(hospital),
        Triage { immediate: count(immediate)?, delayed: count(delayed)?, minor: count(minor)? },
    );
    as_role(app, Role::Coordinator, |tx| {
        patients::place(
            tx,
            incident,
            NewLoad { unit: Some(unit.to_owned()), eta: Some(tx.now() + Span::minutes(9)), ..load },
        )
    })
}
