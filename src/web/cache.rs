//! Answers that are rendered and compressed once, and then served from memory.

use std::{
    collections::HashMap,
    io::Write,
    sync::{
        Arc, PoisonError, RwLock,
        atomic::{AtomicUsize, Ordering},
    },
};

use actix_web::{
    HttpMessage, HttpRequest, HttpResponse,
    http::header::{
        self, AcceptEncoding, Encoding, EntityTag, HeaderValue, IfNoneMatch, Preference, Quality,
    },
    web::Bytes,
};
use flate2::{Compression, write::GzEncoder};

use crate::values::{Digest, Timestamp, Version};

pub struct Prepared {
    content_type: HeaderValue,
    plain: Bytes,
    gzipped: Option<Bytes>,
    tag: EntityTag,
    /// The tag as it is sent, written out once.
    etag: HeaderValue,
}

pub fn gzip(bytes: &[u8], level: Compression) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), level);
    encoder.write_all(bytes).and_then(|()| encoder.finish()).ok().map(Bytes::from)
}

pub fn accepts_gzip(request: &HttpRequest) -> bool {
    let gzip = Preference::Specific(Encoding::gzip());
    let accepted = request.get_header::<AcceptEncoding>();
    accepted.is_some_and(|list| {
        list.iter().any(|each| each.item == gzip && each.quality > Quality::ZERO)
    })
}

impl Prepared {
    pub fn new(content_type: &str, body: impl Into<Bytes>) -> Self {
        let plain = body.into();
        let header =
            |text: &str| HeaderValue::from_str(text).unwrap_or(HeaderValue::from_static(""));
        let tag = EntityTag::new_strong(Digest::of(&plain).0[..22].to_owned());
        Self {
            content_type: header(content_type),
            etag: header(&tag.to_string()),
            tag,
            gzipped: gzip(&plain, Compression::default()),
            plain,
        }
    }

    fn size(&self) -> usize {
        self.plain.len() + self.gzipped.as_ref().map_or(0, Bytes::len)
    }

    pub fn respond(&self, request: &HttpRequest, cache_control: &'static str) -> HttpResponse {
        let unchanged = request.get_header().is_some_and(|held| match held {
            IfNoneMatch::Any => true,
            IfNoneMatch::Items(tags) => tags.iter().any(|tag| tag.weak_eq(&self.tag)),
        });
        let mut response = if unchanged { HttpResponse::NotModified() } else { HttpResponse::Ok() };
        response
            .insert_header((header::ETAG, self.etag.clone()))
            .insert_header((header::CACHE_CONTROL, HeaderValue::from_static(cache_control)))
            .insert_header((header::VARY, HeaderValue::from_static("accept-encoding, cookie")));
        if unchanged {
            return response.finish();
        }
        response.insert_header((header::CONTENT_TYPE, self.content_type.clone()));
        match self.gzipped.as_ref().filter(|_| accepts_gzip(request)) {
            Some(gzipped) => response
                .insert_header((header::CONTENT_ENCODING, HeaderValue::from_static("gzip")))
                .body(gzipped.clone()),
            None => response.body(self.plain.clone()),
        }
    }
}

/// What an answer made from the snapshot depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Edition {
    pub version: Version,
    pub last_heard: [Option<Timestamp>; 3],
    pub minute: i64,
    pub is_live: bool,
}

/// With more than either, everything is dropped. What is in demand is back after one request each.
const MOST_BYTES: usize = 16 << 20;
const MOST_ADDRESSES: usize = 1000;

type Slot = RwLock<Option<(Edition, Arc<Prepared>)>>;

/// The answers that are the same for everybody, by address.
#[derive(Default)]
pub struct Cached {
    slots: RwLock<HashMap<String, Arc<Slot>>>,
    bytes: AtomicUsize,
}

impl Cached {
    /// Those who ask at once share one making, and hold up nobody who wants another address.
    pub fn get<E>(
        &self,
        address: &str,
        edition: Edition,
        make: impl FnOnce() -> Result<Prepared, E>,
    ) -> Result<Arc<Prepared>, E> {
        let matching = |held: &Option<(Edition, Arc<Prepared>)>| {
            held.as_ref().filter(|(held, _)| *held == edition).map(|(_, prepared)| prepared.clone())
        };
        let slot = self.slot(address);
        if let Some(prepared) = matching(&slot.read().unwrap_or_else(PoisonError::into_inner)) {
            return Ok(prepared);
        }
        let mut held = slot.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(prepared) = matching(&held) {
            return Ok(prepared);
        }
        let prepared = Arc::new(make()?);
        let replaced = held.replace((edition, prepared.clone())).map_or(0, |(_, old)| old.size());
        self.bytes.fetch_add(prepared.size().saturating_sub(replaced), Ordering::Relaxed);
        Ok(prepared)
    }

    fn slot(&self, address: &str) -> Arc<Slot> {
        if let Some(slot) = self.slots.read().unwrap_or_else(PoisonError::into_inner).get(address) {
            return slot.clone();
        }
        let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
        if slots.len() >= MOST_ADDRESSES || self.bytes.load(Ordering::Relaxed) > MOST_BYTES {
            slots.clear();
            self.bytes.store(0, Ordering::Relaxed);
        }
        self.bytes.fetch_add(address.len(), Ordering::Relaxed);
        slots.entry(address.to_owned()).or_default().clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether it had to be made.
    fn is_made(cache: &Cached, address: &str, version: i64, size: usize) -> bool {
        let edition =
            Edition { version: Version(version), last_heard: [None; 3], minute: 0, is_live: true };
        let mut is_made = false;
        let make = || {
            is_made = true;
            let plain = Bytes::from(vec![0; size]);
            Ok::<_, ()>(Prepared { plain, ..Prepared::new("text/plain", "") })
        };
        cache.get(address, edition, make).unwrap();
        is_made
    }

    #[test]
    fn each_address_is_made_once_for_each_edition() {
        let cache = Cached::default();
        let asked = [("/", 1), ("/wall", 1), ("/", 1), ("/", 2), ("/wall", 1)];
        let made = asked.map(|(address, version)| is_made(&cache, address, version, 1));
        assert_eq!(made, [true, true, false, true, false]);
    }

    #[test]
    fn any_number_of_addresses_takes_bounded_memory() {
        for (size, most) in [(1, MOST_ADDRESSES), (1 << 20, 17)] {
            let cache = Cached::default();
            for n in 0..3 * most {
                is_made(&cache, &format!("/?n={n}"), 1, size);
                assert!(cache.slots.read().unwrap().len() <= most);
            }
        }
    }
}
