//! Which units the desk shows, and the page that lists them all.

use std::collections::BTreeMap;

use askama::Template;

use super::units::UnitRow;
use crate::{
    actions::ActionResult,
    rules::facts::{Transport, TransportState, Unit},
    store::Db,
    urls::with_query,
    values::Timestamp,
    web::{
        forms::form_fields,
        paging::PageSize,
        respond::{Page, PageError},
        visit::Visit,
    },
};

/// Each state has room of its own, so that no number of other units hides one that is en route.
const ROOM_FOR: [(TransportState, PageSize); 4] = [
    (TransportState::OnTheWay, PageSize(100)),
    (TransportState::Held, PageSize(50)),
    (TransportState::Arrived, PageSize(50)),
    (TransportState::Transferred, PageSize(20)),
];
/// Besides those, the units with the latest news.
const MOST_RECENT: PageSize = PageSize(50);
const A_PAGE: PageSize = PageSize(50);

form_fields! {
    struct PageQuery { after }
}

/// The units that have had news within `forget_after`, by name.
pub struct DeskUnits {
    pub rows: Vec<UnitRow>,
    /// Whether any unit that is logged on is left out.
    pub has_more: bool,
    /// Whether any of those is on a live transport.
    pub hides_busy: bool,
}

struct Found {
    units: Vec<Unit>,
    transports: Vec<Transport>,
    has_more: bool,
    hides_busy: bool,
}

impl DeskUnits {
    pub async fn read(v: &Visit) -> Result<Self, PageError> {
        let since = v.now - v.policy().forget_after;
        let Found { units, mut transports, has_more, hides_busy } =
            v.read(move |db| find(db, since)).await?;
        transports.sort_by_key(|transport| transport.id);
        let by_unit: BTreeMap<_, _> =
            transports.iter().map(|each| (Unit::key(each.name()), each)).collect();
        let row = |unit: &Unit| UnitRow::of(v, unit, by_unit.get(&Unit::key(&unit.name)).copied());
        Ok(Self { rows: units.iter().map(row).collect(), has_more, hides_busy })
    }
}

fn find(db: &mut Db, since: Timestamp) -> ActionResult<Found> {
    let mut units = db.logged_on_units_by_news(MOST_RECENT.rows_to_read())?;
    let is_forgotten = |unit: &Unit| unit.last_news_at <= since;
    let has_forgotten = units.iter().any(is_forgotten);
    units.retain(|unit| !is_forgotten(unit));
    let is_crowded = MOST_RECENT.cut(&mut units).is_some();
    let mut hides_busy = false;
    if is_crowded {
        for (state, room) in ROOM_FOR {
            let mut busy = db.live_transports_in(state, since, room.rows_to_read())?;
            hides_busy |= room.cut(&mut busy).is_some();
            units.extend(db.logged_on_units_named(busy.iter().map(Transport::name))?);
        }
    }
    units.sort_by_cached_key(|unit| (Unit::key(&unit.name), unit.id));
    units.dedup_by_key(|unit| unit.id);
    let transports = db.live_transports_of(&units, since)?;
    Ok(Found { units, transports, has_more: has_forgotten || is_crowded, hides_busy })
}

#[derive(Template)]
#[template(path = "units.html")]
struct UnitsPage<'a> {
    v: &'a Visit,
    rows: Vec<UnitRow>,
    next: Option<String>,
}

/// Every unit that is logged on, however long ago, with any transport that it is not clear of.
pub async fn show_all(visit: Visit) -> Page {
    let v = &visit;
    v.region_reader()?;
    // PostgreSQL refuses a NUL in text, and no name has one.
    let after = PageQuery::of(&v.query()).after.text().replace('\0', "");
    let read = move |db: &mut Db| {
        let mut units = db.logged_on_units_by_name(after, A_PAGE.rows_to_read())?;
        let last = A_PAGE.cut(&mut units).map(|unit| unit.name_key.clone());
        let with_transport =
            |unit: Unit| Ok((db.open_transports_of(&unit.name, false)?.pop(), unit));
        Ok((units.into_iter().map(with_transport).collect::<ActionResult<Vec<_>>>()?, last))
    };
    let (units, last) = v.read(read).await?;
    v.render(UnitsPage {
        v,
        rows: units.iter().map(|(trip, unit)| UnitRow::of(v, unit, trip.as_ref())).collect(),
        next: last.map(|last| v.url(with_query(v.path(), [(PageQuery::after, last)]))),
    })
}
