//! How long a poll to 200 hospitals takes to hand its first messages to a slow service.

use std::{
    collections::BTreeSet,
    process::ExitCode,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use crate::mocks::twilio::{ACCOUNT_SID, AUTH_TOKEN, MockTwilio, Queued};
use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::{
    actions::{
        ActionResult, App, Tx,
        accounts::{self, Details, Rights},
        hospitals,
        incidents::{self, NewIncident},
        region::{self, Written},
    },
    clock::Clock,
    outbox::{Outbox, SENDERS_PER_CHANNEL, Services, channels::twilio::Twilio},
    policy::presets,
    rules::{access::Actor, facts::Hospital},
    store::{Db, Location, Store},
    values::{HospitalId, Role},
};

const HOSPITALS: usize = 200;
const EACH_TAKES: Duration = Duration::from_millis(200);
const TARGET: Duration = Duration::from_secs(10);

pub fn run() -> ExitCode {
    let service = MockTwilio::start();
    service.delay_replies(EACH_TAKES);
    let ours = through_the_outbox(&service);
    let texts = service.received();
    let numbers: BTreeSet<_> = texts.iter().map(|text| &text.fields["To"]).collect();
    assert_eq!((texts.len(), numbers.len()), (HOSPITALS, HOSPITALS), "one text each");
    let peer = with_a_plain_client(&service, &texts);
    assert_eq!(service.received().len(), 2 * HOSPITALS);

    println!("{HOSPITALS} texts, {EACH_TAKES:?} each, {SENDERS_PER_CHANNEL} at a time");
    println!("Bayboard      {ours:.2?}");
    println!("plain client  {peer:.2?}");
    println!("ratio         {:.2}", ours.div_duration_f64(peer));
    println!("within {TARGET:?}    {}", if ours <= TARGET { "yes" } else { "no" });
    if ours <= TARGET { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// From just before the incident is declared until the last outcome is stored.
fn through_the_outbox(service: &MockTwilio) -> Duration {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&Location::File(folder.path().join("region.db"))).unwrap();
    let app = App::new(store, Clock::system());
    app.write(&Actor::cli(), found_region).unwrap();
    let services = Services { twilio: Twilio::new(service.config()).ok(), ..Services::none() };
    let outbox = Outbox::new(app.clone(), "https://board.example.org".parse().unwrap(), services);
    // Each number's first text, which says how to stop, is no part of the poll. With no service it is dropped.
    Outbox::new(app.clone(), outbox.urls.clone(), Services::none()).drain().unwrap();
    let incident = NewIncident::of("Pier fire", "level-1".parse().unwrap());

    let stopping = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| outbox.run(&|| stopping.load(Ordering::Relaxed)));
        let start = Instant::now();
        app.write(&Actor::cli(), |tx| incidents::declare(tx, incident)).unwrap();
        while app.store.read(Db::messages_queued).unwrap() > 0 && start.elapsed() < 6 * TARGET {
            thread::sleep(Duration::from_millis(10));
        }
        stopping.store(true, Ordering::Relaxed);
        start.elapsed()
    })
}

fn found_region(tx: &mut Tx) -> ActionResult<()> {
    region::found(tx, &Written::parse("policy", presets::source("standard").unwrap()).unwrap())?;
    let id = |number| format!("hospital-{number}").parse::<HospitalId>().unwrap();
    let roster = (0..HOSPITALS).map(|n| Hospital::new(id(n), format!("Hospital {n}")));
    hospitals::import(tx, roster.collect(), Vec::new())?;
    for number in 0..HOSPITALS {
        let phone = format!("+1415555{number:04}").parse().ok();
        let rights = Rights { roles: [Role::ChargeNurse].into(), hospitals: [id(number)].into() };
        let details = Details { phone, ..Details::default() };
        accounts::add(tx, &format!("nurse{number}"), details, rights, None)?;
    }
    Ok(())
}

/// The same requests, as many at a time, with no database behind them.
fn with_a_plain_client(service: &MockTwilio, texts: &[Queued]) -> Duration {
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let url = format!("{}/2010-04-01/Accounts/{ACCOUNT_SID}/Messages.json", service.url());
    let login = format!("Basic {}", STANDARD.encode(format!("{ACCOUNT_SID}:{AUTH_TOKEN}")));
    let waiting = Mutex::new(texts.iter());
    let next = || waiting.lock().unwrap().next();

    let start = Instant::now();
    thread::scope(|scope| {
        for _ in 0..SENDERS_PER_CHANNEL {
            scope.spawn(|| {
                while let Some(text) = next() {
                    let request = agent.post(&url).header("authorization", &login);
                    request.send_form(&text.fields).unwrap().body_mut().read_to_vec().unwrap();
                }
            });
        }
    });
    start.elapsed()
}
