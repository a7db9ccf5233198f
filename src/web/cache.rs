//! The answers that are the same for everybody. Each is made once for each change, and kept by its address.

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock, PoisonError, RwLock},
};

use actix_http::Response;
use actix_web::{HttpMessage, web::Bytes};
use serde::Serialize;
use serde_json::json;

use super::{
    patch::{HELD, Lines, PATCH},
    prepared::Prepared,
    respond::HTML,
};
use crate::{
    live::{Beat, Snapshot},
    values::{Timestamp, Version},
};

/// With more than either, the other addresses are dropped. What is in demand is back after one request each.
const MOST_BYTES: usize = 16 << 20;
const MOST_ADDRESSES: usize = 1000;
/// An open page fetches itself each minute, so nobody is reading an address that is this old.
const MINUTES_KEPT: i64 = 3;
/// How many changes a reader can be behind, and still be sent a patch.
const PATCHED_FROM: usize = 12;

/// What an answer made from the snapshot depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Edition {
    version: Version,
    last_heard: [Option<Timestamp>; 3],
    minute: i64,
    is_live: bool,
}

impl Edition {
    pub fn of(snapshot: &Snapshot, beat: Beat) -> Self {
        Self {
            version: snapshot.version(),
            last_heard: snapshot.region.last_heard(),
            minute: beat.now.millis() / 60_000,
            is_live: beat.is_live(),
        }
    }
}

pub enum Content {
    Page(String),
    /// Of the API, with its content type.
    Data(&'static str, Bytes),
}

impl Content {
    pub fn json(answer: impl Serialize) -> Self {
        Self::Data("application/json", json!(answer).to_string().into())
    }
}

/// One address at one edition.
pub struct Entry {
    edition: Edition,
    whole: Prepared,
    cache_control: &'static str,
    /// Newest first, starting with this page itself.
    bases: Vec<Base>,
}

/// A page that a reader may hold.
struct Base {
    tag: String,
    lines: Arc<Lines>,
    /// Made when it is first asked for. `None` if much of the page has changed.
    patch: OnceLock<Option<Prepared>>,
}

impl Base {
    fn new(tag: &str, lines: Arc<Lines>) -> Self {
        Self { tag: tag.to_owned(), lines, patch: OnceLock::new() }
    }
}

impl Entry {
    fn new(edition: Edition, content: Content) -> Self {
        match content {
            Content::Page(html) => {
                let (lines, whole) = (Arc::new(Lines::of(&html)), Prepared::new(HTML, html));
                let bases = vec![Base::new(whole.tag(), lines)];
                Self { edition, whole, cache_control: "no-cache", bases }
            }
            Content::Data(content_type, body) => Self {
                edition,
                whole: Prepared::new(content_type, body),
                cache_control: "private, no-cache",
                bases: Vec::new(),
            },
        }
    }

    /// Patches are allowed for before they are made.
    fn size(&self) -> usize {
        let lines: usize = self.bases.iter().map(|base| base.lines.size()).sum();
        self.whole.size() + lines + self.bases.len() * self.largest_patch()
    }

    fn largest_patch(&self) -> usize {
        self.whole.size() / 4
    }

    pub fn respond(&self, request: &impl HttpMessage) -> Response<Bytes> {
        let held = request.headers().get(HELD);
        let base = held.and_then(|held| self.bases.iter().find(|base| *held == base.tag));
        match base.and_then(|base| base.patch.get_or_init(|| self.patch_from(base)).as_ref()) {
            Some(patch) => patch.respond(request, "no-store"),
            None => self.whole.respond(request, self.cache_control),
        }
    }

    fn patch_from(&self, base: &Base) -> Option<Prepared> {
        let pieces = base.lines.patch_to(str::from_utf8(self.whole.body()).ok()?);
        let patch = Prepared::new(PATCH, json!(pieces).to_string()).tagged_as(&self.whole);
        Some(patch).filter(|patch| patch.size() <= self.largest_patch())
    }
}

#[derive(Default)]
pub struct Cache(RwLock<HashMap<String, Arc<Entry>>>);

impl Cache {
    pub fn get(&self, address: &str, edition: Edition) -> Option<Arc<Entry>> {
        let entries = self.0.read().unwrap_or_else(PoisonError::into_inner);
        entries.get(address).filter(|entry| entry.edition == edition).cloned()
    }

    /// Two workers may both make it. That is quicker than one waiting for the other, with all its connections.
    pub fn get_or_make<E>(
        &self,
        address: &str,
        edition: Edition,
        make: impl FnOnce() -> Result<Content, E>,
    ) -> Result<Arc<Entry>, E> {
        match self.get(address, edition) {
            Some(entry) => Ok(entry),
            None => Ok(self.keep(address, Entry::new(edition, make()?))),
        }
    }

    fn keep(&self, address: &str, mut entry: Entry) -> Arc<Entry> {
        let mut entries = self.0.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(last) = entries.get(address) {
            if last.edition == entry.edition {
                return last.clone();
            }
            let earlier = last.bases.iter().take(PATCHED_FROM - 1);
            entry.bases.extend(earlier.map(|base| Base::new(&base.tag, base.lines.clone())));
        }
        let minute = entry.edition.minute;
        entries.retain(|other, kept| {
            other != address && (minute - kept.edition.minute).abs() <= MINUTES_KEPT
        });
        let others: usize = entries.iter().map(|(other, kept)| other.len() + kept.size()).sum();
        if entries.len() >= MOST_ADDRESSES || others + entry.size() > MOST_BYTES {
            entries.clear();
        }
        let entry = Arc::new(entry);
        entries.insert(address.to_owned(), entry.clone());
        entry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edition(version: i64, minute: i64) -> Edition {
        Edition { version: Version(version), last_heard: [None; 3], minute, is_live: true }
    }

    /// Whether it had to be made.
    fn is_made(cache: &Cache, address: &str, edition: Edition, size: usize) -> bool {
        let mut is_made = false;
        let make = || {
            is_made = true;
            Ok::<_, ()>(Content::Data("text/plain", vec![0; size].into()))
        };
        cache.get_or_make(address, edition, make).unwrap();
        is_made
    }

    #[test]
    fn each_address_is_made_once_for_each_edition() {
        let cache = Cache::default();
        let asked = [("/", 1), ("/wall", 1), ("/", 1), ("/", 2), ("/wall", 1)];
        let made = asked.map(|(address, version)| is_made(&cache, address, edition(version, 0), 1));
        assert_eq!(made, [true, true, false, true, false]);
    }

    #[test]
    fn any_number_of_addresses_takes_bounded_memory() {
        for (size, most) in [(1, MOST_ADDRESSES), (2 << 20, 8)] {
            let cache = Cache::default();
            for n in 0..most + 2 {
                is_made(&cache, &format!("/?n={n}"), edition(1, 0), size);
                assert!(cache.0.read().unwrap().len() <= most);
            }
        }
    }

    #[test]
    fn pages_that_grow_are_bounded_too() {
        let cache = Cache::default();
        for (version, size) in [(1, 1), (2, 2 << 20)] {
            for n in 0..10 {
                is_made(&cache, &format!("/?n={n}"), edition(version, 0), size);
            }
        }
        let kept: usize = cache.0.read().unwrap().values().map(|entry| entry.size()).sum();
        assert!(kept <= MOST_BYTES);
    }

    #[test]
    fn an_address_that_nobody_reads_is_dropped() {
        let cache = Cache::default();
        for (address, minute) in [("/old", 0), ("/wall", 1), ("/", MINUTES_KEPT + 1)] {
            is_made(&cache, address, edition(1, minute), 1);
        }
        assert_eq!(
            itertools::sorted(cache.0.read().unwrap().keys()).collect::<Vec<_>>(),
            ["/", "/wall"]
        );
    }
}
