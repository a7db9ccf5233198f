//! Answers that are rendered and compressed once, and then served from memory.

use std::{
    io::Write,
    sync::{Arc, PoisonError, RwLock},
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

#[derive(Default)]
pub struct Cached(RwLock<Option<(Edition, Arc<Prepared>)>>);

impl Cached {
    pub fn get<E>(
        &self,
        edition: Edition,
        make: impl FnOnce() -> Result<Prepared, E>,
    ) -> Result<Arc<Prepared>, E> {
        let matching = |held: &Option<(Edition, Arc<Prepared>)>| {
            held.as_ref().filter(|(held, _)| *held == edition).map(|(_, prepared)| prepared.clone())
        };
        if let Some(prepared) = matching(&self.0.read().unwrap_or_else(PoisonError::into_inner)) {
            return Ok(prepared);
        }
        let mut held = self.0.write().unwrap_or_else(PoisonError::into_inner);
        match matching(&held) {
            Some(prepared) => Ok(prepared),
            None => Ok(held.insert((edition, Arc::new(make()?))).1.clone()),
        }
    }
}
