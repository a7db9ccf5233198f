use base64::{Engine, engine::general_purpose::STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::{
    outbox::channels::SetupError,
    values::{Secret, Timestamp},
};

const PREFIX: &str = "whsec_";
const BAD_SECRET: SetupError =
    SetupError("A webhook secret must be whsec_ followed by 24 to 64 bytes in base64");

/// The key that one receiver checks signatures with.
#[derive(Clone)]
pub struct WebhookSecret(Vec<u8>);

impl WebhookSecret {
    pub fn generate() -> Self {
        let mut key = vec![0; 32];
        getrandom::fill(&mut key).expect("the operating system provides random bytes");
        Self(key)
    }

    pub fn parse(written: &Secret) -> Result<Self, SetupError> {
        let encoded = written.expose().trim().strip_prefix(PREFIX).ok_or(BAD_SECRET)?;
        STANDARD
            .decode(encoded)
            .ok()
            .filter(|key| (24..=64).contains(&key.len()))
            .map(Self)
            .ok_or(BAD_SECRET)
    }

    /// The `whsec_` form, to store and to give to the receiver.
    pub fn written(&self) -> Secret {
        format!("{PREFIX}{}", STANDARD.encode(&self.0)).into()
    }

    /// The value of the `webhook-signature` header.
    pub fn sign(&self, id: &str, body: &str, now: Timestamp) -> String {
        let mac = Hmac::<Sha256>::new_from_slice(&self.0).expect("HMAC takes a key of any length");
        let mac = mac.chain_update(format!("{id}.{}.", now.utc().timestamp())).chain_update(body);
        format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()))
    }
}

impl std::fmt::Debug for WebhookSecret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("[secret]")
    }
}
