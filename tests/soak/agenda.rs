//! What happens in March 2026, whose clocks go forward on the 8th. Times are seconds from its start.

use fastrand::Rng;

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
pub const START: &str = "2026-03-01T08:00:00Z";
pub const END: i64 = 31 * DAY - HOUR;
pub const HOSPITALS: usize = 10;
const CLOCKS_CHANGE: i64 = 7 * DAY + 2 * HOUR;
/// Less than the policy's wait before it asks again.
const INCIDENT_LASTS: i64 = 28 * MINUTE;

#[derive(Clone, Copy)]
pub enum Event {
    /// The dispatch system and the hospitals' systems call, and people look.
    Feeds,
    Shifts,
    Divert(usize),
    Reopen(usize),
    /// The server starts this by itself.
    DailyPoll,
    AnswerInpatientBeds(usize),
    Declare,
    AnswerEdBeds(usize),
    Close,
    BackUp,
    /// Whatever has been sent since the last backup is lost.
    Restore,
    /// The server is down for that long.
    Restart(i64),
    End,
}

/// Counted from 0.
pub fn day_of(at: i64) -> i64 {
    (at + if at < CLOCKS_CHANGE { 0 } else { HOUR }) / DAY
}

fn local(day: i64, time: i64) -> i64 {
    let at = day * DAY + time;
    if at < CLOCKS_CHANGE { at } else { at - HOUR }
}

pub fn march() -> Vec<(i64, Event)> {
    let (mut random, mut events) = (Rng::with_seed(3), Vec::new());
    events.extend((10 * MINUTE..END).step_by(30 * MINUTE as usize).map(|at| (at, Event::Feeds)));
    for day in 0..31 {
        events.extend([7, 19].map(|hour| (local(day, hour * HOUR), Event::Shifts)));
        let asked = local(day, 8 * HOUR);
        events.push((asked, Event::DailyPoll));
        for hospital in 0..HOSPITALS {
            if random.f32() < 0.85 {
                let after = random.i64(5..170) * MINUTE + 7;
                events.push((asked + after, Event::AnswerInpatientBeds(hospital)));
            }
            if random.f32() < 0.6 {
                let from = day * DAY + random.i64(0..24 * 60) * MINUTE + 13;
                let until = from + random.i64(30..200) * MINUTE + 1;
                events.extend([(from, Event::Divert(hospital)), (until, Event::Reopen(hospital))]);
            }
        }
        if day % 3 == 1 {
            let declared = local(day, random.i64(12..21) * HOUR);
            events.extend([(declared, Event::Declare), (declared + INCIDENT_LASTS, Event::Close)]);
            for hospital in 0..HOSPITALS {
                let after = random.i64(20..35 * MINUTE);
                if after < INCIDENT_LASTS {
                    events.push((declared + after, Event::AnswerEdBeds(hospital)));
                }
            }
        }
    }
    events.extend([
        (local(2, 23 * HOUR), Event::Restart(3 * HOUR)),
        (local(4, 8 * HOUR + 30 * MINUTE), Event::Restart(MINUTE)),
        (local(9, 3 * HOUR), Event::BackUp),
        (local(9, 6 * HOUR + 30 * MINUTE), Event::Restore),
    ]);
    events.retain(|(at, _)| *at < END);
    events.sort_by_key(|(at, _)| *at);
    events.push((END, Event::End));
    events
}
