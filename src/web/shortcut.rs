//! Answers a stranger from the cache before any routing, which would cost more than the answer does.

use actix_http::{Request, Response};
use actix_web::{
    HttpMessage,
    http::{Method, header::AUTHORIZATION},
    web::Bytes,
};

use super::{Site, cache::Edition, cookies, respond::say_when_confirmed};
use crate::urls::address_of;

/// `None` leaves the request to its handler, which also fills the cache.
pub fn answer(site: &Site, request: &Request) -> Option<Response<Bytes>> {
    let headers = request.headers();
    let is_a_stranger = !headers.contains_key(AUTHORIZATION) && !cookies::has_any_of_ours(headers);
    // The base path without its last slash is redirected.
    if !is_a_stranger || request.method() != Method::GET || request.path() == site.urls.base() {
        return None;
    }
    let (snapshot, beat) = site.live.reading();
    // A private board's answers are in the cache too, for those who have a token.
    if snapshot.region.board_needs_sign_in {
        return None;
    }
    let query = request.uri().query().unwrap_or_default();
    let address = address_of(site.urls.within(request.path()), query);
    let mut response = site.cache.get(&address, Edition::of(&snapshot, beat))?.respond(request);
    say_when_confirmed(response.headers_mut(), beat);
    Some(response)
}
