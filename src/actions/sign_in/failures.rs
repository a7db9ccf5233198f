//! Failed sign-ins: slowing their source, and recording them.

use crate::{
    actions::{ActionError, ActionResult, Tx, repeats},
    rules::{
        facts::{Entry, Throttle, Topic, User},
        throttle,
    },
    store::{Db, Stored},
    values::{Digest, Timestamp},
};

pub const FREE_FAILURES: i64 = 5;
const RESETS_AN_HOUR: i64 = 3;
const LISTED_AN_HOUR: i64 = 60;

/// Something that failures are counted against.
pub struct Source {
    pub id: Digest,
    free: i64,
}

impl Source {
    pub fn new(name: String, free: i64) -> Self {
        Self { id: Digest::of(name.as_bytes()), free }
    }
}

/// What went wrong. Each kind has its own share of the log, so that a flood of one hides no other.
#[derive(Clone, Copy)]
pub enum Failure<'a> {
    /// What was typed is not recorded: it may be a password.
    UnknownAccount,
    Password(&'a User),
    Code(&'a User),
    /// With the provider's name, and the cause.
    Provider(&'a str, &'a str),
}

pub fn check_wait(db: &mut Db, sources: &[Source], now: Timestamp) -> ActionResult<()> {
    for Source { id, free } in sources {
        if let Some(wait) = db.find(id)?.and_then(|failed| throttle::wait(&failed, *free, now)) {
            return Err(ActionError::Throttled(wait));
        }
    }
    Ok(())
}

/// Counts a failure and records it. The caller must let the write commit, or both are rolled back.
pub fn fail(tx: &mut Tx, sources: &[Source], failure: Failure) -> ActionResult<()> {
    let mut longest_wait = None;
    for Source { id, free } in sources {
        let failed = count(tx.db, id, tx.now)?;
        longest_wait = longest_wait.max(throttle::wait(&failed, *free, tx.now));
    }
    let (kind, what) = match failure {
        Failure::UnknownAccount => ("sign-ins to unknown accounts", "no such account".to_owned()),
        Failure::Password(user) if !user.is_active() => {
            ("wrong passwords", format!("{} is disabled", user.username))
        }
        Failure::Password(user) => {
            ("wrong passwords", format!("wrong password for {}", user.username))
        }
        Failure::Code(user) => ("wrong codes", format!("wrong code for {}", user.username)),
        Failure::Provider(name, why) => {
            ("failed single sign-ons", format!("through {name}, {why}"))
        }
    };
    let lockout = longest_wait.map(|wait| format!(". Locked out for {wait}")).unwrap_or_default();
    // With no account, since a stranger's guess must not make one look active.
    let entry = Entry {
        account: None,
        ..tx.entry(Topic::SignIn, format!("Failed sign-in: {what}{lockout}"))
    };
    repeats::record(tx, kind, LISTED_AN_HOUR, entry)
}

/// For a single sign-on that the provider did not vouch for.
pub fn record_failure(tx: &mut Tx, provider: &str, why: &str) -> ActionResult<()> {
    fail(tx, &[], Failure::Provider(provider, why))
}

fn count(db: &mut Db, id: &Digest, now: Timestamp) -> Stored<Throttle> {
    let recent =
        db.find::<Throttle>(id)?.filter(|failed| now - failed.failed_at < throttle::MEMORY);
    let failures = recent.map_or(0, |failed| failed.failures) + 1;
    let failed = Throttle { id: id.clone(), failures, failed_at: now };
    db.save(&failed).map(|()| failed)
}

/// Counted by the hour, so that a stranger who keeps asking cannot stop the mail for good.
pub(in crate::actions) fn may_mail_reset(tx: &mut Tx, user: &User) -> ActionResult<bool> {
    let id = Digest::of(format!("reset {} in hour {}", user.id, tx.now.whole_hours()).as_bytes());
    Ok(count(tx.db, &id, tx.now)?.failures <= RESETS_AN_HOUR)
}
