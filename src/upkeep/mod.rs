//! What keeps a server fit to run with nobody watching: backups, its certificate and a heartbeat.

mod acme;
mod backups;
mod certificate;
pub mod checks;
mod heartbeat;
mod https;

pub use acme::{Acme, LETS_ENCRYPT};
pub use backups::Backups;
pub use heartbeat::Heartbeat;
pub use https::{CertificateSource, Https};

/// Each is `None` where the operator has not asked for it.
#[derive(Default)]
pub struct Upkeep {
    pub backups: Option<Backups>,
    /// There are none, and the operator has not said that there need be none.
    pub lacks_backups: bool,
    pub https: Option<std::sync::Arc<Https>>,
    pub heartbeat: Option<Heartbeat>,
}
