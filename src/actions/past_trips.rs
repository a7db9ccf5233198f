//! Importing past transports, a batch at a time so that nobody's answer waits for long.

use std::time::Duration;

use super::{ActionResult, App, Tx, codes};
use crate::{
    rules::{
        access::Actor,
        facts::{Import, Topic, Transport},
        past_trips::{self, Merged, PastTrip},
        same_trip::SAME_ARRIVAL,
    },
    store::{Db, Stored},
    values::{HospitalCode, ImportId, Period, Span, text::plural},
};

/// A batch reads every transport of its days, so it is held to a few days as well as to a number of rows.
const BATCH: (usize, Span) = (2000, Span::days(4));
/// Another process finds a SQLite lock free only by trying, which it does every 100 ms at worst.
const PAUSE: Duration = Duration::from_millis(110);
const ROWS_BETWEEN_PAUSES: usize = 4000;

/// In order of arrival.
pub struct Trips(Vec<PastTrip>);

impl Trips {
    pub fn new(mut trips: Vec<PastTrip>) -> Self {
        trips.sort_by_key(|trip| trip.arrived_at);
        Self(trips)
    }

    fn batches(&self) -> impl Iterator<Item = &[PastTrip]> {
        let mut rest = self.0.as_slice();
        std::iter::from_fn(move || {
            let until = rest.first()?.arrived_at + BATCH.1;
            let length = rest.partition_point(|trip| trip.arrived_at < until).min(BATCH.0);
            rest.split_off(..length)
        })
    }
}

/// What an import would do.
pub fn preview(db: &mut Db, trips: &Trips) -> Stored<Merged> {
    let mut all = Merged::default();
    for batch in trips.batches() {
        all += past_trips::merge(&mut known_around(db, batch)?, batch, "").0;
    }
    Ok(all)
}

/// Opens the record of an import, and lists the codes that its file used and no hospital has.
pub fn begin(
    tx: &mut Tx,
    trips: &Trips,
    unknown: &[(HospitalCode, Option<String>)],
) -> ActionResult<ImportId> {
    require_importer(tx)?;
    codes::note_unknown(tx, unknown)?;
    let (id, started_by, total) =
        (tx.db.next_id::<Import>()?, tx.actor.name.clone(), trips.0.len() as i64);
    tx.db.insert(&Import {
        id,
        started_by,
        updated_at: tx.now,
        total,
        added: 0,
        matched: 0,
        unchanged: 0,
    })?;
    Ok(id)
}

fn require_importer(tx: &Tx) -> ActionResult<()> {
    tx.require(tx.actor.may_import_transports(), "a coordinator or an administrator")
}

/// If it is cut short, what it has stored stays, and importing the file again does the rest.
pub fn import(
    app: &App,
    actor: &Actor,
    id: ImportId,
    trips: &Trips,
    mut progress: impl FnMut(&Import),
) -> ActionResult<Merged> {
    let (mut all, mut since_pause) = (Merged::default(), 0);
    for batch in trips.batches() {
        if since_pause >= ROWS_BETWEEN_PAUSES {
            std::thread::sleep(PAUSE);
            since_pause = 0;
        }
        let (merged, rows, import) = app.write(actor, |tx| store(tx, id, batch))?;
        progress(&import);
        all += merged;
        since_pause += rows;
    }
    Ok(all)
}

fn known_around(db: &mut Db, batch: &[PastTrip]) -> Stored<Vec<Transport>> {
    let Some((first, last)) = batch.first().zip(batch.last()) else { return Ok(Vec::new()) };
    let end = (last.arrived_at + SAME_ARRIVAL).just_after();
    let mut known =
        db.transports_arrived_in(Period { start: first.arrived_at - SAME_ARRIVAL, end })?;
    let keys: Vec<_> = batch.iter().filter_map(|trip| trip.key.as_ref()).collect();
    known.extend(db.transports_recorded_as(&keys)?);
    known.sort_by_key(|transport| transport.id);
    known.dedup_by_key(|transport| transport.id);
    Ok(known)
}

/// Also gives how many rows it handled.
fn store(tx: &mut Tx, id: ImportId, batch: &[PastTrip]) -> ActionResult<(Merged, usize, Import)> {
    require_importer(tx)?;
    let mut known = known_around(tx.db, batch)?;
    let was_live: Vec<_> = known.iter().map(|transport| transport.last_news_at.is_some()).collect();
    let (merged, touched) = past_trips::merge(&mut known, batch, &tx.actor.name);
    for place in touched {
        let transport = &mut known[place];
        if place < was_live.len() {
            tx.db.update(transport)?;
        } else {
            transport.id = tx.db.next_id::<Transport>()?;
            tx.db.insert(transport)?;
        }
        if was_live.get(place) == Some(&true) || transport.cleared_at > Some(tx.now - Span::days(1))
        {
            tx.ambulances_changed(None);
        }
    }
    if let Some((first, last)) =
        batch.first().zip(batch.last()).filter(|_| merged.added + merged.matched > 0)
    {
        let (from, to) = (tx.clock(first.arrived_at), tx.clock(last.arrived_at));
        let summary = format!(
            "Import {id}, {from} to {to}: {} added, {} updated",
            plural(merged.added, "transport"),
            merged.matched
        );
        tx.audit_only(tx.entry(Topic::Feed, summary))?;
    }
    let mut import: Import = tx.get("import", &id)?;
    import.added += merged.added as i64;
    import.matched += merged.matched as i64;
    import.unchanged += merged.unchanged as i64;
    import.updated_at = tx.now;
    tx.db.update(&import)?;
    Ok((merged, known.len(), import))
}
