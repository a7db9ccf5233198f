//! The main figures again, with two instances on one PostgreSQL. They have no targets, but no answer may be lost.

use std::process::ExitCode;

use bayboard::store::Db;
use chrono::Utc;
use url::Url;

use crate::{
    board, signed_in,
    streams::{self, Figures},
    support::{
        crowd::{self, Crowd},
        figures::{Bursts, Samples, Targets, compare},
        nginx::Nginx,
        postgres::{self, Database},
        region::Region,
        server::Server,
    },
};

const RUNS: usize = 3;
const CHANGES_A_RUN: usize = 5;

struct Pair {
    servers: [Server; 2],
    database: Database,
}

impl Pair {
    fn serving(region: &Region, postgres: &Url) -> Self {
        let database = Database::copy_of(region, postgres);
        Self { servers: [(); 2].map(|()| Server::on(database.url.as_str(), &[])), database }
    }

    fn version(&self) -> i64 {
        self.database.store.read(Db::region).unwrap().version.0
    }

    fn gather(&self, screens: Vec<crowd::Screen>) -> Crowd {
        Crowd::gather(
            &self.servers.each_ref().map(|server| server.address),
            screens,
            self.version(),
        )
    }
}

pub fn run() -> ExitCode {
    let Some(postgres) = postgres::server() else { return ExitCode::SUCCESS };
    let region = Region::of(60).in_an_incident();
    let (pages, _) = streams::pages_and_patches(&region);
    let pair = Pair::serving(&region, &postgres);
    let first = &pair.servers[0];

    let nginx = Nginx::serving(&[("/", first.board())]);
    println!("An instance at rest takes {:.1} MB", first.resident_bytes() / 1e6);
    board::race("GET / from one instance", "http", first.address, nginx.address);

    let [mut watched, mut idle] = ["ms"; 2].map(Samples::of);
    for _ in 0..RUNS {
        signed_in::answer(&region, first, &mut idle);
        let _crowd = pair.gather(signed_in::screens(&region));
        signed_in::answer(&region, first, &mut watched);
    }
    compare("A nurse's answer", ("300 screens", &watched), ("idle", &idle));

    let (mut ours, mut peer) = (Samples::of("ms"), Figures::default());
    for _ in 0..RUNS {
        let crowd = pair.gather(crowd::crews());
        for _ in 0..CHANGES_A_RUN {
            let (version, answer, posted) = (pair.version(), region.next_answer(), Utc::now());
            first.send(&answer);
            ours.push((crowd.last_to_hold(version + 1).since - posted).as_seconds_f64() * 1000.0);
            assert!(crowd.all_had_news());
        }
        drop(crowd);
        streams::run_nchan(&pages, crowd::crews(), &mut peer);
    }
    let measure = "A nurse's POST to one, until 10,000 screens on both hold it";
    compare(measure, ("Bayboard", &ours), ("nchan and nginx", &peer.time));
    drop(pair);

    let (mut targets, mut bursts) = (Targets::default(), Bursts::default());
    (0..RUNS).for_each(|_| answer_at_once(&postgres, &mut bursts));
    println!(
        "\n200 answers at once under that load\n  each {}\n  99%  {}",
        bursts.each, bursts.nearly_all
    );
    targets.check("no error, none lost or stored twice", bursts.faults == 0);
    targets.exit_code()
}

fn answer_at_once(postgres: &Url, bursts: &mut Bursts) {
    let region = Region::of(200).in_an_incident();
    let pair = Pair::serving(&region, postgres);
    let crowd = pair.gather(crowd::crews());
    let answers = region.answer_at_once(&pair.servers.each_ref().map(|server| server.address));
    crowd.last_to_hold(pair.version());
    bursts.push(answers, region.hospitals_without_exactly_one_answer(&pair.database.store));
}
