use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, PoisonError},
};

use crate::{
    actions::App,
    rules::{
        due,
        facts::{Facts, PublicFacts, Region},
    },
    store::Stored,
    values::{HospitalId, Timestamp, Version},
};

/// Everything current at one version. What it says never changes.
pub struct Snapshot {
    pub region: Region,
    pub facts: Facts,
    pub public: PublicFacts,
    /// Each is made when it is first asked for, and then shared by all who work at those hospitals.
    staff: Mutex<BTreeMap<BTreeSet<HospitalId>, Arc<Facts>>>,
    pub(super) next_change: Option<Timestamp>,
}

impl Snapshot {
    pub(super) fn read(app: &App) -> Stored<Arc<Self>> {
        let (region, facts) = app.facts()?;
        Ok(Arc::new(Self {
            public: PublicFacts::of(&facts),
            staff: Mutex::default(),
            next_change: due::next_change(&facts),
            region,
            facts,
        }))
    }

    pub fn version(&self) -> Version {
        self.region.version
    }

    pub fn for_staff_of(&self, hospitals: BTreeSet<HospitalId>) -> Arc<Facts> {
        let mut made = self.staff.lock().unwrap_or_else(PoisonError::into_inner);
        made.entry(hospitals)
            .or_insert_with_key(|hospitals| Arc::new(self.facts.for_staff_of(hospitals.clone())))
            .clone()
    }
}
