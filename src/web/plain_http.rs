//! All that plain HTTP does once the board has HTTPS of its own.

use actix_web::{HttpRequest, HttpResponse, HttpResponseBuilder, http::header};

use super::Site;

const CHALLENGES: &str = "/.well-known/acme-challenge/";

pub async fn answer(request: HttpRequest) -> HttpResponse {
    let site = Site::of(&request);
    let https = site.upkeep.https.as_ref();
    let text = |mut response: HttpResponseBuilder, words: String| {
        response.content_type("text/plain").body(words)
    };
    if let Some(token) = request.path().strip_prefix(CHALLENGES) {
        let answer = https.and_then(|https| https.acme()?.answer_to(token));
        return answer.map_or_else(
            || HttpResponse::NotFound().finish(),
            |answer| text(HttpResponse::Ok(), answer),
        );
    }
    if https.is_some_and(|https| https.certificate().is_none()) {
        let words = "This board has no certificate yet. If this lasts, `bayboard doctor` on its server says why.\n";
        return text(HttpResponse::ServiceUnavailable(), words.to_owned());
    }
    // A program that posts here has sent its token in the clear, and must be corrected rather than helped along.
    if !request.method().is_safe() {
        return text(HttpResponse::Forbidden(), format!("Use {}\n", site.urls.origin()));
    }
    let wanted = request
        .uri()
        .path_and_query()
        .map(|wanted| wanted.as_str())
        .filter(|wanted| wanted.starts_with('/'));
    let to = format!("{}{}", site.urls.origin(), wanted.unwrap_or("/"));
    HttpResponse::PermanentRedirect().insert_header((header::LOCATION, to)).finish()
}
