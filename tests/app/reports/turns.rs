//! Which reports wait for which.

use std::thread;

use diesel::{connection::SimpleConnection, dsl::sql, prelude::*, sql_types::BigInt};

use super::Desk;
use crate::support::{Backend, assert_has};

#[test]
#[ignore = "needs PostgreSQL, to hold long reports at a lock; set BAYBOARD_TEST_POSTGRES"]
fn an_open_incidents_report_does_not_wait_behind_long_ones() {
    let desk = Desk::open(Backend::Postgres);
    let incident = desk.declare("Ferry", "small", false);
    let (reader, others) = (desk.reader(), [(); 3].map(|()| desk.reader()));
    let mut db = PgConnection::establish(&desk.region.database.address).unwrap();
    // Only the long reports read this table.
    db.batch_execute("BEGIN; LOCK TABLE reach_days").unwrap();
    let stuck = |db: &mut PgConnection| -> i64 {
        let query = "SELECT count(*) FROM pg_locks WHERE NOT granted AND database =
            (SELECT oid FROM pg_database WHERE datname = current_database())";
        sql::<BigInt>(query).get_result(db).unwrap()
    };

    let long = others.map(|other| thread::spawn(move || other.get("/reports").status));
    while stuck(&mut db) < 2 {
        assert!(!long.iter().any(|report| report.is_finished()));
    }
    assert_has(reader.get(&format!("/reports/incidents/{incident}")).text("h1"), "Ferry");
    assert_eq!(stuck(&mut db), 2);

    db.batch_execute("COMMIT").unwrap();
    assert_eq!(long.map(|report| report.join().unwrap()), [200; 3]);
}
