use std::time::Duration;

use actix_web::{
    HttpRequest,
    dev::Payload,
    http::{StatusCode, header},
    web::{Bytes, BytesMut},
};
use futures_util::StreamExt;

pub const MAX_BODY: usize = 64 * 1024;
/// A client that stalls must not hold memory or a connection for long.
const TIME_TO_SEND: Duration = Duration::from_secs(30);

/// Refuses a body past the limit before reading it, if its length is declared.
pub async fn read_body(
    request: &HttpRequest,
    mut payload: Payload,
    limit: usize,
) -> Result<Bytes, (StatusCode, String)> {
    let too_large = || {
        (
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("The request is larger than the limit of {} KB.", limit / 1024),
        )
    };
    let declared = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse().ok());
    if declared.is_some_and(|length: usize| length > limit) {
        return Err(too_large());
    }
    let read = async {
        let mut body = BytesMut::new();
        while let Some(chunk) = payload.next().await {
            body.extend_from_slice(&chunk.map_err(|error| {
                (StatusCode::BAD_REQUEST, format!("The request broke off: {error}."))
            })?);
            if body.len() > limit {
                return Err(too_large());
            }
        }
        Ok(body.freeze())
    };
    let late = |_| (StatusCode::REQUEST_TIMEOUT, "The request took too long to arrive.".to_owned());
    tokio::time::timeout(TIME_TO_SEND, read).await.map_err(late)?
}
