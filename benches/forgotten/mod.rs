//! A region where nobody closes anything, and one with thousands of live transports, beside a clean one.

mod clutter;

use std::process::ExitCode;

use crate::support::{
    figures::{Samples, Targets, compare},
    http,
    region::{Region, hospital_id},
    server::Server,
};
use clutter::{DUTIES, LIVE_TRIPS, ROUNDS, TRIPS};
use serde_json::{Value, json};

const HOSPITALS: usize = 40;
/// Each starts a new round, which every hospital but one then answers.
const PASSES: usize = 5;

pub fn run() -> ExitCode {
    let regions = [HOSPITALS; 3].map(Region::of);
    regions.iter().for_each(clutter::one_of_everything);
    let [clean, cluttered, busy] = regions.map(Region::in_an_incident);
    clutter::add_trips(&cluttered, TRIPS, 30 * 24 * 60);
    clutter::add_duties(&cluttered);
    clutter::add_rounds(&cluttered);
    clutter::add_trips(&busy, LIVE_TRIPS, 0);
    println!(
        "Cluttered: {TRIPS} forgotten trips and units, {DUTIES} open duties, {ROUNDS} open rounds"
    );
    println!("Busy: {LIVE_TRIPS} units en route");

    let mut trials = [clean, cluttered, busy].map(Trial::of);
    for pass in 0..=PASSES {
        for number in 0..HOSPITALS {
            trials.iter_mut().for_each(|trial| trial.take_turn(pass, number));
        }
        trials.iter().for_each(Trial::ask_again);
        // The clean region never has more than one round open.
        trials[0].post(&format!("/rounds/{}/close", pass + 1), json!({}));
    }

    let [clean, cluttered, busy] = &trials;
    let mut targets = Targets::default();
    for (index, (measure, base)) in clean.writes().into_iter().enumerate() {
        let ratio = compare(measure, ("cluttered", cluttered.writes()[index].1), ("clean", base));
        targets.check("at most 1.5 times", ratio <= 1.5);
    }
    compare(
        &format!("A hospital's one answer to all {ROUNDS} rounds, which it had left unanswered"),
        ("cluttered", &cluttered.overdue_answer),
        ("clean", &clean.overdue_answer),
    );
    for (index, (measure, base)) in clean.writes().into_iter().enumerate() {
        compare(measure, ("busy", busy.writes()[index].1), ("clean", base));
    }
    println!("\nThe Dispatch desk");
    for (name, trial) in [("clean", clean), ("cluttered", cluttered), ("busy", busy)] {
        println!("  {name:<18}{} kB, {}", trial.desk_bytes() / 1000, trial.desk);
    }
    let mut closing = Samples::of("ms");
    closing.time(|| cluttered.post("/incidents/1/close", json!({})));
    println!("\nClosing the incident with its {ROUNDS} rounds: {:.0} ms", closing.median());
    targets.exit_code()
}

struct Trial {
    server: Server,
    region: Region,
    headers: String,
    overdue_answer: Samples,
    answer: Samples,
    status: Samples,
    transport: Samples,
    desk: Samples,
}

impl Trial {
    fn of(region: Region) -> Self {
        let [overdue_answer, answer, status, transport, desk] = ["ms"; 5].map(Samples::of);
        let (headers, server) = (region.token_headers(), region.serve());
        Self { server, region, headers, overdue_answer, answer, status, transport, desk }
    }

    fn writes(&self) -> [(&str, &Samples); 3] {
        [
            ("A nurse's answer", &self.answer),
            ("Setting a status", &self.status),
            ("Sending a unit", &self.transport),
        ]
    }

    /// The server answers a write only when its snapshot has been rebuilt, so each time includes that.
    fn take_turn(&mut self, pass: usize, number: usize) {
        let answer = self.region.next_answer();
        // The first hospital stays silent throughout, so every round is always waiting for somebody.
        if number > 0 {
            let samples = if pass == 0 { &mut self.overdue_answer } else { &mut self.answer };
            samples.time(|| self.server.send(&answer));
        }
        if pass == 0 {
            return;
        }
        let hospital = hospital_id(number);
        let trip =
            json!({"unit": format!("Rescue {number}"), "hospital": hospital, "acknowledge": true});
        let request = self.request("/transports", trip);
        let trip = self.transport.time(|| self.server.send(&request));

        let status = json!({"status": "ed-diversion", "hospital": hospital, "reported_by": "Kim"});
        let request = self.request("/postings", status);
        let posting = self.status.time(|| self.server.send(&request));

        let [trip, posting] =
            [trip, posting].map(|sent| serde_json::from_slice::<Value>(&sent.body).unwrap());
        self.post(&format!("/postings/{}/clear", posting["id"]), json!({"reported_by": "Kim"}));
        self.post(&format!("/transports/{}/clear", trip["id"]), json!({}));
        if number.is_multiple_of(10) {
            let request = self.region.coordinators_request("/dispatch");
            self.desk.time(|| self.server.send(&request));
        }
    }

    fn ask_again(&self) {
        self.post("/rounds", json!({"poll": "mci", "incident": 1}));
    }

    /// Before compression.
    fn desk_bytes(&self) -> usize {
        let request = self.region.coordinators_request("/dispatch");
        self.server.send(&request.replace("accept-encoding: gzip\r\n", "")).body.len()
    }

    fn request(&self, path: &str, body: Value) -> String {
        http::post(&format!("/api/v1{path}"), &self.headers, &body.to_string())
    }

    fn post(&self, path: &str, body: Value) {
        self.server.send(&self.request(path, body));
    }
}
