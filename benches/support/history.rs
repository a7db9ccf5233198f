//! Ten years of history: rows that the real actions wrote, copied back through time by SQL.

use bayboard::actions::{reports, rounds, statuses};
use diesel::{
    connection::SimpleConnection,
    dsl::sql,
    prelude::*,
    sql_types::{BigInt, Text},
};
use serde_json::json;

use super::region::{Region, hospital_id, input};

const DAYS: usize = 3650;
/// Of postings, and of reports.
const ROWS_EACH: usize = 500_000;
/// One in ten of 15,000 transports a month.
const HOLDS: usize = 180_000;

/// Every hospital answers a poll, and goes on diversion and off again.
pub fn one_of_everything(region: &Region) {
    region.act(|tx| {
        let round = rounds::start(tx, input(json!({"poll": "havbed"})))?;
        for hospital in (0..region.hospitals).map(hospital_id) {
            let counts = json!({"adult-med-surg": 12, "adult-icu": 3, "ventilators": 5});
            let answer = json!({"poll": "havbed", "counts": counts, "reported_by": "Kim"});
            reports::report(tx, &hospital, input(answer))?;
            let status =
                json!({"status": "ed-diversion", "hospital": hospital, "reported_by": "Kim"});
            let posting = statuses::post(tx, input(status))?;
            statuses::clear(tx, posting.id, input(json!({"reported_by": "Kim"})))?;
        }
        rounds::close(tx, round.id)
    });
}

/// Multiplies what [`one_of_everything`] wrote, and says how many rows that makes.
pub fn multiply(region: &Region) -> String {
    let mut db = SqliteConnection::establish(region.database().to_str().unwrap()).unwrap();
    // The real postings lasted no time, and a report would leave them out.
    db.batch_execute(
        "PRAGMA cache_size = -500000; BEGIN;
         UPDATE postings SET starts_at = datetime(starts_at, '-1 hour')",
    )
    .unwrap();
    let often = ROWS_EACH / region.hospitals;
    let sizes = [
        ("postings", "true", often),
        ("reports", "true", often),
        ("journal", "reported_by IS NOT NULL", often),
        ("rounds", "true", DAYS),
        ("asks", "true", DAYS),
    ]
    .map(|(table, which, copies)| format!("{} {table}", copy(&mut db, table, which, copies, DAYS)));
    db.batch_execute("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    sizes.join(", ")
}

/// As [`multiply`], but only what a report reads, and so many times as much of it in the same ten years.
pub fn multiply_for_reports(region: &Region, times: f64) -> String {
    let mut db = SqliteConnection::establish(region.database().to_str().unwrap()).unwrap();
    // Postings short enough not to overlap, which would make them cheaper to add up.
    db.batch_execute(
        "PRAGMA synchronous = OFF; PRAGMA cache_size = -500000; BEGIN;
         UPDATE postings SET starts_at = datetime(starts_at, '-20 minutes');
         INSERT INTO transports (unit, hospital, sent_at, sent_by, held_at, cleared_at)
             SELECT 'Medic', id, datetime('now', '-1 hour'), 'Kim', datetime('now', '-40 minutes'), datetime('now')
             FROM hospitals",
    )
    .unwrap();
    let sizes = [
        ("postings", ROWS_EACH / region.hospitals),
        ("rounds", DAYS),
        ("asks", DAYS),
        ("transports", HOLDS / region.hospitals),
    ]
    .map(|(table, copies)| {
        format!("{} {table}", copy(&mut db, table, "true", (copies as f64 * times) as usize, DAYS))
    });
    db.batch_execute("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    sizes.join(", ")
}

/// Multiplies one partial report from each hospital, with its entry and its day.
pub fn multiply_feeds(region: &Region, days: usize, a_day: usize) -> String {
    let mut db = SqliteConnection::establish(region.database().to_str().unwrap()).unwrap();
    db.batch_execute(&format!(
        "PRAGMA synchronous = OFF; PRAGMA cache_size = -500000; BEGIN;
         WITH RECURSIVE earlier (days) AS (SELECT 1 UNION ALL SELECT days + 1 FROM earlier WHERE days < {days})
         INSERT INTO bed_days (id, hospital, poll, day, numbers)
             SELECT date('now', -days || ' days') || '/earlier/' || hospital, hospital, poll, day - days, numbers
             FROM earlier CROSS JOIN bed_days ORDER BY days DESC"
    ))
    .unwrap();
    let sizes = [("reports", "true"), ("journal", "topic = 'feed'")].map(|(table, which)| {
        format!("{} {table}", copy(&mut db, table, which, days * a_day, days))
    });
    db.batch_execute("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    sizes.join(", ")
}

/// Evenly over that many days, oldest first. Gives the size of the table.
fn copy(db: &mut SqliteConnection, table: &str, which: &str, copies: usize, days: usize) -> i64 {
    let columns = format!("SELECT name, type FROM pragma_table_info('{table}')");
    let columns: Vec<(String, String)> = sql::<(Text, Text)>(&columns).load(db).unwrap();
    let seconds_apart = days * 86_400 / copies;
    let values = columns.iter().map(|(name, kind)| match (name.as_str(), kind.as_str()) {
        ("id", _) => "NULL".to_owned(),
        ("round", _) => "round + copy".to_owned(),
        (_, "TIMESTAMP") => {
            format!(
                "datetime(unixepoch({name}) - ({copies} + 1 - copy) * {seconds_apart}, 'unixepoch')"
            )
        }
        _ => name.clone(),
    });
    let values = values.collect::<Vec<_>>().join(", ");
    db.batch_execute(&format!(
        "CREATE TEMP TABLE originals AS SELECT * FROM {table} WHERE {which};
         WITH RECURSIVE copies (copy) AS
             (SELECT 1 UNION ALL SELECT copy + 1 FROM copies WHERE copy < {copies})
         INSERT INTO {table} SELECT {values} FROM copies CROSS JOIN originals;
         DROP TABLE originals"
    ))
    .unwrap();
    sql::<BigInt>(&format!("SELECT count(*) FROM {table}")).get_result(db).unwrap()
}
