//! Signing in and out, and knowing who a request is from.

use super::{
    ActionError, ActionResult, App, AtField, Tx, accounts,
    invitations::UsedLink,
    password::{self, Hashed},
};
use crate::{
    rules::{
        access::Actor,
        facts::{Route, SignIn, Station, Throttle, Topic, User},
        throttle,
    },
    store::{Db, Stored},
    values::{Digest, Secret, Span, Timestamp, Version, text},
};

pub const SIGN_IN_LASTS: Span = Span::days(30);
const FREE_FAILURES: i64 = 5;
/// Many people can share one address, as behind a hospital's firewall.
const FREE_FAILURES_BY_ADDRESS: i64 = 50;
const RESETS_AN_HOUR: i64 = 3;
const NOT_CURRENT: &str = "is not right. Type the one that you sign in with";

pub struct Attempt {
    pub username: String,
    pub password: Secret,
    pub address: String,
    /// What an earlier [`Admitted::browser_mark`] left in this browser.
    pub browser_marks: Vec<String>,
}

pub struct Admitted {
    pub token: Secret,
    pub actor: Actor,
    /// Shows later that this browser has known the password, which no stranger's failures can undo.
    pub browser_mark: Option<String>,
}

#[derive(Clone)]
pub enum Credential {
    Cookie(Secret),
    Bearer(Secret),
}

/// Who holds a credential, if it is still good, and the version that they are entitled to see.
pub fn identify(app: &App, credential: &Credential) -> Stored<(Option<Actor>, Version)> {
    app.store.read(|db| {
        let as_user = |db: &mut Db, id, route| -> Stored<_> {
            Ok(db.find::<User>(&id)?.filter(User::is_active).map(|user| Actor::user(&user, route)))
        };
        let actor = match credential {
            Credential::Bearer(token) => match db.api_token(&token.digest())? {
                Some(token) if token.revoked_at.is_none() => {
                    as_user(db, token.account, Route::Api)?
                }
                _ => None,
            },
            Credential::Cookie(token) => match db.find::<SignIn>(&token.digest())? {
                Some(SignIn { expires_at: Some(end), .. }) if end <= app.clock.now() => None,
                Some(SignIn { account: Some(id), .. }) => as_user(db, id, Route::Page)?,
                Some(SignIn { station: Some(id), .. }) => db
                    .find::<Station>(&id)?
                    .filter(|station| station.revoked_at.is_none())
                    .as_ref()
                    .map(Actor::station),
                _ => None,
            },
        };
        Ok((actor, db.region()?.version))
    })
}

pub fn sign_in(app: &App, attempt: &Attempt) -> ActionResult<Admitted> {
    check_attempt(app, attempt)?.sign_in(app)
}

/// Failures are counted by where they come from and never by account alone, so nobody can lock another out.
pub fn check_attempt(app: &App, attempt: &Attempt) -> ActionResult<RightPassword> {
    let username = text::name(&attempt.username).ok().flatten().unwrap_or_default().to_lowercase();
    let now = app.clock.now();
    let (user, sources) = app.store.read(|db| -> ActionResult<_> {
        let sources = sources(&db.region()?.secret, &username, attempt);
        check_wait(db, &sources, now)?;
        Ok((db.user_named(&username)?.filter(User::is_active), sources))
    })?;
    let stored = user.as_ref().and_then(|user| user.password_hash.as_ref());
    let right = password::matches(&attempt.password, stored);
    let Some(user) = user.filter(|_| right) else {
        app.store.write(|db| {
            sources.iter().try_for_each(|(id, _)| count_failure(db, id, now).map(drop))
        })?;
        return Err(no_match());
    };
    Ok(RightPassword { user, throttle: sources.into_iter().next().map(|(own, _)| own) })
}

fn no_match() -> ActionError {
    ActionError::Forbidden("That username and password do not match. Check both.".to_owned())
}

/// Shows that somebody knew an account's password. Checking is too slow to do under the region's lock,
/// so the account may have been reset or disabled by the time that this is used.
pub struct RightPassword {
    user: User,
    /// The count of failures that a sign-in clears.
    throttle: Option<Digest>,
}

impl RightPassword {
    pub fn sign_in(self, app: &App) -> ActionResult<Admitted> {
        app.write(&Actor::user(&self.user, Route::Page), |tx| {
            let user = self.account_if_still_right(tx)?.ok_or_else(no_match)?;
            self.throttle.iter().try_for_each(|own| tx.db.delete::<Throttle>(own))?;
            admit(tx, Verified(user))
        })
    }

    /// Signs every other browser out, and this one in afresh.
    pub fn change_to(self, app: &App, new: Hashed) -> ActionResult<Admitted> {
        app.write(&Actor::user(&self.user, Route::Page), |tx| {
            let user =
                self.account_if_still_right(tx)?.ok_or(NOT_CURRENT).at("current_password")?;
            let user = accounts::set_password(tx, user, new)?;
            admit(tx, Verified(user))
        })
    }

    fn account_if_still_right(&self, tx: &mut Tx) -> Stored<Option<User>> {
        let hash = |user: &User| user.password_hash.as_ref().map(Secret::digest);
        let user = tx.db.find::<User>(&self.user.id)?;
        Ok(user.filter(|user| user.is_active() && hash(user) == hash(&self.user)))
    }
}

/// What an attempt counts against, the narrowest first, each with the failures it has free.
fn sources(secret: &Secret, username: &str, attempt: &Attempt) -> Vec<(Digest, i64)> {
    let source = |text: String, free| (Digest::of(text.as_bytes()), free);
    match attempt.browser_marks.iter().find(|mark| is_mark_of(secret, username, mark)) {
        Some(mark) => vec![source(format!("browser {mark}"), FREE_FAILURES)],
        None => vec![
            source(format!("account {username} from {}", attempt.address), FREE_FAILURES),
            source(format!("address {}", attempt.address), FREE_FAILURES_BY_ADDRESS),
        ],
    }
}

pub fn is_mark_of(secret: &Secret, username: &str, mark: &str) -> bool {
    let signed = |(nonce, signature)| {
        secret.signed(&format!("browser {nonce} {}", username.trim().to_lowercase()), signature)
    };
    mark.split_once('.').is_some_and(signed)
}

fn check_wait(db: &mut Db, sources: &[(Digest, i64)], now: Timestamp) -> ActionResult<()> {
    for (id, free) in sources {
        if let Some(wait) =
            db.find::<Throttle>(id)?.and_then(|throttle| throttle::wait(&throttle, *free, now))
        {
            return Err(ActionError::Throttled(wait));
        }
    }
    Ok(())
}

fn count_failure(db: &mut Db, id: &Digest, now: Timestamp) -> Stored<i64> {
    let recent =
        db.find::<Throttle>(id)?.filter(|throttle| now - throttle.failed_at < throttle::MEMORY);
    let failures = recent.map_or(0, |throttle| throttle.failures) + 1;
    db.save(&Throttle { id: id.clone(), failures, failed_at: now })?;
    Ok(failures)
}

pub(super) fn may_mail_reset(tx: &mut Tx, user: &User) -> ActionResult<bool> {
    Ok(count_failure(tx.db, &Digest::of(format!("reset {}", user.id).as_bytes()), tx.now)?
        <= RESETS_AN_HOUR)
}

/// Somebody who has passed every check for signing in. Only a check can make one.
pub struct Verified(User);

impl Verified {
    pub(super) fn by_link(_: UsedLink, user: User) -> Self {
        Self(user)
    }

    /// Whoever runs the command line holds the database, and so every account.
    pub fn by_operator(tx: &Tx, user: User) -> ActionResult<Self> {
        tx.require(tx.actor.route == Route::Cli, "whoever runs the server")?;
        Ok(Self(user))
    }
}

pub fn admit(tx: &mut Tx, Verified(user): Verified) -> ActionResult<Admitted> {
    tx.actor = Actor::user(&user, Route::Page);
    tx.audit_only(tx.entry(Topic::People, format!("{} signed in", user.username)))?;
    let stored: User = tx.get("user", &user.id)?;
    tx.db.update(&User { last_sign_in_at: Some(tx.now), ..stored })?;
    let nonce: String = Secret::random().expose().chars().take(12).collect();
    let signature = tx.region.secret.sign(&format!("browser {nonce} {}", user.username));
    Ok(Admitted {
        browser_mark: Some(format!("{nonce}.{signature}")),
        ..start(tx, Some(tx.now + SIGN_IN_LASTS))?
    })
}

/// For good, or until the station is revoked.
pub(super) fn admit_station(tx: &mut Tx, _: UsedLink, station: &Station) -> ActionResult<Admitted> {
    tx.actor = Actor::station(station);
    start(tx, None)
}

fn start(tx: &mut Tx, expires_at: Option<Timestamp>) -> ActionResult<Admitted> {
    let (token, actor) = (Secret::random(), tx.actor.clone());
    let (account, station) = (actor.account, actor.station);
    tx.db.insert(&SignIn {
        id: token.digest(),
        account,
        station,
        started_at: tx.now,
        expires_at,
    })?;
    Ok(Admitted { token, actor, browser_mark: None })
}

pub fn sign_out(tx: &mut Tx, token: &Secret) -> ActionResult<()> {
    tx.db.delete::<SignIn>(&token.digest())?;
    tx.audit_only(tx.entry(Topic::People, format!("{} signed out", tx.actor.name)))
}

pub fn change_password(
    app: &App,
    actor: &Actor,
    current: &Secret,
    new: &Secret,
) -> ActionResult<Admitted> {
    let no_account = || ActionError::Forbidden("A shared computer has no password.".to_owned());
    let (id, now) = (actor.account.ok_or_else(no_account)?, app.clock.now());
    let source = Digest::of(format!("password change {id}").as_bytes());
    let user = app.store.read(|db| {
        check_wait(db, &[(source.clone(), FREE_FAILURES)], now)?;
        db.find::<User>(&id)?.ok_or_else(no_account)
    })?;
    if !password::matches(current, user.password_hash.as_ref()) {
        app.store.write(|db| count_failure(db, &source, now))?;
        return Err(NOT_CURRENT).at("current_password");
    }
    let new = Hashed::for_account(app, &user.username, new)?;
    RightPassword { user, throttle: None }.change_to(app, new)
}
