//! A declaration for 300 nurses and then 200 answers at once, on a PostgreSQL that is 2 ms away, and on the
//! same one with no delay. `BAYBOARD_TEST_POSTGRES` is the URL of a server on this machine, with no database.

#![allow(clippy::unwrap_used)]

mod support;

use std::{
    io::{BufRead, BufReader},
    net::SocketAddr,
    process::{Child, ExitCode, Stdio},
    sync::Barrier,
    thread,
    time::{Duration, Instant},
};

use bayboard::{
    actions::{
        accounts::{self, Details, Rights},
        tokens,
    },
    rules::facts::{Message, Report},
    store::{self, Store},
    values::{Role, Secret},
};
use diesel::{Connection, PgConnection, connection::SimpleConnection};
use support::{
    figures::{Samples, Targets, compare},
    http,
    region::{Region, bayboard, hospital_id},
    relay,
};
use url::Url;

const HOSPITALS: usize = 200;
const NURSES: usize = 300;
const RUNS: usize = 3;
const DELAY: Duration = Duration::from_millis(2);

struct Figures {
    declarations: Samples,
    answers: Samples,
    unconfirmed: usize,
    wrongly_stored: usize,
}

/// Killed when dropped.
struct Server {
    address: SocketAddr,
    process: Child,
}

impl Server {
    fn on(database: &Url) -> Self {
        let mut command = bayboard(database.as_str().as_ref());
        command.args(["serve", "--listen", "127.0.0.1:0"]).stdout(Stdio::piped());
        let (mut process, mut greeting) = (command.spawn().unwrap(), String::new());
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
        Self { address: greeting.trim().rsplit('/').next().unwrap().parse().unwrap(), process }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn main() -> ExitCode {
    let Ok(postgres) = std::env::var("BAYBOARD_TEST_POSTGRES") else {
        println!("Not run: set BAYBOARD_TEST_POSTGRES, like postgres://postgres@127.0.0.1:5432");
        return ExitCode::SUCCESS;
    };
    let postgres: Url = postgres.parse().unwrap();
    let [mut far, mut near] = [(); 2].map(|()| Figures {
        declarations: Samples::of("ms"),
        answers: Samples::of("ms"),
        unconfirmed: 0,
        wrongly_stored: 0,
    });
    for _ in 0..RUNS {
        run(&postgres, DELAY, &mut far);
        run(&postgres, Duration::ZERO, &mut near);
    }

    let mut targets = Targets::default();
    compare("A declaration", ("2 ms away", &far.declarations), ("no delay", &near.declarations));
    targets.check("within 0.5 s", far.declarations.percentile(100) <= 500.0);
    compare("An answer is confirmed", ("2 ms away", &far.answers), ("no delay", &near.answers));
    let [slowest, peer] = [&far, &near].map(|figures| figures.answers.percentile(99));
    let (errors, wrong) =
        (far.unconfirmed + near.unconfirmed, far.wrongly_stored + near.wrongly_stored);
    println!("  99% within {slowest:.0} ms, or {peer:.0} ms with no delay");
    println!("  {errors} errors, {wrong} lost or stored twice");
    targets.check("no error, none lost", errors + wrong == 0);
    targets.check("99% within 3 s", slowest <= 3000.0);
    targets.exit_code()
}

fn run(postgres: &Url, delay: Duration, figures: &mut Figures) {
    let (region, token) = region_with_nurses();
    let name = format!("bayboard_bench_{}", &Secret::random().expose()[..16]);
    let mut admin = PgConnection::establish(postgres.join("/postgres").unwrap().as_str()).unwrap();
    admin.batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
    let mut url = postgres.join(&format!("/{name}")).unwrap();
    let direct = url.as_str().parse().unwrap();
    store::copy(&region.app.store, &direct).unwrap();

    let relay = relay::start(postgres.socket_addrs(|| Some(5432)).unwrap()[0], delay);
    url.set_host(Some("127.0.0.1")).unwrap();
    url.set_port(Some(relay.port())).unwrap();
    let server = Server::on(&url);
    let headers = format!("authorization: Bearer {}\r\n", token.expose());
    let declare = http::post("/api/v1/incidents", &headers, r#"{"name":"Pier","level":"level-1"}"#);
    assert!(figures.declarations.time(|| http::send(server.address, &declare)).is_success());
    for (is_confirmed, milliseconds) in answer_at_once(&region, &server) {
        figures.unconfirmed += usize::from(!is_confirmed);
        figures.answers.push(milliseconds);
    }
    drop(server);

    let store = Store::open_existing(&direct).unwrap();
    assert!(store.read(|db| db.all::<Message>()).unwrap().len() >= 2 * NURSES);
    let stored: Vec<Report> = store.read(|db| db.all()).unwrap();
    let answers_of = |id| stored.iter().filter(|report| report.hospital == id).count();
    figures.wrongly_stored += (0..HOSPITALS).filter(|&n| answers_of(hospital_id(n)) != 1).count();
    admin.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)")).unwrap();
}

/// Each of these nurses is owed an email and a text. Also gives the coordinator's token.
fn region_with_nurses() -> (Region, Secret) {
    let region = Region::of(HOSPITALS);
    let token = region.act(|tx| {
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
        accounts::named(tx, "lead")
            .and_then(|lead| tokens::add(tx, lead.id, tokens::NewToken::default()))
    });
    (region, token)
}

/// Whether each was confirmed, and after how many milliseconds, connecting included.
fn answer_at_once(region: &Region, server: &Server) -> Vec<(bool, f64)> {
    let (together, address) = (&Barrier::new(HOSPITALS), server.address);
    thread::scope(|scope| {
        let nurse = |answer: String| {
            scope.spawn(move || {
                together.wait();
                let start = Instant::now();
                let reply = http::try_send(address, &answer);
                let is_confirmed = reply.is_some_and(|reply| reply.body.starts_with(b"Saved"));
                (is_confirmed, start.elapsed().as_secs_f64() * 1000.0)
            })
        };
        let nurses: Vec<_> = (0..HOSPITALS).map(|_| nurse(region.next_answer())).collect();
        nurses.into_iter().map(|nurse| nurse.join().unwrap()).collect()
    })
}
