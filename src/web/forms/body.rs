use std::{fmt::Display, time::Duration};

use actix_web::{
    HttpMessage, HttpRequest,
    body::{BodyStream, to_bytes_limited},
    dev::Payload,
    http::{StatusCode, header::ContentLength},
    web::Bytes,
};
use futures_util::Stream;

pub const MAX_BODY: usize = 64 * 1024;
/// A client that stalls must not hold memory or a connection for long.
const TIME_TO_SEND: Duration = Duration::from_secs(30);

pub type Refusal = (StatusCode, String);

/// Refuses a body past the limit before reading it, if its length is declared.
pub async fn read_body(
    request: &HttpRequest,
    payload: Payload,
    limit: usize,
) -> Result<Bytes, Refusal> {
    let too_large = || {
        let why = format!("The request is larger than the limit of {} KB.", limit / 1024);
        (StatusCode::PAYLOAD_TOO_LARGE, why)
    };
    if declares_more_than(request, limit) {
        return Err(too_large());
    }
    let late = |_| (StatusCode::REQUEST_TIMEOUT, "The request took too long to arrive.".to_owned());
    tokio::time::timeout(TIME_TO_SEND, up_to(limit, payload))
        .await
        .map_err(late)??
        .ok_or_else(too_large)
}

pub(super) fn declares_more_than(request: &HttpRequest, limit: usize) -> bool {
    request.get_header::<ContentLength>().is_some_and(|length| length > limit)
}

/// `None` as soon as there is more than the limit.
pub(super) async fn up_to<E: std::error::Error + 'static>(
    limit: usize,
    chunks: impl Stream<Item = Result<Bytes, E>>,
) -> Result<Option<Bytes>, Refusal> {
    to_bytes_limited(BodyStream::new(chunks), limit).await.ok().transpose().map_err(broken)
}

pub(super) fn broken(error: impl Display) -> Refusal {
    (StatusCode::BAD_REQUEST, format!("The request cannot be read: {error}."))
}
