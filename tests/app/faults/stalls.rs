//! Clients that hold connections open.

use super::rig::{Installation, Wire, eventually};
use crate::support::Backend;

const EVENTS: &str = "/api/v1/events";

#[test]
#[ignore = "slow: waits out the server's real time-outs"]
fn stalled_clients_are_cut_off_and_hold_up_nobody() {
    let region = Installation::on(Backend::Sqlite);
    let instance = region.serve();
    let (nurse, before) = (instance.signed_in("nurse"), instance.peak_megabytes());
    let mid_body = |path| {
        let mut wire = Wire::post(&instance, path, &["content-length: 60000"]);
        wire.send(&"a".repeat(50_000)).unwrap();
        wire
    };
    let mut stalled = Vec::new();
    for _ in 0..25 {
        stalled.push(Wire::sending(&instance, ""));
        stalled.push(Wire::sending(&instance, "GET / HTTP/1.1\r\nhost: bo"));
        stalled.extend(["/sign-in", "/api/v1/postings"].map(mid_body));
    }
    let _never_read: Vec<_> = (0..25).map(|_| Wire::get(&instance, EVENTS)).collect();

    instance.assert_takes_an_answer_from(&nurse);
    for mut wire in stalled {
        assert_eq!(wire.status(), 408);
        wire.await_close();
    }
    assert!(instance.peak_megabytes() < before + 100);
}

#[test]
fn the_limit_on_open_files_is_raised_and_strangers_cannot_use_it_up() {
    rlimit::increase_nofile_limit(4096).unwrap();
    let region = Installation::on(Backend::Sqlite);
    let instance = region.serve_after("ulimit -S -n 64 && ulimit -H -n 1000");
    let open_stream = || {
        let mut wire = Wire::get(&instance, EVENTS);
        (wire.status() == 200).then_some(wire)
    };
    let mut streams: Vec<_> = std::iter::from_fn(open_stream).take(1000).collect();
    assert_eq!(streams.len(), 750);
    assert_eq!(Wire::get(&instance, EVENTS).status(), 429);

    assert_eq!(instance.stranger().get("/").status, 200);
    assert!(instance.api.events("").unwrap().next().is_some());
    instance.assert_takes_an_answer_from(&instance.signed_in("nurse"));
    streams.pop();
    eventually("a closed stream's place is free", || open_stream().is_some());
}
