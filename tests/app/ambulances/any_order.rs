//! Whatever a feed does, the line and the statuses follow from its times alone. Seeded, so that a failure repeats.

use bayboard::{
    actions::{
        App,
        accounts::{self, Details, Rights},
        feed::{self, FeedCall},
        hospitals,
        region::{self, Written},
    },
    clock::Clock,
    rules::{
        access::Actor,
        facts::{Hospital, MetThreshold, Posting, Route},
    },
    store::{Location, Store},
    values::{Role, Span, Timestamp},
};
use proptest::{collection::vec, prelude::*};
use serde_json::{Value, json};

use super::numbers::DELTA;
use crate::properties::seeded;

/// Each with the number that it takes to meet `backed-up`.
const HOSPITALS: [(&str, usize); 2] = [("big", 3), ("other", 2)];
const STEPS: [&str; 4] = ["en_route_at", "arrived_at", "transferred_at", "available_at"];

/// Its hospital, and the minutes before each step.
type Trip = (usize, [i64; 4]);

fn trips() -> impl Strategy<Value = Vec<Trip>> {
    vec((0..2_usize, [0..40_i64, 1..15, 1..90, 1..20]), 1..9)
}

fn at(minute: i64) -> Timestamp {
    "2026-01-15T22:00:00Z".parse::<Timestamp>().unwrap() + Span::minutes(minute)
}

fn minute_of(trip: &Trip, step: usize) -> i64 {
    trip.1[..=step].iter().sum()
}

/// What dispatch knew once that step had happened.
fn row(number: usize, trip: &Trip, step: usize) -> Value {
    let mut row = json!({"key": number.to_string(), "unit": format!("M{number}"), "hospital": HOSPITALS[trip.0].0});
    (0..=step).for_each(|step| row[STEPS[step]] = json!(at(minute_of(trip, step))));
    row
}

struct Delta(App, Actor);

impl Delta {
    fn new() -> Self {
        let app = App::new(Store::open(&Location::Memory).unwrap(), Clock::stopped_at(at(0)));
        let account = app.write(&Actor::cli(), |tx| {
            region::found(tx, &Written::parse("delta", DELTA.to_owned()).unwrap())?;
            hospitals::import(
                tx,
                HOSPITALS.map(|(id, _)| Hospital::new(id.parse().unwrap(), id)).into(),
                Vec::new(),
            )?;
            accounts::add(
                tx,
                "cad",
                Details::default(),
                Rights { roles: [Role::Dispatcher].into(), ..Rights::default() },
                None,
            )
        });
        Self(
            app,
            Actor {
                account: Some(account.unwrap().id),
                ..Actor::nameless("CAD", Route::Api, [Role::Dispatcher])
            },
        )
    }

    fn call(&self, minute: i64, transports: Vec<Value>) {
        self.0.clock.advance(at(minute) - self.0.clock.now());
        let call = FeedCall { heartbeat: Some(86_400), transports };
        assert!(self.0.write(&self.1, |tx| feed::receive(tx, call)).unwrap().rejected.is_empty());
    }

    fn postings(&self) -> Vec<(String, Timestamp, Option<Timestamp>)> {
        let all: Vec<Posting> = self.0.store.read(|db| db.all()).unwrap();
        let mut all: Vec<_> = all
            .into_iter()
            .map(|each| (format!("{:?}", each.hospital), each.starts_at, each.ended_at))
            .collect();
        all.sort();
        all
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn the_line_does_not_depend_on_order_or_repeats(trips in trips(), now in 20..120_i64, shuffle in vec(any::<u16>(), 64)) {
        let happened = |(number, trip): (usize, &Trip)| {
            (0..4).filter(|&step| minute_of(trip, step) <= now).map(|step| row(number, trip, step)).collect::<Vec<_>>()
        };
        let rows: Vec<_> = trips.iter().enumerate().flat_map(happened).collect();
        let mut twice: Vec<_> = shuffle.iter().zip(rows.iter().chain(&rows)).collect();
        twice.sort_by_key(|(place, _)| **place);
        let delta = Delta::new();
        delta.call(now, Vec::new());
        twice.chunks(3).for_each(|some| delta.call(now, some.iter().map(|(_, row)| (*row).clone()).collect()));

        let facts = delta.0.facts().unwrap().1;
        let met: Vec<MetThreshold> = delta.0.store.read(|db| db.all()).unwrap();
        for (place, (id, at_least)) in HOSPITALS.into_iter().enumerate() {
            let between = |step| trips.iter().filter(move |trip| trip.0 == place && (minute_of(trip, step)..minute_of(trip, step + 1)).contains(&now));
            let line = facts.ambulances.as_ref().unwrap().at(&id.parse().unwrap());
            prop_assert_eq!((line.en_route, line.waiting.len()), (between(0).count(), between(1).count()));
            let long = between(1).filter(|trip| now - minute_of(trip, 1) >= 30).count();
            prop_assert_eq!(met.iter().any(|met| met.hospital.as_str() == id), long >= at_least);
        }
    }

    #[test]
    fn statuses_begin_and_end_at_the_same_times_however_seldom_the_timer_runs(trips in trips()) {
        let (watched, unwatched) = (Delta::new(), Delta::new());
        for minute in 0..=240 {
            let steps = trips.iter().enumerate().flat_map(|trip| (0..4).map(move |step| (trip, step)));
            let due = steps.filter(|((_, trip), step)| minute_of(trip, *step) == minute);
            let news: Vec<_> = due.map(|((number, trip), step)| row(number, trip, step)).collect();
            if !news.is_empty() || minute % 240 == 0 {
                unwatched.call(minute, news.clone());
            }
            if !news.is_empty() || minute % 4 == 0 {
                watched.call(minute, news);
            }
        }
        prop_assert_eq!(watched.postings(), unwatched.postings());
        for (hospital, began, _) in watched.postings() {
            let (place, (_, at_least)) = HOSPITALS.into_iter().enumerate().find(|(_, (id, _))| hospital.contains(id)).unwrap();
            let is_long = |trip: &&Trip| trip.0 == place && (at(minute_of(trip, 1) + 30)..=at(minute_of(trip, 2))).contains(&began);
            prop_assert!(trips.iter().filter(is_long).count() >= at_least);
        }
    }
}
