use std::sync::{Arc, Mutex, PoisonError};

use serde::{Serialize, de::DeserializeOwned};

use super::{ActionError, ActionResult, Tx, remembered::Remembered, settle, sign_in, statuses};
use crate::{
    clock::Clock,
    policy::Policy,
    rules::{
        access::Actor,
        facts::{Entry, Facts, PolicyVersion, Receipt, Region},
    },
    store::{Db, Store, StoreError, Stored},
    values::{Digest, PolicyId, Secret, Span, Timestamp},
};

/// How far one instance's clock may lag another's without time running backwards in the record.
const CLOCK_SKEW: Span = Span::minutes(1);
const RECEIPTS_KEPT: Span = Span::days(7);

#[derive(Clone)]
pub struct App {
    pub store: Store,
    pub clock: Clock,
    parsed: Arc<Mutex<(Option<PolicyId>, Arc<Policy>)>>,
    remembered: Arc<Remembered>,
}

/// Makes a repeated request get the first one's answer, and do nothing.
pub struct Idempotency {
    pub key: String,
    pub request: Digest,
}

impl App {
    pub fn new(store: Store, clock: Clock) -> Self {
        let parsed = Arc::new(Mutex::new((None, Arc::new(Policy::defaults()))));
        Self { store, clock, parsed, remembered: Arc::default() }
    }

    /// Takes the region's lock, settles what has fallen due, acts, and numbers the change.
    pub fn write<T>(
        &self,
        actor: &Actor,
        act: impl FnOnce(&mut Tx) -> ActionResult<T>,
    ) -> ActionResult<T> {
        self.store.write(|db| self.run(db, actor, act)).map(logged)
    }

    /// As [`App::write`], sharing a commit with the writes that wait beside it.
    /// `act` runs again if that is rolled back, so it must change nothing outside the database.
    pub fn write_shared<T>(
        &self,
        actor: &Actor,
        act: impl Fn(&mut Tx) -> ActionResult<T>,
    ) -> ActionResult<T> {
        let act: &dyn Fn(&mut Tx) -> ActionResult<T> = &act;
        self.store.write_shared(|db| self.run(db, actor, act)).map(logged)
    }

    /// It is compiled once for each action, so all that they share is in other functions.
    fn run<T>(
        &self,
        db: &mut Db,
        actor: &Actor,
        act: impl FnOnce(&mut Tx) -> ActionResult<T>,
    ) -> ActionResult<(T, Vec<Entry>)> {
        let mut tx = self.begin(db, actor)?;
        let outcome = act(&mut tx)?;
        Ok((outcome, finish(tx)?))
    }

    fn begin<'a>(&self, db: &'a mut Db, actor: &Actor) -> ActionResult<Tx<'a>> {
        let region = db.region()?;
        let policy = self.policy(db, &region)?;
        let situation = db.situation(policy)?;
        let clock = self.clock.now();
        let now = if region.settled_at - clock < CLOCK_SKEW {
            clock.max(region.settled_at)
        } else {
            clock
        };
        let mut tx = Tx::new(db, region, situation, now);
        settle::catch_up(&mut tx)?;
        (tx.actor, tx.client) = (actor.clone(), actor.client.clone());
        Ok(tx)
    }

    /// As [`App::write_shared`], for a request that may be a repeat.
    pub fn write_once<T: Serialize + DeserializeOwned>(
        &self,
        actor: &Actor,
        once: Option<&Idempotency>,
        act: &dyn Fn(&mut Tx) -> ActionResult<T>,
    ) -> ActionResult<T> {
        self.write_shared(actor, |tx| {
            let Some(once) = once else { return act(tx) };
            let owner = (actor.account.map_or(0, |id| id.0), actor.station.map_or(0, |id| id.0));
            let id = Digest::of(format!("{}/{}/{}", owner.0, owner.1, once.key).as_bytes());
            match tx.db.find::<Receipt>(&id)? {
                Some(receipt) if receipt.request != once.request => Err(ActionError::invalid(
                    "Idempotency-Key",
                    "was already used for a different request",
                )),
                Some(receipt) => Ok(serde_json::from_str(&receipt.outcome)
                    .map_err(|error| StoreError::Corrupt(error.to_string()))?),
                None => {
                    let outcome = act(tx)?;
                    let kept = serde_json::json!(outcome).to_string();
                    tx.db.insert(&Receipt {
                        id,
                        request: once.request.clone(),
                        outcome: kept,
                        at: tx.now,
                    })?;
                    Ok(outcome)
                }
            }
        })
    }

    /// The timer's write. Screens change at `moment` even if all that happened is that a number grew stale.
    pub fn pass(&self, moment: Timestamp) -> ActionResult<()> {
        self.write(&Actor::system(), |tx| {
            tx.changed |= tx.region.settled_at < moment;
            Ok(())
        })
    }

    pub fn facts(&self) -> Stored<(Region, Facts)> {
        self.store.read(|db| {
            let region = db.region()?;
            let policy = self.policy(db, &region)?;
            let mut facts = db.facts(&region, policy)?;
            facts.ambulances = Some(self.remembered.ambulances(db, &region, &facts)?);
            Ok((region, facts))
        })
    }

    pub fn sweep(&self) -> Stored<()> {
        let now = self.clock.now();
        self.store.write(|db| {
            sign_in::forget_ended(db, now)?;
            db.sweep(now, now - RECEIPTS_KEPT)
        })?;
        self.store.empty_log()
    }

    /// Writes about that many bytes and removes them in the same commit, to learn whether saving works.
    pub fn try_saving(&self, bytes: usize) -> Stored<()> {
        // Random, because PostgreSQL would compress anything else.
        let mut outcome = String::new();
        while outcome.len() < bytes {
            outcome += Secret::random().expose();
        }
        let id = Secret::random().digest();
        let trial = Receipt { request: id.clone(), id, outcome, at: self.clock.now() };
        self.store.write(|db| db.insert(&trial).and_then(|()| db.delete::<Receipt>(&trial.id)))
    }

    pub fn policy(&self, db: &mut Db, region: &Region) -> Stored<Arc<Policy>> {
        let parsed = || self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        let (known, policy) = parsed().clone();
        let Some(id) = region.policy.filter(|&id| known != Some(id)) else { return Ok(policy) };
        let source =
            db.find::<PolicyVersion>(&id)?.map(|version| version.source).unwrap_or_default();
        let policy = Policy::parse("stored policy", &source)
            .map_err(|error| StoreError::Corrupt(error.to_string()))?;
        let policy = Arc::new(policy);
        // If a neighbor's new policy is rolled back, another will be given its id.
        if !db.has_uncommitted_changes() {
            *parsed() = (Some(id), policy.clone());
        }
        Ok(policy)
    }
}

fn finish(mut tx: Tx) -> ActionResult<Vec<Entry>> {
    if !tx.unmeasured.is_empty() {
        statuses::reconsider(&mut tx)?;
    }
    tx.commit()
}

/// Only after the commit, so that the server's log has nothing that was rolled back.
fn logged<T>((outcome, entries): (T, Vec<Entry>)) -> T {
    for Entry { id, topic, actor, address, summary, .. } in entries {
        let address = address.map(tracing::field::display);
        tracing::info!(target: "bayboard::audit", entry = id.0, %topic, actor, address, "{summary}");
    }
    outcome
}
