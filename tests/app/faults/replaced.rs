//! The SQLite file goes from under a running server.

use std::{fs, io, path::Path};

use super::rig::{Installation, REPORTS, answer};
use crate::support::{Backend, assert_has, http};

/// `fault` is given the database, and a plain copy of it from before the server started.
fn refuses_answers_after(fault: impl FnOnce(&Path, &Path) -> io::Result<()>) {
    let region = Installation::on(Backend::Sqlite);
    let file = Path::new(&region.command.database.address);
    let copy = file.with_extension("copy");
    fs::copy(file, &copy).unwrap();
    let instance = region.serve();
    let nurse = instance.signed_in("nurse");
    instance.declare();
    let typed = nurse.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);
    let head = || http().head(format!("{}/healthz", instance.url)).call().unwrap().status();
    assert_eq!(head(), 200);

    fault(file, &copy).unwrap();
    let existed = file.exists();
    assert_eq!(head(), 503);
    let refused = typed.submit();
    assert_eq!((refused.status, refused.value_of("counts.minor").as_str()), (503, "8"));
    instance.api.post(REPORTS, answer(1)).problem(503);
    assert_has(nurse.get("/").text("#not-saving"), "deleted or replaced");
    assert_has(fs::read_to_string(&region.log).unwrap(), "deleted or replaced");
    assert_eq!(file.exists(), existed, "no empty database takes its place");
}

#[test]
fn the_file_is_deleted() {
    refuses_answers_after(|file, _| fs::remove_file(file));
}

#[test]
fn its_log_is_deleted() {
    refuses_answers_after(|file, _| fs::remove_file(file.with_extension("db-wal")));
}

#[test]
fn another_file_is_moved_into_its_place() {
    refuses_answers_after(|file, copy| fs::rename(copy, file));
}

#[test]
fn an_older_copy_is_written_over_it() {
    refuses_answers_after(|file, copy| fs::copy(copy, file).map(drop));
}
