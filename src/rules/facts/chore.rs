use crate::values::{Digest, Secret, Span, Timestamp, words};

words! {
    ChoreKind { Backup = "backup", Certificate = "certificate" }
}

/// Something that one instance does now and then for all of them, and how it last went.
#[derive(Debug, Clone)]
pub struct Chore {
    pub id: ChoreKind,
    /// An instance is at it. If that one dies, another may start at this time.
    pub taken_until: Option<Timestamp>,
    pub done_at: Option<Timestamp>,
    pub outcome: Option<String>,
    /// These three are about the tries since it was last done.
    pub failures: i64,
    pub failed_at: Option<Timestamp>,
    pub failure: Option<String>,
    /// When administrators were last told of a failure.
    pub told_at: Option<Timestamp>,
}

impl Chore {
    pub fn never_done(id: ChoreKind) -> Self {
        Self {
            id,
            taken_until: None,
            done_at: None,
            outcome: None,
            failures: 0,
            failed_at: None,
            failure: None,
            told_at: None,
        }
    }

    pub fn is_taken(&self, now: Timestamp) -> bool {
        self.taken_until.is_some_and(|until| now < until)
    }

    /// The wait after a failure doubles from two minutes to an hour. Let's Encrypt allows five failures in an hour.
    pub fn is_backing_off(&self, now: Timestamp) -> bool {
        let wait = Span::minutes(1 << self.failures.clamp(1, 6)).min(Span::hours(1));
        self.failed_at.is_some_and(|at| (at..at + wait).contains(&now))
    }
}

/// What is kept for one host at one certificate authority.
#[derive(Debug, Clone)]
pub struct AcmeAccount {
    /// Of the authority's address and the host.
    pub id: Digest,
    pub credentials: Option<Secret>,
    /// Of the account's key. With it, any instance can answer the authority's challenge.
    pub thumbprint: Option<String>,
    /// The chain and its key, as PEM.
    pub certificate: Option<Secret>,
}
