//! Which hospitals have a screen open on this instance. The database joins the instances' lists.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use crate::{
    actions::App,
    rules::facts::{Presence, Sound},
    store::Stored,
    values::{HospitalId, Secret, Span, Timestamp},
};

const REWRITE_EVERY: Span = Span::seconds(10);
/// Long enough to miss two writes, and short enough that a dead instance's screens soon go.
const LASTS: Span = Span::seconds(35);

type Open = BTreeMap<(HospitalId, bool), usize>;

pub struct Screens {
    instance: String,
    open: Arc<Mutex<Open>>,
    written: Mutex<Option<(Timestamp, BTreeMap<HospitalId, bool>)>>,
}

/// Counts as connected until it is dropped.
pub struct Screen {
    open: Arc<Mutex<Open>>,
    key: (HospitalId, bool),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Screens {
    fn default() -> Self {
        Self {
            instance: Secret::random().digest().0,
            open: Arc::default(),
            written: Mutex::default(),
        }
    }
}

impl Screens {
    pub fn connect(&self, hospital: HospitalId, sound_armed: bool) -> Screen {
        let key = (hospital, sound_armed);
        *lock(&self.open).entry(key.clone()).or_default() += 1;
        Screen { open: self.open.clone(), key }
    }

    /// One batched write, if the list has changed or is about to run out.
    pub fn step(&self, app: &App) -> Stored<()> {
        // Armed sorts last, so a hospital counts as armed if any of its screens is.
        let hospitals: BTreeMap<_, _> =
            lock(&self.open).iter().filter(|(_, n)| **n > 0).map(|(key, _)| key.clone()).collect();
        let (now, mut written) = (app.clock.now(), lock(&self.written));
        let is_current = match &*written {
            Some((at, before)) => {
                *before == hospitals && (before.is_empty() || now - *at < REWRITE_EVERY)
            }
            None => hospitals.is_empty(),
        };
        if is_current {
            return Ok(());
        }
        let row = |(hospital, &sound_armed): (&HospitalId, &bool)| Presence {
            id: format!("{}/{hospital}", self.instance),
            instance: self.instance.clone(),
            hospital: hospital.clone(),
            sound: if sound_armed { Sound::On } else { Sound::Off },
            heard_at: now,
            expires_at: now + LASTS,
        };
        let rows: Vec<_> = hospitals.iter().map(row).collect();
        app.store.write(|db| db.replace_presence(&self.instance, &rows))?;
        *written = Some((now, hospitals));
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        lock(&self.open)
            .entry(self.key.clone())
            .and_modify(|count| *count = count.saturating_sub(1));
    }
}
