use super::{Provider, SignInRules};
use crate::values::{Digest, IncidentId, PolicyId, ProviderId, Secret, Timestamp, Version};

/// The one row that every write locks.
#[derive(Debug, Clone)]
pub struct Region {
    pub id: i64,
    pub version: Version,
    /// Everything due up to this time has happened.
    pub settled_at: Timestamp,
    /// `None` until the region has been set up.
    pub policy: Option<PolicyId>,
    pub board_needs_sign_in: bool,
    /// Signs the links in messages and the cookie of a known browser.
    pub secret: Secret,
    /// The version at which a live transport or a feed last changed.
    pub ambulances_version: Version,
    /// When any feed last called. A call with no news changes this and no version.
    pub feed_heard_at: Option<Timestamp>,
    /// These two let every other write settle what is due without reading feeds or ambulances.
    pub feed_silent_at: Option<Timestamp>,
    pub thresholds_due_at: Option<Timestamp>,
    /// No later than the next step of any notice, survey or schedule. `None` while none is running.
    pub outreach_due_at: Option<Timestamp>,
    /// How far each hospital's time reachable has been counted.
    pub reach_measured_at: Option<Timestamp>,
    /// No later than when the next triage tags must be erased.
    pub tags_due_at: Option<Timestamp>,
    /// When a neighbor's feed was last read. A reading with no news changes this and no version.
    pub neighbors_read_at: Option<Timestamp>,
    pub sign_in_rules: SignInRules,
    pub providers: Vec<Provider>,
    /// Set only in a backup, and in what is restored from one until its first write.
    pub backed_up_at: Option<Timestamp>,
    /// The drill with which an administrator last tried the board.
    pub test_poll: Option<IncidentId>,
    /// Moves on whenever a feed repeats its bed counts, which changes no version.
    pub numbers_heard_at: Option<Timestamp>,
    /// There are reports that no [`super::BedDay`] has been made from.
    pub owes_bed_days: bool,
}

impl Region {
    pub fn provider(&self, id: ProviderId) -> Option<&Provider> {
        self.providers.iter().find(|provider| provider.id == id)
    }

    /// What screens show that can change with no new version.
    pub fn last_heard(&self) -> [Option<Timestamp>; 3] {
        [self.feed_heard_at, self.neighbors_read_at, self.numbers_heard_at]
    }
}

#[derive(Debug, Clone)]
pub struct PolicyVersion {
    pub id: PolicyId,
    pub source: String,
    pub applied_at: Timestamp,
    pub applied_by: String,
}

/// What a request with an idempotency key did, so that a repeat gets the same answer.
#[derive(Debug, Clone)]
pub struct Receipt {
    /// Of the actor and their key.
    pub id: Digest,
    pub request: Digest,
    pub outcome: String,
    pub at: Timestamp,
}
