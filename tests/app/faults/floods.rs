//! Too many requests, and requests that are too large.

use std::{
    io::{Cursor, Write},
    thread,
    time::Duration,
};

use zip::{ZipWriter, write::SimpleFileOptions};

use super::rig::{Installation, Instance, Wire};
use crate::{
    settings::upload,
    support::{Backend, PASSWORD, assert_has},
};

/// Room for a few passwords being checked, at 19 MB each, and far less than any of these floods would take.
const MOST_GROWTH_MB: u64 = 150;
const WRONG_PASSWORD: &str = "username=nurse&password=not+the+right+password";

#[track_caller]
fn assert_memory_is_bounded(instance: &Instance, before: u64) {
    let peak = instance.peak_megabytes();
    assert!(peak < before + MOST_GROWTH_MB, "memory grew from {before} MB to {peak} MB");
}

fn behind_a_proxy(region: &Installation) -> Instance {
    region.serve_with(|server| {
        server.args(["--trusted-proxy", "127.0.0.1"]);
    })
}

/// The head of a sign-in, from an address of its own so that no throttle refuses it early.
fn begin_sign_in(instance: &Instance, stranger: u8) -> Wire {
    let length = format!("content-length: {}", WRONG_PASSWORD.len());
    Wire::post(instance, "/sign-in", &[&length, &format!("x-forwarded-for: 192.0.2.{stranger}")])
}

#[test]
fn a_flood_of_sign_ins_is_turned_away_while_a_nurse_signs_in_and_answers() {
    let region = Installation::on(Backend::Sqlite);
    let instance = behind_a_proxy(&region);
    let (nurse, before) = (instance.signed_in("nurse"), instance.peak_megabytes());
    nurse.get("/account").press("Sign out");

    // Every head first, so that the passwords arrive together however slowly connections are made.
    let mut flood: Vec<_> = (0..200).map(|stranger| begin_sign_in(&instance, stranger)).collect();
    flood.iter_mut().for_each(|wire| wire.send(WRONG_PASSWORD).unwrap());
    assert_eq!(nurse.sign_in("nurse", PASSWORD).path, "/my-hospital?offer=shift");
    instance.assert_takes_an_answer_from(&nurse);

    let statuses: Vec<_> = flood.iter_mut().map(Wire::status).collect();
    assert!(statuses.iter().all(|status| [403, 429].contains(status)), "{statuses:?}");
    assert!(statuses.contains(&429));
    assert_memory_is_bounded(&instance, before);
}

#[test]
fn sign_ins_that_hang_up_are_still_checked_one_at_a_time() {
    let region = Installation::on(Backend::Sqlite);
    let instance = behind_a_proxy(&region);
    let (nurse, before) = (instance.signed_in("nurse"), instance.peak_megabytes());
    for stranger in 0..250 {
        let mut impatient = begin_sign_in(&instance, stranger);
        impatient.send(WRONG_PASSWORD).unwrap();
        // Long enough for the check to begin, and too short for it to end.
        thread::sleep(Duration::from_millis(3));
    }
    instance.assert_takes_an_answer_from(&nurse);
    assert_memory_is_bounded(&instance, before);
}

#[test]
fn bodies_past_the_limit_are_refused_unread() {
    let region = Installation::on(Backend::Sqlite);
    let instance = region.serve();
    let (nurse, before) = (instance.signed_in("nurse"), instance.peak_megabytes());
    let megabyte = format!("100000\r\n{}\r\n", "a".repeat(1 << 20));
    for path in ["/sign-in", "/api/v1/postings"] {
        assert_eq!(Wire::post(&instance, path, &["content-length: 65537"]).status(), 413);

        let undeclared = || Wire::post(&instance, path, &["transfer-encoding: chunked"]);
        let mut just_over = undeclared();
        just_over.send(&format!("10001\r\n{}\r\n0\r\n\r\n", "a".repeat(0x10001))).unwrap();
        assert_eq!(just_over.status(), 413);

        // The server may hang up or discard the rest, but must not keep it.
        let mut endless = undeclared();
        let _ = (0..2 * MOST_GROWTH_MB).try_for_each(|_| endless.send(&megabyte));
    }
    instance.assert_takes_an_answer_from(&nurse);
    assert_memory_is_bounded(&instance, before);
}

/// A small file that unpacks to a gigabyte.
fn swelling_workbook() -> Vec<u8> {
    let mut one_part = ZipWriter::new(Cursor::new(Vec::new()));
    one_part.start_file("part", SimpleFileOptions::default()).unwrap();
    one_part.write_all(&vec![b' '; 4 << 20]).unwrap();
    let mut one_part = one_part.finish_into_readable().unwrap();
    let mut workbook = ZipWriter::new(Cursor::new(Vec::new()));
    for sheet in 1..=256 {
        let name = format!("xl/worksheets/sheet{sheet}.xml");
        workbook.raw_copy_file_rename(one_part.by_index(0).unwrap(), name).unwrap();
    }
    workbook.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_that_unpacks_hugely_is_refused_while_a_nurse_answers() {
    let region = Installation::on(Backend::Sqlite);
    region.command.ok("users add admin --role admin --password-stdin");
    let instance = region.serve();
    let (admin, nurse) = (instance.signed_in("admin"), instance.signed_in("nurse"));
    let (workbook, before) = (swelling_workbook(), instance.peak_megabytes());
    let uploading =
        thread::spawn(move || upload(&admin, "/settings/roster", &[], workbook).error_for("file"));
    instance.assert_takes_an_answer_from(&nurse);
    assert_has(uploading.join().unwrap(), "unpacks to more than 200 MB");
    assert_memory_is_bounded(&instance, before);
}
