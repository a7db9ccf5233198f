//! An answer that is compressed once, and then sent to many.

use std::{io::Write, sync::OnceLock};

use actix_http::Response;
use actix_web::{
    HttpMessage, HttpResponse,
    http::{
        StatusCode,
        header::{
            self, AcceptEncoding, Encoding, EntityTag, HeaderMap, HeaderValue, IfNoneMatch,
            Preference, Quality,
        },
    },
    web::Bytes,
};
use flate2::{Compression, write::GzEncoder};

use crate::values::Digest;

/// `static/js/patch.js` works out the same tag for a page that it holds.
const TAG_LENGTH: usize = 22;
/// Enough for every header of an answer, so that the map is never grown.
const HEADERS: usize = 14;

pub struct Prepared {
    content_type: HeaderValue,
    plain: Bytes,
    /// Made when it is first asked for. After a change, most readers want only a patch.
    gzipped: OnceLock<Option<Bytes>>,
    tag: EntityTag,
    /// The tag as it is sent, written out once.
    etag: HeaderValue,
}

pub fn gzip(bytes: &[u8], level: Compression) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), level);
    encoder.write_all(bytes).and_then(|()| encoder.finish()).ok().map(Bytes::from)
}

pub fn accepts_gzip(request: &impl HttpMessage) -> bool {
    let gzip = Preference::Specific(Encoding::gzip());
    let accepted = request.get_header::<AcceptEncoding>();
    accepted.is_some_and(|list| {
        list.iter().any(|each| each.item == gzip && each.quality > Quality::ZERO)
    })
}

pub fn for_a_handler(response: Response<Bytes>) -> HttpResponse {
    HttpResponse::from(response).map_into_boxed_body()
}

impl Prepared {
    pub fn new(content_type: &str, body: impl Into<Bytes>) -> Self {
        let plain = body.into();
        let header =
            |text: &str| HeaderValue::from_str(text).unwrap_or(HeaderValue::from_static(""));
        let tag = EntityTag::new_strong(Digest::of(&plain).0[..TAG_LENGTH].to_owned());
        Self {
            content_type: header(content_type),
            etag: header(&tag.to_string()),
            tag,
            gzipped: OnceLock::new(),
            plain,
        }
    }

    /// A patch is tagged as the page that it makes.
    pub fn tagged_as(self, page: &Self) -> Self {
        Self { tag: page.tag.clone(), etag: page.etag.clone(), ..self }
    }

    pub fn tag(&self) -> &str {
        self.tag.tag()
    }

    pub fn body(&self) -> &[u8] {
        &self.plain
    }

    /// In memory, allowing a quarter for the compressed copy.
    pub fn size(&self) -> usize {
        self.plain.len() + self.plain.len() / 4
    }

    pub fn respond(
        &self,
        request: &impl HttpMessage,
        cache_control: &'static str,
    ) -> Response<Bytes> {
        let unchanged = request.get_header().is_some_and(|held| match held {
            IfNoneMatch::Any => true,
            IfNoneMatch::Items(tags) => tags.iter().any(|tag| tag.weak_eq(&self.tag)),
        });
        let mut headers = HeaderMap::with_capacity(HEADERS);
        headers.insert(header::ETAG, self.etag.clone());
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static(cache_control));
        headers.insert(header::VARY, HeaderValue::from_static("accept-encoding, cookie"));
        let mut response = if unchanged {
            Response::with_body(StatusCode::NOT_MODIFIED, Bytes::new())
        } else {
            headers.insert(header::CONTENT_TYPE, self.content_type.clone());
            let compress = || gzip(&self.plain, Compression::default());
            let gzipped = accepts_gzip(request)
                .then(|| self.gzipped.get_or_init(compress).as_ref())
                .flatten();
            if gzipped.is_some() {
                headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
            }
            Response::with_body(StatusCode::OK, gzipped.unwrap_or(&self.plain).clone())
        };
        *response.headers_mut() = headers;
        response
    }
}
