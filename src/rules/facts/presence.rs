use std::collections::BTreeMap;

use crate::values::{HospitalId, PresenceId, Span, Timestamp, words};

words! {
    /// Whether an alarm on a screen would be heard, from worst to best.
    Sound { Off = "off", Unsure = "unsure", On = "on" }
}

/// What one instance last knew of a hospital's screens.
#[derive(Debug, Clone, PartialEq)]
pub struct Presence {
    pub id: PresenceId,
    pub instance: String,
    pub hospital: HospitalId,
    /// That of its best screen, or `Off` once they have all gone.
    pub sound: Sound,
    /// That screen's last heartbeat.
    pub heard_at: Timestamp,
    /// When the row is no longer worth keeping.
    pub expires_at: Timestamp,
}

impl Presence {
    /// A screen counts for this long after its heartbeat, which comes every 10 to 15 s.
    pub const LASTS: Span = Span::seconds(45);
    /// How long the time at which a hospital's last screen went is kept.
    pub const REMEMBERED: Span = Span::days(1);
}

/// Whether a hospital would hear its alarm, from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hearing {
    NoScreen,
    NoScreenSince(Timestamp),
    Screen(Sound),
}

impl Hearing {
    /// The best that any instance knows of each hospital. One that is absent has had no screen lately.
    pub fn by_hospital(rows: Vec<Presence>, now: Timestamp) -> BTreeMap<HospitalId, Self> {
        let mut best = BTreeMap::new();
        for row in rows {
            let hearing = match now - row.heard_at {
                age if age <= Presence::LASTS => Self::Screen(row.sound),
                age if age <= Presence::REMEMBERED => Self::NoScreenSince(row.heard_at),
                _ => Self::NoScreen,
            };
            let known = best.entry(row.hospital).or_insert(hearing);
            *known = hearing.max(*known);
        }
        best
    }
}
