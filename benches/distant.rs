//! A declaration for 300 nurses and then 200 answers at once, on a PostgreSQL that is 2 ms away, and on the
//! same one with no delay.

use std::{process::ExitCode, time::Duration};

use bayboard::{
    actions::accounts::{self, Details, Rights},
    rules::facts::Message,
    values::Role,
};
use url::Url;

use crate::support::{
    figures::{Bursts, Samples, Targets, compare},
    http,
    postgres::{self, Database},
    region::{Region, hospital_id},
    relay::{Link, Relay},
    server::Server,
};

const HOSPITALS: usize = 200;
const NURSES: usize = 300;
const RUNS: usize = 3;
const DELAY: Duration = Duration::from_millis(2);

struct Figures {
    declarations: Samples,
    answers: Bursts,
}

pub fn run() -> ExitCode {
    let Some(postgres) = postgres::server() else { return ExitCode::SUCCESS };
    let [mut far, mut near] =
        [(); 2].map(|()| Figures { declarations: Samples::of("ms"), answers: Bursts::default() });
    for _ in 0..RUNS {
        declare_and_answer(&postgres, DELAY, &mut far);
        declare_and_answer(&postgres, Duration::ZERO, &mut near);
    }

    let (mut targets, ours, peer) = (Targets::default(), "2 ms away", "no delay");
    compare("A declaration", (ours, &far.declarations), (peer, &near.declarations));
    targets.check("within 0.5 s", far.declarations.percentile(100) <= 500.0);
    let (far, near) = (far.answers, near.answers);
    compare("An answer is confirmed", (ours, &far.each), (peer, &near.each));
    compare("99% of a burst are confirmed", (ours, &far.nearly_all), (peer, &near.nearly_all));
    targets.check("within 3 s", far.nearly_all.percentile(100) <= 3000.0);
    targets.check("no error, none lost or stored twice", far.faults + near.faults == 0);
    targets.exit_code()
}

fn declare_and_answer(postgres: &Url, round_trip: Duration, figures: &mut Figures) {
    let region = region_with_nurses();
    let headers = region.token_headers();
    let database = Database::copy_of(&region, postgres);
    let link = Link { round_trip, ..Link::default() };
    let relay = Relay::start(postgres.socket_addrs(|| Some(5432)).unwrap()[0], link);
    let mut url = database.url.clone();
    url.set_host(Some("127.0.0.1")).unwrap();
    url.set_port(Some(relay.address.port())).unwrap();

    let server = Server::on(url.as_str(), &[]);
    let declare = http::post("/api/v1/incidents", &headers, r#"{"name":"Pier","level":"level-1"}"#);
    figures.declarations.time(|| server.send(&declare));
    let answers = region.answer_at_once(&[server.address]);
    drop(server);
    assert!(database.store.read(|db| db.all::<Message>()).unwrap().len() >= 2 * NURSES);
    figures.answers.push(answers, region.hospitals_without_exactly_one_answer(&database.store));
}

/// Each of these nurses is owed an email and a text.
fn region_with_nurses() -> Region {
    let region = Region::of(HOSPITALS);
    region.act(|tx| {
        for number in 0..NURSES {
            let details = Details {
                name: None,
                email: format!("paged{number}@example.org").parse().ok(),
                phone: format!("+1628555{number:04}").parse().ok(),
            };
            let hospitals = [hospital_id(number % HOSPITALS)].into();
            let rights = Rights { roles: [Role::ChargeNurse].into(), hospitals };
            accounts::add(tx, &format!("paged{number}"), details, rights, None)?;
        }
        Ok(())
    });
    region
}
