//! The built-in duty to reach each ambulance whose destination has changed status.

use super::raise::{blank, open};
use crate::{
    actions::{ActionResult, Tx, transports},
    policy::{DutyEvent, Patient},
    rules::{
        duties,
        facts::{Duty, Load, Place, Posting, Script, Traffic, Transport, TransportState},
        verdict,
    },
    values::{DutyKind, HospitalId, text},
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
    warn_of_neighbor(tx, transport, &aboard)?;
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

/// A feed cannot be asked to acknowledge a diversion, so the desk is told of it instead.
pub(in crate::actions) fn warn_of_destination(
    tx: &mut Tx,
    transport: &Transport,
    aboard: &[Load],
) -> ActionResult<()> {
    warn_of_neighbor(tx, transport, aboard)?;
    let Some(hospital) = tx.situation.hospital(&transport.hospital) else { return Ok(()) };
    let diverts = |posting: &&Posting| {
        let (for_anyone, _) =
            verdict::of_posting(&tx.situation, posting, hospital, &Patient::default());
        let for_these = |load| duties::would_turn_away(&tx.situation, posting, load);
        posting.is_in_force() && (for_anyone.turns_away() || aboard.iter().any(for_these))
    };
    let gravest =
        tx.situation.postings_of(&hospital.id).filter(diverts).max_by_key(|each| each.severity);
    let Some(posting) = gravest else { return Ok(()) };
    let who = transport.name().to_owned();
    let duty = duty(tx, DutyEvent::Posted, posting, transport, &who);
    tx.by_itself(|tx| {
        open(tx, Duty { script: Some(Script::WrongDestination { who }), ..duty }, false)
    })
}

/// The desk's units and a feed's hear of every status. An incident's patients are told only of one that turns them away.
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
    if !(turned_away || (transport.from_desk || transport.feed.is_some()) && is_driving) {
        return Ok(());
    }
    let who = who(tx, transport, aboard);
    let duty = duty(tx, event, posting, transport, &who);
    open(tx, Duty { script: Some(Script::WarnUnit { who }), ..duty }, false)
}

/// After a neighbor's feed has said something new of a hospital.
pub(in crate::actions) fn follow_neighbor(tx: &mut Tx, id: &HospitalId) -> ActionResult<()> {
    let mut untrue = tx.db.open_duties_about(id)?;
    untrue.retain(|duty| {
        let is_an_ending = matches!(duty.event, DutyEvent::Cleared | DutyEvent::Reopened);
        (is_an_ending || duties::is_of_a_neighbors_closure(duty))
            && !duties::is_still_true(&tx.situation, duty, tx.now)
    });
    super::lapse(tx, untrue)?;
    for (transport, aboard) in transports::en_route_to(tx, id)? {
        warn_of_neighbor(tx, &transport, &aboard)?;
    }
    Ok(())
}

/// A neighbor's closure is no posting, so its warning has fixed words.
fn warn_of_neighbor(tx: &mut Tx, transport: &Transport, aboard: &[Load]) -> ActionResult<()> {
    let said = tx.situation.neighbors.get(&transport.hospital);
    let Some(said) = said.filter(|said| said.traffic == Some(Traffic::Closed) && !transport.drill)
    else {
        return Ok(());
    };
    let (who, hospital) = (who(tx, transport, aboard), tx.situation.hospital_label(&said.id));
    let say =
        format!("{who}, check your destination. {} says that {hospital} is closed.", said.neighbor);
    let place = Place::Hospital(transport.hospital.clone());
    let duty = Duty { say: Some(say), ..to_warn(tx, DutyEvent::Posted, &place, transport, &who) };
    let still_open = tx.db.open_duties_of_transports(&[transport.id])?;
    if still_open.iter().any(duties::is_of_a_neighbors_closure) {
        return Ok(());
    }
    tx.by_itself(|tx| open(tx, duty, false))
}

fn who(tx: &Tx, transport: &Transport, aboard: &[Load]) -> String {
    if aboard.is_empty() {
        return transport.name().to_owned();
    }
    let is_driving = transport.state() == TransportState::OnTheWay;
    transport.unit.clone().filter(|_| is_driving).unwrap_or_else(|| {
        let patients = text::list(aboard.iter().map(|load| load.counts), "and");
        format!("Ambulance sent at {} with {patients}", tx.clock(transport.sent_at))
    })
}

fn duty(tx: &Tx, event: DutyEvent, posting: &Posting, transport: &Transport, who: &str) -> Duty {
    Duty {
        status: Some(posting.status.clone()),
        posting: Some(posting.id),
        ..to_warn(tx, event, &posting.place(), transport, who)
    }
}

fn to_warn(tx: &Tx, event: DutyEvent, place: &Place, transport: &Transport, who: &str) -> Duty {
    let label = format!("Warn {who}, en route there");
    Duty { transport: Some(transport.id), ..blank(tx, DutyKind::warn_unit(), label, event, place) }
}
