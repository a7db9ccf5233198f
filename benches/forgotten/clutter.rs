//! What nobody closed, at ten times the sizes that were once seen: rows that the real actions wrote, copied by SQL.

use bayboard::{
    actions::{statuses, transports},
    rules::facts::TransportState,
};
use diesel::{connection::SimpleConnection, dsl::sql, prelude::*, sql_types::Text};
use serde_json::json;

use crate::support::region::{Region, hospital_id, input};

pub const TRIPS: usize = 62_400;
pub const DUTIES: usize = 6_000;
pub const ROUNDS: usize = 1_000;
pub const LIVE_TRIPS: usize = 3_000;

/// One of each, to copy: a unit en route with a duty to warn it, and a held unit with its duty.
pub fn one_of_everything(region: &Region) {
    region.act(|tx| {
        let send = |unit| input(json!({"unit": unit, "hospital": hospital_id(1)}));
        transports::send(tx, send("Medic A"))?;
        let held = transports::send(tx, send("Medic B"))?;
        transports::advance(tx, held.id, TransportState::Held)?;
        let advisory = json!({
            "status": "advisory", "hospital": hospital_id(1),
            "reason": "EMS radio down", "reported_by": "Kim",
        });
        statuses::post(tx, input(advisory))
    });
}

/// Units en route to every hospital, each with its own name. Their last news was that long ago.
pub fn add_trips(region: &Region, count: usize, minutes_ago: usize) {
    let at =
        format!("datetime('now', '-{minutes_ago} minutes', '-' || (copy % 3600) || ' seconds')");
    let hospital = format!("'hospital-' || (copy % {})", region.hospitals);
    let name = "'Medic ' || copy";
    let unit = [
        ("name", name),
        ("name_key", "'medic ' || copy"),
        ("logged_on_at", &at),
        ("last_news_at", &at),
    ];
    copy(region, "units", "id = 1", count, &unit);
    let trip = [("unit", name), ("hospital", &hospital), ("sent_at", &at), ("last_news_at", &at)];
    copy(region, "transports", "id = 1", count, &trip);
}

/// A third each: warnings and holds that would lapse with their transports, and reports that never lapse.
pub fn add_duties(region: &Region) {
    let old = ("raised_at", "datetime('now', '-30 days')");
    let about_a_trip = [old, ("transport", "copy + 2")];
    copy(region, "duties", "id <= 2", DUTIES / 3, &about_a_trip);
    let hospital = format!("'hospital-' || (copy % {})", region.hospitals);
    let owed = [
        old,
        ("kind", "'state-report'"),
        ("owner", "CASE copy % 2 WHEN 0 THEN 'hospital' ELSE 'coordinator' END"),
        ("hospital", &hospital),
        ("transport", "NULL"),
        ("lapses", "FALSE"),
    ];
    copy(region, "duties", "id = 2", DUTIES / 3, &owed);
}

/// Repeats the incident's first round. Nobody has answered any of them, and all are still running.
pub fn add_rounds(region: &Region) {
    run(region, "UPDATE asks SET chase_at = due_at");
    copy(region, "rounds", "id = 1", ROUNDS - 1, &[("supersedes", "TRUE")]);
    copy(region, "asks", "round = 1", ROUNDS - 1, &[("round", "copy + 1")]);
    run(region, &format!("UPDATE rounds SET superseded_by = id + 1 WHERE id < {ROUNDS}"));
}

/// Copies some rows many times over, with other values in some columns. `copy` counts from 1.
fn copy(region: &Region, table: &str, which: &str, copies: usize, changes: &[(&str, &str)]) {
    let columns = format!("SELECT name FROM pragma_table_info('{table}')");
    let columns: Vec<String> = sql::<Text>(&columns).load(&mut connect(region)).unwrap();
    let values = columns.iter().map(|name| {
        let changed = [("id", "NULL")].iter().chain(changes).find(|(column, _)| column == name);
        changed.map_or(name.as_str(), |(_, value)| value)
    });
    let values = values.collect::<Vec<_>>().join(", ");
    run(
        region,
        &format!(
            "CREATE TEMP TABLE originals AS SELECT * FROM {table} WHERE {which};
             WITH RECURSIVE copies (copy) AS
                 (SELECT 1 UNION ALL SELECT copy + 1 FROM copies WHERE copy < {copies})
             INSERT INTO {table} SELECT {values} FROM copies CROSS JOIN originals"
        ),
    );
}

fn run(region: &Region, statements: &str) {
    connect(region)
        .batch_execute(&format!("{statements}; PRAGMA wal_checkpoint(TRUNCATE)"))
        .unwrap();
}

fn connect(region: &Region) -> SqliteConnection {
    SqliteConnection::establish(region.database().to_str().unwrap()).unwrap()
}
