//! The options for HTTPS, backups and the heartbeat.

use std::{num::NonZeroUsize, path::PathBuf};

use super::{Outcome, read_file, services::MAX_CA_FILE};
use crate::{
    outbox::channels::webhook::AddressGuard,
    store::Location,
    upkeep::{Acme, Backups, CertificateSource, Heartbeat, Https, LETS_ENCRYPT, Upkeep},
    urls::Urls,
    values::{Email, Secret},
};

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "HTTPS, backups and monitoring")]
pub struct Args {
    /// Get a certificate for the public URL's host, and renew it. This accepts the authority's terms
    #[arg(long, env = "BAYBOARD_ACME_EMAIL", group = "https", requires = "public_url")]
    acme_email: Option<Email>,
    /// The certificate authority
    #[arg(long, env = "BAYBOARD_ACME_DIRECTORY", default_value = LETS_ENCRYPT)]
    acme_directory: String,
    /// A PEM file of the authority to trust for that address
    #[arg(long, env = "BAYBOARD_ACME_CA_FILE", requires = "acme_email")]
    acme_ca_file: Option<PathBuf>,
    /// A PEM file with your own certificate and its chain. It is read again when it changes
    #[arg(long, env = "BAYBOARD_TLS_CERT", group = "https", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// A PEM file with its key
    #[arg(long, env = "BAYBOARD_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Where plain HTTP is redirected, and the authority's challenge answered. By default port 80
    #[arg(long, env = "BAYBOARD_HTTP_LISTEN", requires = "https")]
    pub http_listen: Option<String>,
    /// With HTTPS, the most that one address may have open. A whole hospital can be behind one
    #[arg(long, env = "BAYBOARD_CONNECTIONS_PER_ADDRESS", default_value = "2000")]
    pub connections_per_address: NonZeroUsize,
    /// Where nightly backups go. By default beside a SQLite database, and nowhere for PostgreSQL
    #[arg(long, env = "BAYBOARD_BACKUP_DIR")]
    backup_dir: Option<PathBuf>,
    /// How many nightly backups are kept
    #[arg(long, env = "BAYBOARD_BACKUPS_KEPT", default_value = "14")]
    backups_kept: NonZeroUsize,
    /// Make no nightly backups
    #[arg(long, env = "BAYBOARD_NO_BACKUPS")]
    no_backups: bool,
    /// Called each minute while the board is healthy, for a monitor such as Healthchecks or Uptime Kuma
    #[arg(long, env = "BAYBOARD_HEARTBEAT_URL", hide_env_values = true)]
    heartbeat_url: Option<Secret>,
}

impl Args {
    pub fn uses_acme(&self) -> bool {
        self.acme_email.is_some()
    }

    pub fn has_https(&self) -> bool {
        self.uses_acme() || self.tls_cert.is_some()
    }

    pub fn upkeep(self, database: &Location, urls: &Urls) -> Outcome<Upkeep> {
        if self.has_https() && !urls.is_https() {
            return Err("--public-url must start with https:// when Bayboard serves HTTPS".into());
        }
        let source = match (self.acme_email, self.tls_cert.zip(self.tls_key)) {
            (Some(email), _) => {
                let host = urls.host_name().ok_or("--acme-email needs a --public-url with a name in it, like https://board.example.org")?;
                let trusted =
                    self.acme_ca_file.map(|path| read_file(&path, MAX_CA_FILE)).transpose()?;
                let acme = Acme::new(host, email, self.acme_directory, trusted.as_deref());
                Some(CertificateSource::Acme(Box::new(
                    acme.map_err(|problem| format!("--acme-ca-file {problem}"))?,
                )))
            }
            (None, files) => files.map(|(chain, key)| CertificateSource::Files { chain, key }),
        };
        let heartbeat =
            self.heartbeat_url.map(|url| AddressGuard::allowing_all().check_url(url.expose()));
        let heartbeat =
            heartbeat.transpose().map_err(|problem| format!("--heartbeat-url {problem}"))?;
        let backups = Backups::of(database, self.backup_dir, self.backups_kept.get());
        Ok(Upkeep {
            https: source.map(Https::new).transpose()?,
            lacks_backups: backups.is_none() && !self.no_backups,
            backups: backups.filter(|_| !self.no_backups),
            heartbeat: heartbeat.map(|url| Heartbeat::new(String::from(url).into())),
        })
    }
}
