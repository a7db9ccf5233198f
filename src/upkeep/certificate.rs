use std::sync::Arc;

use chrono::DateTime;
use rustls::{
    crypto::aws_lc_rs,
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, pem::PemObject},
    server::ParsedCertificate,
    sign::CertifiedKey,
};

use crate::values::{Span, Timestamp};

/// A chain with its key, checked against each other.
pub struct Certificate {
    pub(super) key: Arc<CertifiedKey>,
    pub starts_at: Timestamp,
    pub expires_at: Timestamp,
}

impl Certificate {
    pub(super) fn from_pem(chain: &[u8], key: &[u8]) -> Result<Self, String> {
        let chain: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(chain).collect();
        let chain = chain.map_err(|error| format!("the certificate cannot be read: {error}"))?;
        let own = chain.first().ok_or("there is no certificate in PEM form")?;
        let (_, own) = x509_parser::parse_x509_certificate(own)
            .map_err(|error| format!("the certificate cannot be read: {error}"))?;
        let time = |time: x509_parser::time::ASN1Time| {
            DateTime::from_timestamp(time.timestamp(), 0)
                .map(Timestamp::from)
                .ok_or("the certificate's dates cannot be read")
        };
        let (starts_at, expires_at) =
            (time(own.validity().not_before)?, time(own.validity().not_after)?);
        let key = PrivateKeyDer::from_pem_slice(key)
            .map_err(|_| "there is no unencrypted private key in PEM form")?;
        let key = CertifiedKey::from_der(chain, key, &aws_lc_rs::default_provider()).map_err(
            |error| match error {
                rustls::Error::InconsistentKeys(_) => "the key is not the certificate's".to_owned(),
                other => format!("the key cannot be used: {other}"),
            },
        )?;
        Ok(Self { key: Arc::new(key), starts_at, expires_at })
    }

    pub(super) fn a_third_of_its_life(&self) -> Span {
        Span::seconds((self.expires_at - self.starts_at).whole_seconds() / 3)
    }

    pub fn is_for(&self, host: &str) -> bool {
        let own = self.key.cert.first().and_then(|own| ParsedCertificate::try_from(own).ok());
        own.zip(ServerName::try_from(host).ok())
            .is_some_and(|(own, name)| rustls::client::verify_server_name(&own, &name).is_ok())
    }
}
