//! A crew's first visit to the large demo in Chromium, on a phone with one bar, and each change after it.

use std::{process::ExitCode, thread, time::Duration};

use crate::{
    driver::{Browser, PHONE},
    support::{
        figures::{Samples, Targets, compare},
        http,
        relay::{Link, Relay},
        server::{Server, bayboard},
    },
};

const ROUND_TRIP: Duration = Duration::from_millis(400);
const RUNS: usize = 3;
const CHANGES: usize = 4;
/// Time for the page to renew its offline copy, which is part of what a change costs.
const SETTLING: Duration = Duration::from_secs(5);

/// The later of the first paint and the last byte of the page.
const READABLE: &str = "const [paint] = performance.getEntriesByName('first-contentful-paint');
    return Math.max(paint.startTime, performance.getEntriesByType('navigation')[0].responseEnd)";
const VERSION: &str = "document.getElementById('banners').dataset.version";

pub fn run() -> ExitCode {
    let server = Server::start(bayboard("unused").args(["demo", "--large"]));
    let link = |handshakes: u32| Link {
        round_trip: ROUND_TRIP,
        handshake: ROUND_TRIP * handshakes,
        bits_a_second: Some(400_000),
    };
    let mut targets = Targets::default();
    for (measure, handshakes) in
        [("Statuses are readable", 1), ("The same, connecting as slowly as TLS", 2)]
    {
        let [mut ours, mut peer] = ["ms"; 2].map(Samples::of);
        for _ in 0..RUNS {
            let relay = Relay::start(server.address, link(handshakes));
            peer.time(|| http::send(relay.address, &http::get("/", "")));
            let phone = Browser::chromium(&format!("http://{}", relay.address), PHONE);
            phone.go("/").sees("#rows", "Open");
            ours.push(phone.run(READABLE).as_f64().unwrap());
        }
        compare(measure, ("Chromium", &ours), ("the HTML alone", &peer));
        // The relay has no HTTP/2, which real TLS would bring, so the second figure is only a bound.
        if handshakes == 1 {
            targets.check("within 2 s", ours.median() <= 2000.0);
        }
    }

    let relay = Relay::start(server.address, link(1));
    let phone = Browser::chromium(&format!("http://{}", relay.address), PHONE);
    for page in ["/", "/destinations?stemi=true"] {
        let [mut ours, mut whole] = ["kB"; 2].map(Samples::of);
        phone.go(page).sees("#pulse.live", "Live");
        phone.until("return navigator.serviceWorker.controller !== null");
        let mut before = after_the_next_change(&phone, &relay);
        for _ in 0..CHANGES {
            let after = after_the_next_change(&phone, &relay);
            ours.push((after - std::mem::replace(&mut before, after)) as f64 / 1000.0);
            whole.push(server.send(&http::get(page, "")).body.len() as f64 / 1000.0);
        }
        compare(&format!("A change to {page}"), ("all traffic", &ours), ("the whole page", &whole));
        targets.check("at most 8 kB", ours.percentile(100) <= 8.0);
    }
    targets.exit_code()
}

/// The bytes that have crossed the link by then. The demo makes the changes.
fn after_the_next_change(phone: &Browser, relay: &Relay) -> usize {
    let shown = phone.run(&format!("return {VERSION}"));
    phone.until(&format!("return {VERSION} !== {shown}"));
    thread::sleep(SETTLING);
    relay.bytes()
}
