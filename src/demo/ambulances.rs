//! An invented provider's ambulances. They run to a timetable, so any moment of it can be worked out afresh.

use chrono::DateTime;
use serde_json::{Value, json};

use crate::{
    actions::{
        ActionResult, App, Tx,
        accounts::{self, Details, Rights},
        feed::{self, FeedCall},
        past_trips::{self, Trips},
    },
    policy::Severity,
    rules::{
        access::Actor,
        facts::{Facts, Route, TimeSource},
        past_trips::PastTrip,
    },
    values::{Digest, HospitalId, Role, Span, Timestamp},
};

const ACCOUNT: (&str, &str) = ("demo-ambulance", "Demo Ambulance Co.");
/// It gets more than its share, and is slow to take them.
const BACKED_UP: &str = "bayview";
/// No trip lasts longer, so the feed has nothing to say of an older one.
const LONGEST_TRIP: Span = Span::minutes(100);
/// History has one trip in this many, apart from the last day's, so that the demo starts quickly.
const HISTORY_ONE_IN: (i64, i64) = (37, 5);

struct Trip {
    number: i64,
    hospital: HospitalId,
    /// En route, arrived, care transferred and available.
    times: [Timestamp; 4],
}

struct Timetable {
    hospitals: Vec<HospitalId>,
    /// Seconds from one trip's start to the next.
    gap: i64,
}

impl Timetable {
    fn of(facts: &Facts) -> Self {
        let hospitals: Vec<_> = facts.own_hospitals().map(|hospital| hospital.id.clone()).collect();
        Self { gap: (1400 / hospitals.len().max(1) as i64).max(45), hospitals }
    }

    /// Those that began in that time before `now`.
    fn trips(&self, now: Timestamp, within: Span, one_in: i64) -> impl Iterator<Item = Trip> {
        let seconds = now.millis() / 1000;
        let numbers = (seconds - within.whole_seconds()) / self.gap + 1..=seconds / self.gap;
        numbers.filter(move |number| number % one_in == 0).filter_map(move |number| {
            let dice = Digest::of(&number.to_le_bytes()).0.into_bytes();
            let roll = |die: usize, sides: i64| {
                (i64::from(dice[die]) * 131 + i64::from(dice[die + 9])) % sides
            };
            let is_backed_up = number % (540 / self.gap).max(2) == 0;
            let usual = self.hospitals.get(roll(0, self.hospitals.len().max(1) as i64) as usize)?;
            let hospital =
                if is_backed_up { HospitalId::built_in(BACKED_UP) } else { usual.clone() };
            let left = Timestamp::from(DateTime::from_timestamp(number * self.gap, 0)?);
            let arrived = left + Span::seconds(360 + roll(1, 480));
            let wait =
                if is_backed_up { 1900 + roll(2, 1700) } else { 420 + roll(2, 600) + roll(3, 900) };
            let transferred = arrived + Span::seconds(wait);
            let times =
                [left, arrived, transferred, transferred + Span::seconds(300 + roll(4, 600))];
            Some(Trip { number, hospital, times })
        })
    }
}

impl Trip {
    fn unit(&self) -> String {
        format!("Medic {}", 200 + self.number % 200)
    }

    fn row(&self, now: Timestamp) -> Value {
        let [left, arrived, transferred, available] =
            self.times.map(|time| (time <= now).then_some(time));
        json!({ "key": self.number.to_string(), "unit": self.unit(), "hospital": self.hospital, "en_route_at": left,
            "arrived_at": arrived, "transferred_at": transferred, "available_at": available })
    }
}

pub fn add_account(tx: &mut Tx) -> ActionResult<()> {
    let details = Details { name: Some(ACCOUNT.1.to_owned()), ..Details::default() };
    let rights = Rights { roles: [Role::Dispatcher].into(), hospitals: Default::default() };
    accounts::add(tx, ACCOUNT.0, details, rights, None).map(drop)
}

pub fn import_history(app: &App, days: i64) -> ActionResult<()> {
    let (timetable, end) = (Timetable::of(&app.facts()?.1), app.clock.now() - LONGEST_TRIP);
    let earlier = timetable.trips(end - Span::days(1), Span::days(days), HISTORY_ONE_IN.0);
    let past =
        earlier.chain(timetable.trips(end, Span::days(1), HISTORY_ONE_IN.1)).map(|trip| PastTrip {
            unit: Some(trip.unit()),
            hospital: trip.hospital,
            key: None,
            source: TimeSource::Spreadsheet,
            arrived_at: trip.times[1],
            transferred_at: Some(trip.times[2]),
            available_at: Some(trip.times[3]),
        });
    let (trips, actor) = (Trips::new(past.collect()), Actor::cli());
    let id = app.write(&actor, |tx| past_trips::begin(tx, &trips, &[]))?;
    past_trips::import(app, &actor, id, &trips, |_| {}).map(drop)
}

/// One call from the provider's dispatch system.
pub fn call(app: &App) -> ActionResult<()> {
    let (facts, now) = (app.facts()?.1, app.clock.now());
    // Its crews read the board. One that had already left when a status began is heard of when it arrives.
    let is_turned_away = |trip: &Trip| {
        facts.postings_of(&trip.hospital).any(|posting| {
            let is_too_late = posting.starts_at < trip.times[0] || now < trip.times[1];
            posting.is_in_force() && posting.severity >= Some(Severity::Divert) && is_too_late
        })
    };
    let timetable = Timetable::of(&facts);
    let trips = timetable.trips(now, LONGEST_TRIP, 1).filter(|trip| !is_turned_away(trip));
    let call =
        FeedCall { heartbeat: Some(60), transports: trips.map(|trip| trip.row(now)).collect() };
    let account = app.write(&Actor::cli(), |tx| accounts::named(tx, ACCOUNT.0))?.id;
    let actor = Actor {
        account: Some(account),
        ..Actor::nameless(ACCOUNT.1, Route::Api, [Role::Dispatcher])
    };
    app.write(&actor, |tx| feed::receive(tx, call)).map(drop)
}
