//! An administrator's test of a poll: a drill at one hospital, about which nobody else is messaged.

use super::{
    ActionError, ActionResult, Tx,
    incidents::{self, NewIncident},
    notify,
    reports::{self, NewReport},
};
use crate::{
    rules::{
        facts::{Ask, Incident, Message, Report, Subject},
        message_wording,
    },
    store::{Db, Stored},
    values::{Count, FieldId, HospitalId, PollId, Role},
};

pub struct TestPoll {
    pub drill: Incident,
    pub ask: Ask,
    pub report: Option<Report>,
}

/// The last one, open or not.
pub fn last(db: &mut Db) -> Stored<Option<TestPoll>> {
    let Some(drill) = db.region()?.test_poll.map_or(Ok(None), |id| db.find::<Incident>(&id))?
    else {
        return Ok(None);
    };
    let asks = db.asks_between(&drill.called_on, drill.opened_at, drill.opened_at)?;
    let Some(ask) =
        asks.into_iter().find(|ask| ask.incident == Some(drill.id) && ask.poll.is_mci())
    else {
        return Ok(None);
    };
    let report = ask.report.map_or(Ok(None), |id| db.find(&id))?;
    Ok(Some(TestPoll { drill, ask, report }))
}

fn running(tx: &mut Tx) -> ActionResult<Option<TestPoll>> {
    tx.require_admin()?;
    Ok(last(tx.db)?.filter(|test| test.drill.closed_at.is_none()))
}

/// Does the work as a coordinator, which the administrator may not be, and queues no message about it.
fn quietly<T>(tx: &mut Tx, work: impl FnOnce(&mut Tx) -> ActionResult<T>) -> ActionResult<T> {
    let admin = tx.actor.clone();
    tx.actor.roles.insert(Role::Coordinator);
    tx.tells_nobody = true;
    let outcome = work(tx);
    (tx.actor, tx.tells_nobody) = (admin, false);
    outcome
}

pub fn start(tx: &mut Tx, hospital: &HospitalId) -> ActionResult<()> {
    let refuse = |why: &str| Err(ActionError::Refused(why.to_owned()));
    if running(tx)?.is_some() {
        return refuse("A test poll is running already. Reload this page to answer it.");
    } else if !tx.situation.incidents.is_empty() {
        return refuse(
            "No test is run during an incident or a drill: it would sound beside their alarms.",
        );
    } else if tx.situation.is_closed(&tx.hospital_in("hospital", hospital)?.id) {
        return Err(ActionError::invalid("hospital", "is closed, so no poll would ask it"));
    }
    let policy = tx.policy();
    let Some(level) = policy.levels.iter().find(|level| level.polls.iter().any(PollId::is_mci))
    else {
        return refuse(
            "No level in this region's policy asks for ED beds, so there is no poll to try.",
        );
    };
    let new = NewIncident {
        hospitals: Some([hospital.clone()].into()),
        drill: Some(true),
        ..NewIncident::of("Test poll", level.id.clone())
    };
    let declared = quietly(tx, |tx| incidents::declare(tx, new))?;
    for round in &declared.rounds {
        for ask in tx.db.asks_of(round.id)? {
            // Reminders would go to the hospital's staff, who may not have heard of the board yet.
            tx.db.update(&Ask { chase_at: None, ..ask })?;
        }
    }
    tx.region.test_poll = Some(declared.incident.id);
    let draft =
        notify::draft(tx, Subject::TestPoll(declared.incident.id), message_wording::test_poll());
    let admin = tx.own_account()?;
    notify::to_user(tx, &Message { drill: true, ..draft }, &admin).map(drop)
}

/// With no counts, it is only called off.
pub fn finish(tx: &mut Tx, counts: Option<Vec<(FieldId, Option<Count>)>>) -> ActionResult<()> {
    let Some(test) = running(tx)? else { return Ok(()) };
    quietly(tx, |tx| {
        if let Some(counts) = counts {
            let reported_by = Some(tx.actor.name.clone());
            let new = NewReport {
                round: Some(test.ask.round),
                reported_by,
                ..NewReport::of(PollId::mci(), counts)
            };
            reports::report(tx, &test.ask.hospital, new)?;
        }
        incidents::close(tx, test.drill.id).map(drop)
    })
}
