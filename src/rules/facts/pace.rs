use super::Channel;
use crate::values::{Span, Timestamp};

/// Two instances' clocks may differ by this much. A clock that is further back has been corrected.
const CLOCKS_DIFFER: Span = Span::seconds(5);

/// How fast a service takes messages: it has some slots, and each unit that is sent keeps one busy.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rate {
    slots: usize,
    each: Span,
}

impl Rate {
    /// Evenly spaced, because the service queues the rest in the order that they came.
    pub fn per_second(units: f64) -> Self {
        let slots = units.ceil().max(1.0);
        Self { slots: slots as usize, each: Span::micros((slots / units * 1e6) as i64) }
    }

    /// All at once if need be. The extra second allows for the service counting from a little later.
    pub fn per_minute(units: usize) -> Self {
        Self { slots: units.max(1), each: Span::seconds(61) }
    }
}

/// What has lately been handed to one channel's service, by any instance.
#[derive(Debug, Clone, PartialEq)]
pub struct Pace {
    pub id: Channel,
    /// One time for each slot that has been used, earliest first.
    pub busy_until: Vec<Timestamp>,
    /// The service asked to be left alone until then.
    pub paused_until: Timestamp,
    pub updated_at: Timestamp,
}

impl Pace {
    /// What is stored, less what no longer holds.
    pub fn at(stored: Option<Self>, channel: Channel, now: Timestamp) -> Self {
        let idle = Self { id: channel, busy_until: Vec::new(), paused_until: now, updated_at: now };
        let mut pace = stored.filter(|pace| pace.updated_at - now < CLOCKS_DIFFER).unwrap_or(idle);
        pace.busy_until.retain(|&until| until > now);
        Self { updated_at: now, ..pace }
    }

    /// When the service has room for another message.
    pub fn free_at(&self, rate: Option<Rate>) -> Timestamp {
        let full = rate.and_then(|rate| self.busy_until.iter().rev().nth(rate.slots - 1));
        full.copied().unwrap_or(self.updated_at).max(self.paused_until)
    }

    /// With no room, these units wait their turn at the service, and keep later ones back for as long.
    pub fn take(&mut self, rate: Option<Rate>, units: usize) {
        let Some(rate) = rate else { return };
        let is_full = self.busy_until.len() >= rate.slots;
        let from = if is_full { self.busy_until.remove(0) } else { self.updated_at };
        self.busy_until.push(from + Span::micros(rate.each.whole_micros() * units as i64));
        self.busy_until.sort();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: i64) -> Timestamp {
        "2026-01-15T22:00:00Z".parse::<Timestamp>().unwrap() + Span::seconds(seconds)
    }

    fn after_taking(rate: Rate, units: &[usize]) -> Pace {
        let mut pace = Pace::at(None, Channel::Text, at(0));
        units.iter().for_each(|&units| pace.take(Some(rate), units));
        pace
    }

    #[test]
    fn a_message_keeps_the_next_back_by_its_segments() {
        for (rate, units, free_after) in [
            (Rate::per_second(1.0), &[1][..], 1),
            (Rate::per_second(1.0), &[3], 3),
            (Rate::per_second(1.0), &[1, 1, 2], 4),
            (Rate::per_second(0.25), &[1], 4),
            (Rate::per_second(3.0), &[1, 1], 0),
            (Rate::per_second(3.0), &[1, 1, 1], 1),
            (Rate::per_minute(30), &[1; 29], 0),
            (Rate::per_minute(30), &[1; 30], 61),
        ] {
            assert_eq!(after_taking(rate, units).free_at(Some(rate)), at(free_after), "{units:?}");
        }
    }

    #[test]
    fn a_clock_that_is_set_back_does_not_hold_messages_for_as_long() {
        let rate = Rate::per_second(1.0);
        let pace = Pace::at(Some(after_taking(rate, &[1])), Channel::Text, at(-3600));
        assert_eq!(pace.free_at(Some(rate)), at(-3600));
    }
}
