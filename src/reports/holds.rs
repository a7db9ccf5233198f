//! How long ambulances were held at hospitals.

use std::collections::BTreeMap;

use super::Spread;
use crate::{
    rules::facts::{Roll, Transport},
    values::{HospitalId, Period, Span, Timestamp},
};

pub struct Holds {
    pub count: usize,
    pub still_held: usize,
    /// Cut at the report's ends, so that neighbouring reports add up.
    pub total: Span,
    /// Each hold in full: midnight did not make it shorter for the crew.
    pub lengths: Spread,
}

impl Holds {
    /// Of those transports that were held at some time in the period.
    pub fn of<'a>(
        transports: impl IntoIterator<Item = &'a Transport>,
        period: Period,
        now: Timestamp,
    ) -> Self {
        let (mut lengths, mut total, mut still_held) = (Vec::new(), Span::ZERO, 0);
        for transport in transports {
            let Some(held_at) = transport.held_at else { continue };
            let Some(part) = period.cut(held_at, transport.cleared_at) else { continue };
            lengths.push(transport.cleared_at.unwrap_or(now) - held_at);
            total = total + part.length();
            still_held += usize::from(transport.cleared_at.is_none());
        }
        Self { count: lengths.len(), still_held, total, lengths: lengths.into_iter().collect() }
    }
}

/// The hospitals that held a unit, by name.
pub fn by_hospital(
    transports: &[Transport],
    roll: &Roll,
    period: Period,
    now: Timestamp,
) -> Vec<(String, Holds)> {
    let mut hospitals: BTreeMap<&HospitalId, Vec<&Transport>> = BTreeMap::new();
    for transport in transports {
        hospitals.entry(&transport.hospital).or_default().push(transport);
    }
    let mut held: Vec<_> = hospitals
        .into_iter()
        .map(|(id, own)| (roll.name(id), Holds::of(own, period, now)))
        .filter(|(_, holds)| holds.count > 0)
        .collect();
    held.sort_by_cached_key(|(name, _)| name.to_lowercase());
    held
}
