//! PostgreSQL keeps a write waiting: behind a proxy that has stuck, or because it is busy.

use std::{
    fs,
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    thread,
};

use url::Url;

use super::rig::{Installation, REPORTS, answer, eventually};
use crate::support::{Backend, assert_has, assert_lacks};

/// Relays to the test's database. Once it has seen `trigger`, the connections that are open swallow
/// everything and are never closed, while new ones work.
fn proxy_that_sticks_at(trigger: &'static [u8], database: &str) -> String {
    let mut url: Url = database.parse().unwrap();
    let server = url.socket_addrs(|| Some(5432)).unwrap()[0];
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    url.set_host(Some("127.0.0.1")).unwrap();
    url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();
    let era = Arc::new(AtomicUsize::new(0));
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let (server, born) = (TcpStream::connect(server).unwrap(), era.load(SeqCst));
            for (from, to) in [(&client, &server), (&server, &client)] {
                let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                let (era, mut buffer) = (era.clone(), vec![0; 1 << 16]);
                to.set_nodelay(true).unwrap();
                thread::spawn(move || {
                    while let Ok(length @ 1..) = from.read(&mut buffer) {
                        if buffer[..length].windows(trigger.len()).any(|bytes| bytes == trigger) {
                            era.store(1, SeqCst);
                        }
                        if era.load(SeqCst) == born {
                            let _ = to.write_all(&buffer[..length]);
                        }
                    }
                });
            }
        }
    });
    url.into()
}

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn postgres_connections_that_stop_answering_in_mid_write_are_replaced() {
    let region = Installation::on(Backend::Postgres);
    let proxy = proxy_that_sticks_at(br#"INSERT INTO "reports""#, &region.command.database.address);
    let instance = region.serve_with(|server| {
        server.args(["--database", &proxy]);
    });
    instance.api.post(REPORTS, answer(1)).problem(503);
    // The lost connection held the region's lock.
    instance.api.write(REPORTS, answer(2));
    eventually("it is healthy", || instance.health() == 200);
    assert_eq!(instance.api.get(REPORTS).json["reports"].as_array().unwrap().len(), 1);
    assert_has(fs::read_to_string(&region.log).unwrap(), "stopped answering");
}

#[test]
#[ignore = "needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn postgres_is_given_time_for_a_statement_that_it_is_working_on() {
    let region = Installation::on(Backend::Postgres);
    let slow = "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(14); RETURN NEW; END';
        CREATE TRIGGER slow BEFORE INSERT ON reports FOR EACH ROW EXECUTE FUNCTION slow()";
    region.command.database.execute(slow).unwrap();
    region.serve().api.write(REPORTS, answer(1));
    assert_lacks(fs::read_to_string(&region.log).unwrap(), "stopped answering");
}
