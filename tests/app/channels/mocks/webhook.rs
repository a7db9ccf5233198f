//! A Standard Webhooks receiver, which shares no signing code with the sender.

use base64::{Engine, engine::general_purpose::STANDARD};
use bayboard::values::{Secret, Timestamp};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::http::{Mock, Reply, Request};

const TOLERANCE_SECONDS: i64 = 5 * 60;

#[derive(Debug, Clone, PartialEq)]
pub struct Delivery {
    pub path: String,
    pub id: String,
    pub timestamp: i64,
    pub body: serde_json::Value,
}

pub type MockReceiver = Mock<Delivery>;

impl MockReceiver {
    pub fn start(secret: &Secret, clock: impl Fn() -> Timestamp + Send + 'static) -> Self {
        let key = STANDARD.decode(secret.expose().strip_prefix("whsec_").unwrap()).unwrap();
        Self::serve(move |request| Ok((accept(request, &key, clock())?, Reply::new(204, ""))))
    }
}

fn accept(request: &Request, key: &[u8], now: Timestamp) -> Result<Delivery, Reply> {
    let malformed = || Reply::new(400, "");
    let id = request.header("webhook-id");
    let timestamp: i64 = request.header("webhook-timestamp").parse().map_err(|_| malformed())?;
    let is_json_post =
        request.method == "POST" && request.header("content-type") == "application/json";
    if !is_json_post || id.is_empty() || id.contains('.') {
        return Err(malformed());
    }
    let mac = Hmac::<Sha256>::new_from_slice(key)
        .unwrap()
        .chain_update(format!("{id}.{timestamp}.{}", request.body));
    let expected = format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()));
    let signed =
        request.header("webhook-signature").split(' ').any(|signature| signature == expected);
    if !signed || (now.utc().timestamp() - timestamp).abs() > TOLERANCE_SECONDS {
        return Err(Reply::new(401, ""));
    }
    let body = serde_json::from_str(&request.body).map_err(|_| malformed())?;
    Ok(Delivery { path: request.path.clone(), id: id.to_owned(), timestamp, body })
}
