//! The built-in duty to reach each ambulance whose destination has changed status.

use super::raise::{blank, open};
use crate::{
    actions::{ActionResult, Tx, transports},
    policy::DutyEvent,
    rules::{
        duties,
        facts::{Duty, Load, Posting, Script, Transport, TransportState},
    },
    values::{DutyKind, text},
};

pub(super) fn warn_all(tx: &mut Tx, event: DutyEvent, posting: &Posting) -> ActionResult<()> {
    let Some(hospital) = &posting.hospital else { return Ok(()) };
    for (transport, aboard) in transports::en_route_to(tx, hospital)? {
        warn(tx, event, posting, &transport, &aboard)?;
    }
    Ok(())
}

/// For a transport that is en route after all: what it was not told while it seemed not to be.
pub(in crate::actions) fn warn_again(tx: &mut Tx, transport: &Transport) -> ActionResult<()> {
    let aboard = tx.db.loads_in(&[transport.id])?;
    let in_force = tx.situation.postings_of(&transport.hospital).filter(|p| p.is_in_force());
    for posting in in_force.cloned().collect::<Vec<_>>() {
        let mut earlier = tx.db.duties_of_transport(transport.id)?;
        earlier.retain(|duty| duty.posting == Some(posting.id));
        let is_news =
            !earlier.is_empty() || posting.posted_at.max(posting.starts_at) >= transport.sent_at;
        if is_news && !transport.drill && earlier.iter().all(Duty::has_lapsed) {
            tx.by_itself(|tx| warn(tx, DutyEvent::Posted, &posting, transport, &aboard))?;
        }
    }
    Ok(())
}

/// The desk's units hear of every status. An incident's patients are told only of one that turns them away.
fn warn(
    tx: &mut Tx,
    event: DutyEvent,
    posting: &Posting,
    transport: &Transport,
    aboard: &[Load],
) -> ActionResult<()> {
    let is_driving = transport.state() == TransportState::OnTheWay;
    let turned_away =
        aboard.iter().any(|load| duties::would_turn_away(&tx.situation, posting, load));
    if !(turned_away || transport.from_desk && is_driving) {
        return Ok(());
    }
    let who = transport.unit.clone().filter(|_| is_driving).unwrap_or_else(|| {
        let patients = text::list(aboard.iter().map(|load| load.counts), "and");
        format!("Ambulance sent at {} with {patients}", tx.clock(transport.sent_at))
    });
    let label = format!("Warn {who}, en route there");
    let duty = Duty {
        script: Some(Script::WarnUnit { who }),
        status: Some(posting.status.clone()),
        posting: Some(posting.id),
        transport: Some(transport.id),
        ..blank(tx, DutyKind::warn_unit(), label, event, &posting.place())
    };
    open(tx, duty, false)
}
