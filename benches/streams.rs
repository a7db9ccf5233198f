//! One change reaching 10,000 open pages, beside nginx with nchan.

use std::process::ExitCode;

use chrono::Utc;

use crate::support::{
    crowd::{self, Crowd, SCREENS, Screen},
    figures::{Samples, Targets, compare},
    http::{self, Response},
    nginx::Nginx,
    region::Region,
};

/// Each has fresh servers, so that no stream gets memory that an earlier one freed.
const RUNS: usize = 3;
const CHANGES_A_RUN: i64 = 5;

pub type Pages = [(&'static str, Response); 12];

pub struct Figures {
    pub time: Samples,
    memory: Samples,
}

impl Default for Figures {
    fn default() -> Self {
        Self { time: Samples::of("ms"), memory: Samples::of("kB") }
    }
}

pub fn run() -> ExitCode {
    let (region, mut targets) = (Region::of(60).in_an_incident(), Targets::default());
    let (whole, patches) = pages_and_patches(&region);

    let [mut ours, mut peer] = [(); 2].map(|()| Figures::default());
    for _ in 0..RUNS {
        run_bayboard(&region, crowd::listeners(), &mut ours);
        run_nchan(&whole, crowd::listeners(), &mut peer);
    }
    let measure = "A new snapshot, until the last stream has the change";
    let ratio = compare(measure, ("Bayboard", &ours.time), ("nchan", &peer.time));
    targets.check("at most 1.0 times", ratio <= 1.0);
    compare("Memory for a stream", ("Bayboard", &ours.memory), ("nchan", &peer.memory));
    targets.check("at most 15 kB", ours.memory.median() <= 15.0);

    let [mut ours, mut peer, mut given_patches] = [(); 3].map(|()| Figures::default());
    for _ in 0..RUNS {
        run_bayboard(&region, crowd::crews(), &mut ours);
        run_nchan(&whole, crowd::crews(), &mut peer);
        run_nchan(&patches, crowd::crews(), &mut given_patches);
    }
    let measure = "A nurse's POST, until every screen holds its new page";
    let ratio = compare(measure, ("Bayboard", &ours.time), ("nchan and nginx", &peer.time));
    targets.check("at most 1.0 times", ratio <= 1.0);
    let measure = "The same, if nginx is given Bayboard's patches ready made";
    compare(measure, ("Bayboard", &ours.time), ("nchan and nginx", &given_patches.time));
    targets.exit_code()
}

/// Each public page whole, and as the patch that follows a nurse's answer.
pub fn pages_and_patches(region: &Region) -> (Pages, Pages) {
    let server = region.serve();
    let whole = crowd::public_pages().map(|page| (page, server.send(&http::get(page, ""))));
    server.send(&region.next_answer());
    let patches = whole
        .each_ref()
        .map(|(page, held)| (*page, server.send(&http::get(page, &held.as_held()))));
    (whole, patches)
}

fn run_bayboard(region: &Region, screens: Vec<Screen>, figures: &mut Figures) {
    let (server, fetches) = (region.serve(), screens[0].page.is_some());
    let at_rest = server.resident_bytes();
    let crowd = Crowd::gather(&[server.address], screens, region.version());
    for _ in 0..CHANGES_A_RUN {
        let (version, answer) = (region.version(), region.next_answer());
        let posted = Utc::now();
        server.send(&answer);
        let last = crowd.last_to_hold(version + 1);
        assert_eq!(crowd.all_had_news(), fetches);
        let start = if fetches { posted } else { last.event.now };
        figures.time.push((last.since - start).as_seconds_f64() * 1000.0);
    }
    figures.memory.push(kilobytes_each(server.resident_bytes() - at_rest));
}

pub fn run_nchan(pages: &Pages, screens: Vec<Screen>, figures: &mut Figures) {
    let nginx = Nginx::serving(pages);
    nginx.publish(1);
    let at_rest = nginx.resident_bytes();
    let crowd = Crowd::gather(&[nginx.address], screens, 1);
    for version in 2..2 + CHANGES_A_RUN {
        nginx.publish(version);
        let last = crowd.last_to_hold(version);
        figures.time.push((last.since - last.event.now).as_seconds_f64() * 1000.0);
    }
    figures.memory.push(kilobytes_each(nginx.resident_bytes() - at_rest));
}

fn kilobytes_each(bytes: f64) -> f64 {
    bytes / 1000.0 / SCREENS as f64
}
