//! The certificate that is being served, and keeping it current.

use std::{
    fmt, fs,
    path::PathBuf,
    sync::{Arc, PoisonError, RwLock},
};

use rustls::{
    ServerConfig,
    crypto::aws_lc_rs,
    server::{ClientHello, ResolvesServerCert},
    sign::CertifiedKey,
};

use super::{Acme, certificate::Certificate};
use crate::{
    actions::{ActionResult, App},
    values::Digest,
};

pub enum CertificateSource {
    Files { chain: PathBuf, key: PathBuf },
    Acme(Box<Acme>),
}

pub struct Https {
    pub source: CertificateSource,
    held: RwLock<Held>,
}

#[derive(Default)]
struct Held {
    certificate: Option<Arc<Certificate>>,
    /// The digest of what was last read, good or not, so that it is parsed and logged only once.
    seen: Option<Digest>,
    problem: Option<String>,
}

impl Https {
    /// Files must be right from the start. An authority's certificate comes later.
    pub fn new(source: CertificateSource) -> Result<Arc<Self>, String> {
        let https = Self { source, held: RwLock::default() };
        https.read_files();
        https.problem().map_or(Ok(Arc::new(https)), Err)
    }

    pub fn certificate(&self) -> Option<Arc<Certificate>> {
        self.held.read().unwrap_or_else(PoisonError::into_inner).certificate.clone()
    }

    /// Why what was last read is not being served.
    pub fn problem(&self) -> Option<String> {
        self.held.read().unwrap_or_else(PoisonError::into_inner).problem.clone()
    }

    pub fn acme(&self) -> Option<&Acme> {
        if let CertificateSource::Acme(acme) = &self.source { Some(acme) } else { None }
    }

    /// Takes up a certificate that has changed, on disk or by another instance's renewal. It asks nothing of an authority.
    pub fn reload(&self, app: &App) -> ActionResult<()> {
        self.read_files();
        if let Some(pem) = self.acme().map_or(Ok(None), |acme| acme.stored_certificate(app))? {
            let pem = pem.expose().as_bytes();
            self.take(pem, || Certificate::from_pem(pem, pem));
        }
        Ok(())
    }

    /// Also gets or renews one, if that is due.
    pub fn step(&self, app: &App) -> ActionResult<()> {
        self.reload(app)?;
        match self.acme() {
            Some(acme) if acme.renew_if_due(app, self.certificate().as_deref())? => {
                self.reload(app)
            }
            _ => Ok(()),
        }
    }

    fn read_files(&self) {
        let CertificateSource::Files { chain, key } = &self.source else { return };
        let read = |path: &PathBuf| {
            fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
        };
        match read(chain).and_then(|bytes| Ok((bytes, read(key)?))) {
            Ok((chain_pem, key_pem)) => self.take(&[&chain_pem[..], &key_pem].concat(), || {
                Certificate::from_pem(&chain_pem, &key_pem)
                    .map_err(|why| format!("in {} and {}, {why}", chain.display(), key.display()))
            }),
            Err(why) => self.take(why.as_bytes(), || Err(why.clone())),
        }
    }

    /// One that cannot be used, as when only one of two files has been replaced yet, leaves the old one in service.
    fn take(&self, bytes: &[u8], parse: impl FnOnce() -> Result<Certificate, String>) {
        let (seen, mut held) =
            (Some(Digest::of(bytes)), self.held.write().unwrap_or_else(PoisonError::into_inner));
        if held.seen == seen {
            return;
        }
        match parse() {
            Ok(new) => {
                tracing::info!(expires_at = %new.expires_at, "serving a certificate");
                *held = Held { certificate: Some(Arc::new(new)), seen, problem: None };
            }
            Err(why) => {
                if held.certificate.is_some() {
                    tracing::warn!("still serving the old certificate: {why}");
                }
                (held.seen, held.problem) = (seen, Some(why));
            }
        }
    }

    pub fn server_config(self: &Arc<Self>) -> Result<ServerConfig, rustls::Error> {
        let mut config =
            ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
                .with_safe_default_protocol_versions()?
                .with_no_client_auth()
                .with_cert_resolver(self.clone());
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        // Phones reconnect all day, and a ticket spares them the whole handshake.
        config.ticketer = aws_lc_rs::Ticketer::new()?;
        Ok(config)
    }
}

impl ResolvesServerCert for Https {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        self.certificate().map(|certificate| certificate.key.clone())
    }
}

/// rustls asks for this, and nothing in it may be logged.
impl fmt::Debug for Https {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Https")
    }
}
