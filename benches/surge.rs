//! 200 hospitals answer a poll at once while 10,000 screens follow, and while none does.

use std::process::ExitCode;

use crate::support::{
    crowd::{self, Crowd},
    figures::{Bursts, Targets, compare},
    region::Region,
};

const HOSPITALS: usize = 200;
const RUNS: usize = 5;

pub fn run() -> ExitCode {
    let [mut watched, mut unwatched] = [(); 2].map(|()| Bursts::default());
    for _ in 0..RUNS {
        for (is_watched, bursts) in [(true, &mut watched), (false, &mut unwatched)] {
            let region = Region::of(HOSPITALS).in_an_incident();
            let server = region.serve();
            let crowd = is_watched
                .then(|| Crowd::gather(&[server.address], crowd::crews(), region.version()));
            let answers = region.answer_at_once(&[server.address]);
            if let Some(crowd) = crowd {
                crowd.last_to_hold(region.version());
            }
            drop(server);
            bursts.push(answers, region.hospitals_without_exactly_one_answer(&region.app.store));
        }
    }

    let mut targets = Targets::default();
    let (ours, peer) = ("10,000 screens", "no screens");
    compare("An answer is confirmed", (ours, &watched.each), (peer, &unwatched.each));
    compare(
        "99% of a burst are confirmed",
        (ours, &watched.nearly_all),
        (peer, &unwatched.nearly_all),
    );
    targets.check("within 1 s, in every run", watched.nearly_all.percentile(100) <= 1000.0);
    targets.check("no error, none lost or stored twice", watched.faults + unwatched.faults == 0);
    targets.exit_code()
}
