//! Transports, and an incident's patients read together with theirs.

use std::collections::BTreeMap;

use diesel::{
    prelude::*,
    sql_types::{Nullable, Text},
};

use super::{
    Db, StoreError, Stored,
    column::{Column, raws},
    desk::folded,
    schema::{loads, transports},
};
use crate::{
    rules::facts::{Load, PatientGroup, Situation, Transport, TransportState, Unit},
    values::{HospitalId, IncidentId, LoadId, Timestamp, TransportId},
};

diesel::allow_tables_to_appear_in_same_query!(loads, transports);
diesel::define_sql_function!(fn lower(text: Nullable<Text>) -> Nullable<Text>);

/// Well under what either database takes as the parameters of one statement.
const IDS_AT_ONCE: usize = 5000;

impl Db {
    /// The real transports to a hospital that are not accounted for, and have had news since then.
    /// Oldest first.
    pub fn live_transports_to(
        &mut self,
        hospital: &HospitalId,
        since: Timestamp,
    ) -> Stored<Vec<Transport>> {
        let there = transports::table.filter(transports::hospital.eq(hospital.raw()));
        let mut live: Vec<Transport> =
            self.rows(there.filter(transports::last_news_at.gt(since.raw())))?;
        live.sort_by_key(|transport| transport.id);
        Ok(live)
    }

    /// The desk's units' transports in that state which have had news since then. The latest news first.
    pub fn live_transports_in(
        &mut self,
        state: TransportState,
        since: Timestamp,
        limit: i64,
    ) -> Stored<Vec<Transport>> {
        use transports::{arrived_at, cleared_at, held_at, last_news_at, transferred_at};
        let live = transports::table
            .filter(last_news_at.gt(since.raw()))
            .filter(transports::unit.is_not_null())
            .filter(transports::feed.is_null().or(transports::from_desk))
            .into_boxed();
        let open = cleared_at.is_null().and(transferred_at.is_null());
        let found = match state {
            TransportState::OnTheWay => live.filter(open).filter(arrived_at.is_null()),
            TransportState::Arrived => {
                live.filter(open).filter(arrived_at.is_not_null()).filter(held_at.is_null())
            }
            TransportState::Held => live.filter(open).filter(held_at.is_not_null()),
            TransportState::Transferred => {
                live.filter(cleared_at.is_null()).filter(transferred_at.is_not_null())
            }
            TransportState::Clear => live.filter(cleared_at.is_not_null()),
        };
        self.rows(found.order(last_news_at.desc()).limit(limit))
    }

    /// The transports that these units are not yet clear of, and that have had news since then.
    pub fn live_transports_of(
        &mut self,
        units: &[Unit],
        since: Timestamp,
    ) -> Stored<Vec<Transport>> {
        let names = folded(units.iter().map(|unit| unit.name.as_str()));
        self.rows(
            transports::table
                .filter(transports::cleared_at.is_null())
                .filter(transports::last_news_at.gt(since.raw()))
                .filter(lower(transports::unit).eq_any(names)),
        )
    }

    /// The earliest news after that time, among the transports that are not accounted for.
    pub(super) fn oldest_transport_news(&mut self, since: Timestamp) -> Stored<Option<Timestamp>> {
        let live = transports::table.filter(transports::last_news_at.gt(since.raw()));
        let oldest: Option<Transport> = self.first_of(live.order(transports::last_news_at))?;
        Ok(oldest.and_then(|transport| transport.last_news_at))
    }

    /// Those that are not accounted for, and have had no news since then. The latest news first.
    /// One whose care was transferred needs no more.
    pub fn transports_never_closed(
        &mut self,
        since: Timestamp,
        skip: i64,
        limit: i64,
    ) -> Stored<Vec<Transport>> {
        let silent = transports::table.filter(transports::last_news_at.le(since.raw()));
        let silent = silent.filter(transports::transferred_at.is_null());
        let order = (transports::last_news_at.desc(), transports::id.desc());
        self.rows(silent.order(order).limit(limit).offset(skip))
    }

    /// The transports that a unit is not yet clear of, oldest first.
    pub fn open_transports_of(&mut self, unit: &str, drill: bool) -> Stored<Vec<Transport>> {
        let named = lower(transports::unit).eq(lower(Some(unit.to_owned())));
        let mut open: Vec<Transport> =
            self.rows(transports::table.filter(named).filter(transports::cleared_at.is_null()))?;
        open.retain(|transport| transport.drill == drill);
        open.sort_by_key(|transport| transport.id);
        Ok(open)
    }

    pub fn load(&mut self, id: LoadId) -> Stored<Option<Load>> {
        let group = self.find(&id)?;
        Ok(self.with_transports(group.into_iter().collect())?.pop())
    }

    /// The patients in these transports, but for withdrawn ones.
    pub fn loads_in(&mut self, ids: &[TransportId]) -> Stored<Vec<Load>> {
        let aboard = loads::table.filter(loads::transport.eq_any(raws(ids)));
        let groups = self.rows(aboard.filter(loads::withdrawn_at.is_null()))?;
        self.with_transports(groups)
    }

    /// Withdrawn ones too.
    pub fn loads_of_episode(&mut self, episode: IncidentId) -> Stored<Vec<Load>> {
        let groups = self.rows(loads::table.filter(loads::episode.eq(episode.raw())))?;
        self.with_transports(groups)
    }

    /// Withdrawn ones are left out.
    pub(super) fn loads_of_incident(&mut self, incident: IncidentId) -> Stored<Vec<Load>> {
        let own = loads::table.filter(loads::incident.eq(incident.raw()));
        let groups = self.rows(own.filter(loads::withdrawn_at.is_null()))?;
        self.with_transports(groups)
    }

    /// All whose triage tags are kept, withdrawn ones too.
    pub fn tagged_loads(&mut self) -> Stored<Vec<Load>> {
        let groups = self.rows(loads::table.filter(loads::tags.is_not_null()))?;
        self.with_transports(groups)
    }

    /// The patients of the running episodes, withdrawn ones too, and those still en route from a closed incident.
    pub fn current_loads(&mut self, situation: &Situation, now: Timestamp) -> Stored<Vec<Load>> {
        let since = now - situation.policy.forget_after;
        let en_route = transports::table
            .filter(transports::last_news_at.gt(since.raw()))
            .filter(transports::arrived_at.is_null());
        let aboard = loads::transport.eq_any(en_route.select(transports::id.nullable()));
        let groups =
            self.rows(loads::table.filter(aboard).filter(loads::withdrawn_at.is_null()))?;
        let mut current = self.with_transports(groups)?;
        for episode in [situation.episode(false), situation.episode(true)].into_iter().flatten() {
            current.extend(self.loads_of_episode(episode)?);
        }
        current.sort_by_key(|load| load.id);
        current.dedup_by_key(|load| load.id);
        Ok(current)
    }

    /// Oldest first.
    fn with_transports(&mut self, mut groups: Vec<PatientGroup>) -> Stored<Vec<Load>> {
        groups.sort_by_key(|group| group.id);
        let ids: Vec<_> = groups.iter().filter_map(|group| group.transport).collect();
        let mut found = BTreeMap::new();
        for some in ids.chunks(IDS_AT_ONCE) {
            let rows: Vec<Transport> =
                self.rows(transports::table.filter(transports::id.eq_any(raws(some))))?;
            found.extend(rows.into_iter().map(|transport| (transport.id, transport)));
        }
        let load = |group: PatientGroup| {
            let (id, transport) = (group.id, group.transport.and_then(|id| found.get(&id)));
            Load::of(group, transport)
                .ok_or_else(|| StoreError::Corrupt(format!("patients {id} have no hospital")))
        };
        groups.into_iter().map(load).collect()
    }
}
