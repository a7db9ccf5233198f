//! A transport arrives, is held, transfers care and is available. Each step can be taken back.

use serde::Deserialize;

use super::{count_in_open_incident, record_patients, record_unit, store};
use crate::{
    actions::{ActionError, ActionResult, Tx, duties},
    rules::{
        access::Right,
        facts::{TimeSource, Transport, TransportState},
    },
    values::{Timestamp, TransportId},
};

#[derive(Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Progress {
    /// When the word came, if that was not just now.
    pub received_at: Option<Timestamp>,
}

pub fn advance(tx: &mut Tx, id: TransportId, to: TransportState) -> ActionResult<Transport> {
    advance_at(tx, id, to, Progress::default())
}

/// Moves a transport on to a later state.
pub fn advance_at(
    tx: &mut Tx,
    id: TransportId,
    to: TransportState,
    word: Progress,
) -> ActionResult<Transport> {
    let mut transport = find(tx, id, to)?;
    let right = if tx.actor.runs_the_region() { Right::OnBehalf } else { Right::Own };
    let at = tx.source(right, None, word.received_at)?.received_at;
    let source = Some(tx.time_source());
    if transport.state() == to {
        return Ok(transport);
    } else if transport.state() > to {
        return Err(is_already(tx, &transport));
    } else if word.received_at.is_some() && transport.arrived_at.is_some_and(|arrival| at < arrival)
    {
        return Err(ActionError::invalid("received_at", "is before the unit arrived"));
    } else if to == TransportState::Clear {
        return end(tx, Transport { cleared_source: source, ..transport }, at);
    }
    if transport.arrived_at.is_none() {
        // Nobody saw it arrive, so no offload of no length may come of this.
        let source = source.filter(|_| to != TransportState::Transferred);
        transport = arrive_on_word_of(tx, transport, at, source)?;
    }
    if to == TransportState::Held {
        transport = store(tx, Transport { held_at: Some(at), ..transport })?;
        record_unit(tx, &transport, "is held at", &received(tx, at))?;
        duties::unit_held(tx, &transport)?;
    } else if to == TransportState::Transferred {
        transport = store(
            tx,
            Transport { transferred_at: Some(at), transferred_source: source, ..transport },
        )?;
        record_unit(tx, &transport, "transferred care at", &received(tx, at))?;
        duties::lapse_for_transport(tx, id)?;
    }
    Ok(transport)
}

fn received(tx: &Tx, at: Timestamp) -> String {
    if at < tx.now { format!(", as of {}", tx.clock(at)) } else { String::new() }
}

/// Moves a transport back, if it is still in the state that it was put in by mistake.
pub fn take_back(
    tx: &mut Tx,
    id: TransportId,
    from: TransportState,
    to: TransportState,
) -> ActionResult<Transport> {
    let mut transport = find(tx, id, from)?;
    if transport.state() == to {
        return Ok(transport);
    } else if transport.state() != from || from < to {
        return Err(is_already(tx, &transport));
    }
    let taken_back = [
        (TransportState::Arrived, transport.arrived_source),
        (TransportState::Transferred, transport.transferred_source),
        (TransportState::Clear, transport.cleared_source),
    ];
    if transport.cancelled
        || taken_back.iter().any(|&(state, source)| state > to && source > Some(tx.time_source()))
    {
        return Err(ActionError::Refused(format!(
            "That time for {} came from dispatch or a record, so it stays.",
            transport.name()
        )));
    }
    if from == TransportState::Clear {
        let unit = transport.name().to_owned();
        let is_free = tx.db.open_transports_of(&unit, false)?.is_empty()
            && tx.db.logged_on_unit(&unit)?.is_some();
        if !is_free || tx.situation.hospital(&transport.hospital).is_none() {
            return Err(ActionError::Refused(format!("{unit} has moved on since. Send it again.")));
        }
    }
    (transport.cleared_at, transport.cleared_source) = (None, None);
    transport.held_at = transport.held_at.filter(|_| to >= TransportState::Held);
    if to < TransportState::Transferred {
        (transport.transferred_at, transport.transferred_source) = (None, None);
    }
    record_unit(
        tx,
        &transport,
        "was marked in error at",
        &format!(", and is {} again", to.label().to_lowercase()),
    )?;
    duties::lapse_for_transport(tx, id)?;
    match to {
        TransportState::OnTheWay => unarrive(tx, transport),
        _ => store(tx, transport),
    }
}

/// A transport that this person may put in that state. A drill's are no business of the desk's.
pub fn find(tx: &mut Tx, id: TransportId, state: TransportState) -> ActionResult<Transport> {
    if state != TransportState::Transferred || !tx.actor.is_hospital_staff() {
        tx.require_region()?;
    }
    let found = tx.db.find::<Transport>(&id)?.filter(|transport| !transport.drill);
    let found =
        found.ok_or_else(|| ActionError::NotFound(format!("There is no transport {id}.")))?;
    tx.require_acting_for(&found.hospital).map(|()| found)
}

/// The transport that a unit is on now. One with no news for long is not.
pub fn of_unit(tx: &mut Tx, unit: &str) -> ActionResult<Transport> {
    tx.require_region()?;
    let since = tx.now - tx.situation.policy.forget_after;
    let newest = tx.db.open_transports_of(unit, false)?.pop();
    newest
        .filter(|transport| transport.last_news_at > Some(since))
        .ok_or_else(|| ActionError::Refused("That unit is not on a transport.".to_owned()))
}

fn is_already(tx: &Tx, transport: &Transport) -> ActionError {
    let (unit, hospital) = (transport.name(), tx.situation.hospital_name(&transport.hospital));
    ActionError::Refused(match transport.state() {
        TransportState::Clear if transport.arrived_at.is_none() => {
            format!("{unit} is already marked available, and no longer en route to {hospital}.")
        }
        state => format!("{unit} is already marked {}.", state.label().to_lowercase()),
    })
}

/// The ambulance arrives, and so does everyone in it.
pub(in crate::actions) fn arrive(
    tx: &mut Tx,
    transport: Transport,
    at: Timestamp,
) -> ActionResult<Transport> {
    let source = Some(tx.time_source()).filter(|_| transport.cleared_at.is_none());
    let at = at.max(transport.sent_at);
    arrive_on_word_of(tx, transport, at, source)
}

fn arrive_on_word_of(
    tx: &mut Tx,
    transport: Transport,
    at: Timestamp,
    arrived_source: Option<TimeSource>,
) -> ActionResult<Transport> {
    let hospital = tx.situation.hospital_name(&transport.hospital);
    for load in tx.db.loads_in(&[transport.id])? {
        count_in_open_incident(tx, load.id)?;
        record_patients(tx, &load, format!("{} arrived at {hospital}", load.describe()))?;
    }
    if transport.cleared_at.is_none() {
        record_unit(tx, &transport, "arrived at", &received(tx, at))?;
    }
    duties::lapse_for_transport(tx, transport.id)?;
    let cleared_at = transport.cleared_at.or((!transport.is_on_the_desk()).then_some(tx.now));
    // Patients whose unit has left had arrived by then.
    let at = at.min(cleared_at.unwrap_or(tx.now));
    let arrived_version = Some(tx.version());
    store(
        tx,
        Transport {
            arrived_at: Some(at),
            arrived_source,
            arrived_version,
            cleared_at,
            ..transport
        },
    )
}

/// The ambulance and everyone in it are en route after all.
pub(in crate::actions) fn unarrive(tx: &mut Tx, transport: Transport) -> ActionResult<Transport> {
    let had_arrived = transport.arrived_at.is_some();
    let cleared_at = transport.cleared_at.filter(|_| transport.is_on_the_desk());
    let transport = Transport {
        arrived_at: None,
        arrived_source: None,
        arrived_version: None,
        cleared_at,
        ..transport
    };
    let transport = store(tx, transport)?;
    let hospital = tx.situation.hospital_name(&transport.hospital);
    for load in tx.db.loads_in(&[transport.id])?.into_iter().filter(|_| had_arrived) {
        count_in_open_incident(tx, load.id)?;
        record_patients(tx, &load, format!("{} not at {hospital} yet after all", load.describe()))?;
    }
    duties::warn_again(tx, &transport)?;
    Ok(transport)
}

/// The trip is over, although nobody has said when the unit became available.
pub(in crate::actions) fn clear(tx: &mut Tx, transport: Transport) -> ActionResult<Transport> {
    end(tx, transport, tx.now)
}

/// The unit is free. Patients who have not been marked as arrived stay in sight, and so do their warnings.
fn end(tx: &mut Tx, transport: Transport, at: Timestamp) -> ActionResult<Transport> {
    if transport.cleared_at.is_some() {
        return Ok(transport);
    }
    let verb = if transport.arrived_at.is_some() {
        "is available after"
    } else {
        "is no longer en route to"
    };
    record_unit(tx, &transport, verb, &received(tx, at))?;
    let transport = store(tx, Transport { cleared_at: Some(at), ..transport })?;
    if transport.last_news_at.is_none() {
        duties::lapse_for_transport(tx, transport.id)?;
    }
    Ok(transport)
}

pub(in crate::actions) fn clear_unit(tx: &mut Tx, unit: &str, drill: bool) -> ActionResult<()> {
    for earlier in tx.db.open_transports_of(unit, drill)? {
        clear(tx, earlier)?;
    }
    Ok(())
}
