//! How long until every hospital has a poll's text, when texts leave at one segment a second.

use std::{
    collections::BTreeSet,
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::{Duration, Instant},
};

use crate::mocks::twilio::{MockTwilio, Queued};
use bayboard::{
    actions::{
        ActionResult, App, Tx,
        accounts::{self, Details, Rights},
        contacts::{self, ContactDetails},
        hospitals,
        incidents::{self, NewIncident},
        region::{self, Written},
        statuses::{self, NewPosting},
    },
    clock::Clock,
    outbox::{
        Limit, Limits, Outbox, Services,
        channels::{sms, twilio::Twilio},
    },
    policy::presets,
    rules::{
        access::Actor,
        facts::{Hospital, News, Place, Subscription},
    },
    store::{Location, Store},
    values::{HospitalId, Role},
};

const HOSPITALS: usize = 60;
const STAFF: usize = 400;
const COORDINATORS: usize = 5;
const SUBSCRIBERS: usize = 500;
const SEGMENT: Duration = Duration::from_secs(1);
/// How long the subscribers' texts have been going when the incident is declared.
const HEAD_START: Duration = Duration::from_millis(3500);
const TARGET: Duration = Duration::from_secs(70);

pub fn run() -> ExitCode {
    let (paced, at_once) =
        (time_to_reach_all(Limit::per_second(1.0)), time_to_reach_all(Limit::NONE));
    let least = SEGMENT * HOSPITALS as u32;
    println!(
        "{HOSPITALS} hospitals, {STAFF} staff with nobody on shift, {SUBSCRIBERS} subscribers' texts queued"
    );
    println!("paced               {paced:.1?}");
    println!("handed over at once {at_once:.1?}");
    println!("least possible      {least:.1?}");
    println!("ratio to the least  {:.2}", paced.div_duration_f64(least));
    println!("within {TARGET:?}          {}", if paced <= TARGET { "yes" } else { "no" });
    if paced <= TARGET { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// From the declaration until the last hospital's first text has left the service's own queue.
fn time_to_reach_all(text: Limit) -> Duration {
    let (folder, service) = (tempfile::tempdir().unwrap(), MockTwilio::start());
    service.delay_replies(Duration::from_millis(200));
    let store = Store::open(&Location::File(folder.path().join("region.db"))).unwrap();
    let app = App::new(store, Clock::system());
    app.write(&Actor::cli(), found_region).unwrap();
    let services = Services {
        twilio: Twilio::new(service.config()).ok(),
        limits: Limits { text, ..Limits::NONE },
        ..Services::none()
    };
    let outbox = Outbox::new(app.clone(), "https://board.example.org".parse().unwrap(), services);

    let stopping = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| outbox.run(&|| stopping.load(Ordering::Relaxed)));
        thread::sleep(HEAD_START);
        let (declared, incident) =
            (Instant::now(), NewIncident::of("Pier fire", "level-1".parse().unwrap()));
        app.write(&Actor::cli(), |tx| incidents::declare(tx, incident)).unwrap();
        let reached = loop {
            thread::sleep(Duration::from_millis(200));
            if let Some(at) = when_all_have_one(&service.received()) {
                break at - declared;
            } else if declared.elapsed() > 3 * TARGET {
                break Duration::MAX;
            }
        };
        stopping.store(true, Ordering::Relaxed);
        reached
    })
}

/// The service sends what it was handed in that order, a segment at a time.
fn when_all_have_one(texts: &[Queued]) -> Option<Instant> {
    let (mut reached, mut free_at) = (BTreeSet::new(), texts.first()?.at);
    texts.iter().find_map(|text| {
        let body = &text.fields["Body"];
        free_at = free_at.max(text.at) + SEGMENT * sms::segments(body) as u32;
        let staff =
            text.fields["To"].strip_prefix("+1415555").filter(|_| body.contains("ED bed poll"));
        reached.extend(staff.map(|number| number.parse::<usize>().unwrap() % HOSPITALS));
        (reached.len() == HOSPITALS).then_some(free_at)
    })
}

fn found_region(tx: &mut Tx) -> ActionResult<()> {
    region::found(tx, &Written::parse("policy", presets::source("standard").unwrap()).unwrap())?;
    let id = |number| format!("hospital-{number}").parse::<HospitalId>().unwrap();
    let roster = (0..HOSPITALS).map(|n| Hospital::new(id(n), format!("Hospital {n}")));
    hospitals::import(tx, roster.collect(), Vec::new())?;
    for number in 0..STAFF + COORDINATORS {
        let role = if number < STAFF { Role::ChargeNurse } else { Role::Coordinator };
        let rights = Rights { roles: [role].into(), hospitals: [id(number % HOSPITALS)].into() };
        let details =
            Details { phone: format!("+1415555{number:04}").parse().ok(), ..Details::default() };
        accounts::add(tx, &format!("staff{number}"), details, rights, None)?;
    }
    for number in 0..SUBSCRIBERS {
        let subscription =
            Subscription { news: [News::Statuses].into(), ..Subscription::default() };
        let (name, phone) =
            (format!("Pager {number}"), format!("+1510555{number:04}").parse().ok());
        contacts::save(
            tx,
            None,
            ContactDetails { name, phone, subscription, ..ContactDetails::default() },
        )?;
    }
    let diversion = NewPosting::of("ed-diversion".parse().unwrap(), &Place::Hospital(id(0)));
    statuses::post(tx, NewPosting { reported_by: Some("ED".to_owned()), ..diversion }).map(drop)
}
