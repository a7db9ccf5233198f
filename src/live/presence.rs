//! The hospital screens that this instance has heard from. The database joins the instances' lists.
//!
//! Only a heartbeat from a page's script counts: a frozen or sleeping page keeps its connection open.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::{
    actions::App,
    rules::facts::{Presence, Sound},
    store::Stored,
    values::{Digest, HospitalId, PresenceId, Secret, Span, Timestamp},
};

const REWRITE_EVERY: Span = Span::seconds(10);
/// Time for the next page to load, so that following a link does not look like a lost screen.
const BETWEEN_PAGES: Span = Span::seconds(5);
/// Bounds the memory that one hospital's sign-ins can take.
const MOST_AT_A_HOSPITAL: usize = 500;

/// What a page says of itself.
pub struct Heartbeat {
    /// Of a random name that the page chose when it loaded.
    pub screen: Digest,
    /// Counts up, because heartbeats can overtake each other.
    pub number: u64,
    pub sound: Sound,
    /// The page is being closed, left or frozen.
    pub is_leaving: bool,
}

struct Screen {
    hospitals: BTreeSet<HospitalId>,
    number: u64,
    sound: Sound,
    heard_at: Timestamp,
    lapses_at: Timestamp,
}

/// Each hospital's best sound, which is `None` once its screens have gone, and when that was heard.
type Summary = BTreeMap<HospitalId, (Option<Sound>, Timestamp)>;

pub struct Screens {
    instance: String,
    open: Mutex<HashMap<Digest, Screen>>,
    written: Mutex<Option<(Timestamp, Summary)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Screens {
    fn default() -> Self {
        Self {
            instance: Secret::random().digest().0,
            open: Mutex::default(),
            written: Mutex::default(),
        }
    }
}

impl Screens {
    pub fn hear(&self, heartbeat: Heartbeat, hospitals: BTreeSet<HospitalId>, now: Timestamp) {
        let Heartbeat { screen, number, sound, is_leaving } = heartbeat;
        let mut open = lock(&self.open);
        let is_wanted = match open.get(&screen) {
            Some(known) => known.number < number,
            None => {
                let alongside = open.values().filter(|s| !s.hospitals.is_disjoint(&hospitals));
                alongside.count() < MOST_AT_A_HOSPITAL
            }
        };
        if is_wanted {
            let lapses_at = now + if is_leaving { BETWEEN_PAGES } else { Presence::LASTS };
            open.insert(screen, Screen { hospitals, number, sound, heard_at: now, lapses_at });
        }
    }

    /// For a page that has been signed out.
    pub fn forget(&self, screen: &Digest) {
        lock(&self.open).remove(screen);
    }

    /// One batched write, if a hospital's sound has changed or its last heartbeat needs bringing up to date.
    pub fn step(&self, app: &App) -> Stored<()> {
        let (now, mut written) = (app.clock.now(), lock(&self.written));
        let (written_at, before) = written.clone().unwrap_or((now, Summary::new()));
        let summary = self.summary(&before, now);
        let sounds = |summary: &Summary| -> Vec<_> {
            summary.iter().map(|(id, (sound, _))| (id.clone(), *sound)).collect()
        };
        let is_recent = (written_at..written_at + REWRITE_EVERY).contains(&now);
        if summary == before || is_recent && sounds(&summary) == sounds(&before) {
            return Ok(());
        }
        let rows = summary.iter().map(|(hospital, &(sound, heard_at))| Presence {
            id: PresenceId::new(&self.instance, hospital),
            instance: self.instance.clone(),
            hospital: hospital.clone(),
            sound: sound.unwrap_or(Sound::Off),
            heard_at,
            expires_at: heard_at + Presence::REMEMBERED,
        });
        let rows: Vec<_> = rows.collect();
        app.store.write(|db| db.replace_presence(&self.instance, &rows))?;
        *written = Some((now, summary));
        Ok(())
    }

    fn summary(&self, before: &Summary, now: Timestamp) -> Summary {
        let remembered = before.iter().filter(|(_, (_, at))| now - *at <= Presence::REMEMBERED);
        let mut summary: Summary =
            remembered.map(|(id, &(_, heard_at))| (id.clone(), (None, heard_at))).collect();
        let mut open = lock(&self.open);
        for screen in open.values() {
            let heard = ((now <= screen.lapses_at).then_some(screen.sound), screen.heard_at);
            for hospital in &screen.hospitals {
                let best = summary.entry(hospital.clone()).or_insert(heard);
                *best = heard.max(*best);
            }
        }
        open.retain(|_, screen| now <= screen.lapses_at);
        summary
    }
}
