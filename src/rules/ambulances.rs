//! Which ambulances are counted, and the line that they make.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{Ambulances, Feed, Line, Stay, Transport, TransportState, Wait};
use crate::{
    policy::Policy,
    values::{HospitalId, Span},
};

/// A hospital that has marked a transfer of care within this time is taken to mark them all.
pub const MARKS_TRANSFERS_WITHIN: Span = Span::days(1);

pub fn is_counted(transport: &Transport, feeds: &[Feed]) -> bool {
    match transport.feed {
        _ if transport.drill || transport.cancelled => false,
        Some(id) => feeds.iter().any(|feed| feed.id == id),
        // With no name it cannot be matched to the feed's report of the same trip.
        None => transport.unit.is_some() || feeds.is_empty(),
    }
}

/// Only offload is judged against the standard, and a wait is that only if its end would be reported.
pub fn wait_of(
    transport: &Transport,
    feeds: &[Feed],
    is_marked_by_hand: bool,
    policy: &Policy,
) -> Option<Wait> {
    let since = transport.waiting_since()?;
    let is_offload = match feeds.iter().find(|feed| Some(feed.id) == transport.feed) {
        Some(feed) => feed.reports_transfers && !feed.is_silent,
        None => is_marked_by_hand || transport.held_at.is_some(),
    };
    let standard = policy.offload.standard_on(since.date(policy.time_zone));
    Some(Wait { since, due_at: is_offload.then_some(since + standard) })
}

/// `live` have had news within `forget_after`, and `stays` are those of the last day.
pub fn lines(policy: &Policy, feeds: Vec<Feed>, live: &[Transport], stays: &[Stay]) -> Ambulances {
    let with_a_transfer = || stays.iter().filter(|stay| stay.offload().is_some());
    let marking: BTreeSet<_> = with_a_transfer().map(|stay| &stay.hospital).collect();
    let mut lines: BTreeMap<HospitalId, Line> = BTreeMap::new();
    for transport in live.iter().filter(|transport| is_counted(transport, &feeds)) {
        let line = lines.entry(transport.hospital.clone()).or_default();
        line.en_route += usize::from(transport.state() == TransportState::OnTheWay);
        line.waiting.extend(wait_of(
            transport,
            &feeds,
            marking.contains(&transport.hospital),
            policy,
        ));
    }
    lines.values_mut().for_each(|line| line.waiting.sort());
    for stay in with_a_transfer() {
        let offload = stay.offload().map(|took| (stay.arrived_at, took));
        lines.entry(stay.hospital.clone()).or_default().offloads.extend(offload);
    }
    Ambulances { feeds, lines }
}
