//! What a dispatcher tells a unit that logs on.

use super::facts::{Posting, Situation, Traffic};
use crate::values::{Timestamp, text};

/// The most hospitals that are worth reading out by name.
const NAMED: usize = 5;

pub fn briefing(situation: &Situation, now: Timestamp) -> Vec<String> {
    let real = situation.incidents.iter().filter(|incident| !incident.drill);
    let mut lines: Vec<_> =
        real.map(|incident| format!("{}: {}.", incident.level_label, incident.name)).collect();

    let mut standing: Vec<_> =
        situation.postings.iter().filter(|posting| posting.stands()).collect();
    standing.retain(|posting| situation.concerns_the_region(posting.hospital.as_ref()));
    standing
        .sort_by_key(|posting| (posting.hospital.is_some(), std::cmp::Reverse(posting.severity)));
    lines.extend(standing.iter().map(|posting| line(situation, posting, now)));

    // A unit sent across the line must not hear "all open" of a hospital that its own region has closed.
    let across = situation.neighbors.values().filter(|said| said.traffic != Some(Traffic::Normal));
    let across: Vec<_> = across.collect();
    lines.extend(across.iter().map(|said| {
        format!("{}, in {}: {}.", situation.hospital_label(&said.id), said.neighbor, said.label())
    }));

    let restricted = |id| standing.iter().any(|posting| posting.hospital.as_ref() == Some(id));
    match situation.own_hospitals().filter(|hospital| !restricted(&hospital.id)).count() {
        0 => {}
        _ if across.is_empty() && standing.iter().all(|posting| posting.hospital.is_none()) => {
            lines.push("All hospitals are open.".to_owned())
        }
        _ => lines.push("All other hospitals are open.".to_owned()),
    }
    let unconfirmed = situation.unconfirmed();
    if !unconfirmed.is_empty() {
        let which = match unconfirmed.len() {
            ..=NAMED => text::list(unconfirmed.iter().map(|hospital| hospital.label()), "and"),
            many => text::plural(many, "hospital"),
        };
        lines.push(format!("The status of {which} is not confirmed. Check before you transport."));
    }
    lines
}

/// One status, ready to read out.
pub fn line(situation: &Situation, posting: &Posting, now: Timestamp) -> String {
    let mut line = format!("{}: {}", situation.place_label(&posting.place()), posting.label);
    if let Some(reason) = posting.public_reason(&situation.policy) {
        line += &format!(" ({reason})");
    }
    if let Some(until) = posting.until {
        line += &format!(", until {}", until.clock(situation.policy.time_zone, now));
    }
    line.push('.');
    let extra =
        situation.policy.status(&posting.status).and_then(|status| status.briefing.as_ref());
    let lifted = situation.notable_suspension(posting);
    let suspended = posting.suspended.as_ref().or(lifted.map(|each| &each.because));
    for sentence in suspended.into_iter().chain(extra) {
        line += &format!(" {sentence}");
    }
    line
}
