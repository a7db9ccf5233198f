//! Signing in with a password, and changing it.

use itertools::Itertools;

use super::{
    Step, browsers, conclude,
    failures::{FREE_FAILURES, Failure, Source, check_wait, fail},
    second_factor,
};
use crate::{
    actions::{
        ActionError, ActionResult, App, AtField, Tx, accounts,
        password::{self, Hashed},
    },
    rules::{
        access::{Actor, Client},
        facts::{Throttle, User},
    },
    store::Stored,
    values::{Digest, Email, Secret, text},
};

/// Many people can share one address, as behind a hospital's firewall.
const FREE_FAILURES_BY_ADDRESS: i64 = 50;
const NOT_CURRENT: &str = "is not right. Type the one that you sign in with";

pub struct Attempt {
    /// Or their email address.
    pub username: String,
    pub password: Secret,
    pub client: Option<Client>,
    /// What earlier sign-ins left in this browser.
    pub browser_marks: Vec<String>,
    pub trust: Vec<Secret>,
}

pub fn sign_in(app: &App, attempt: &Attempt) -> ActionResult<Step> {
    check_attempt(app, attempt)?.sign_in(app, &attempt.trust)
}

/// Failures are counted by where they come from and never by account alone, so nobody can lock another out.
pub fn check_attempt(app: &App, attempt: &Attempt) -> ActionResult<RightPassword> {
    let typed = text::name(&attempt.username).ok().flatten().unwrap_or_default().to_lowercase();
    let now = app.clock.now();
    let (user, sources) = app.store.read(|db| -> ActionResult<_> {
        let user = accounts::known_as(db, &typed)?.into_iter().exactly_one().ok();
        let username = user.as_ref().map_or(&typed, |user| &user.username);
        let sources = sources(&db.region()?.secret, username, attempt);
        check_wait(db, &sources, now)?;
        Ok((user, sources))
    })?;
    let stored =
        user.iter().filter(|user| user.is_active()).find_map(|user| user.password_hash.as_ref());
    let (is_right, client) = (password::matches(&attempt.password, stored), attempt.client.clone());
    match user {
        Some(user) if is_right => {
            Ok(RightPassword { user, client, throttle: sources.first().map(|own| own.id.clone()) })
        }
        user => {
            let failure = user.as_ref().map_or(Failure::UnknownAccount, Failure::Password);
            app.write(&Actor::stranger(client), |tx| fail(tx, &sources, failure))?;
            Err(no_match(typed.contains('@')))
        }
    }
}

fn no_match(is_by_email: bool) -> ActionError {
    ActionError::Forbidden(match is_by_email {
        true => "That email and password do not match. Check both. If others share the address, use your username.".to_owned(),
        false => "That username and password do not match. Check both.".to_owned(),
    })
}

/// Shows that somebody knew an account's password. Checking is too slow to do under the region's lock,
/// so the account may have been reset or disabled by the time that this is used.
pub struct RightPassword {
    user: User,
    client: Option<Client>,
    /// The count of failures that a sign-in clears.
    throttle: Option<Digest>,
}

impl RightPassword {
    pub fn sign_in(self, app: &App, trust: &[Secret]) -> ActionResult<Step> {
        app.write(&Actor::stranger(self.client.clone()), |tx| {
            let user = self.account_if_still_right(tx)?.ok_or_else(|| no_match(false))?;
            self.throttle.iter().try_for_each(|own| tx.db.delete::<Throttle>(own))?;
            let is_trusted = second_factor::trusts(&user, trust, tx.now);
            let how = if is_trusted {
                "with a password, on a trusted browser"
            } else {
                "with a password"
            };
            conclude(tx, user, how, is_trusted)
        })
    }

    /// Signs every other browser out, and this one in afresh. That takes a code too, or a screen left
    /// signed in would be one password away from replacing the second factor.
    pub fn change_to(self, app: &App, actor: &Actor, new: Hashed) -> ActionResult<Step> {
        app.write(actor, |tx| {
            let user =
                self.account_if_still_right(tx)?.ok_or(NOT_CURRENT).at("current_password")?;
            if user.password_hash.is_none() {
                browsers::own_account_if_just_signed_in(tx)?;
            }
            let user = accounts::set_password(tx, user, new)?;
            conclude(tx, user, "with the new password", false)
        })
    }

    fn account_if_still_right(&self, tx: &mut Tx) -> Stored<Option<User>> {
        let hash = |user: &User| user.password_hash.as_ref().map(Secret::digest);
        let user = tx.db.find::<User>(&self.user.id)?;
        Ok(user.filter(|user| user.is_active() && hash(user) == hash(&self.user)))
    }
}

/// What an attempt counts against, the narrowest first.
fn sources(secret: &Secret, username: &str, attempt: &Attempt) -> Vec<Source> {
    let is_signed = |mark: &&String| signs(secret, mark, 1, "browser", username);
    let network = itertools::join(attempt.client.as_ref().map(Client::network), "");
    match attempt.browser_marks.iter().find(is_signed).and_then(|mark| mark.split('.').next()) {
        Some(nonce) => vec![Source::new(format!("browser {nonce}"), FREE_FAILURES)],
        None => vec![
            Source::new(format!("account {username} from {network}"), FREE_FAILURES),
            Source::new(format!("address {network}"), FREE_FAILURES_BY_ADDRESS),
        ],
    }
}

/// "nonce.signature.signature": the first signs the username, and the second the email address, if any.
pub(super) fn new_mark(secret: &Secret, user: &User) -> String {
    let nonce: String = Secret::random().expose().chars().take(12).collect();
    let names = [
        ("browser", Some(user.username.clone())),
        ("email", user.email.as_ref().map(Email::folded)),
    ];
    let signed = names
        .into_iter()
        .filter_map(|(kind, name)| Some(secret.sign(&format!("{kind} {nonce} {}", name?))));
    itertools::join([nonce.clone()].into_iter().chain(signed), ".")
}

/// Whether a browser has signed in before with the username or email that was typed. Anybody can change
/// their email, so this only decides which queue the password check waits in.
pub fn is_mark_for(secret: &Secret, typed: &str, mark: &str) -> bool {
    let typed = typed.trim().to_lowercase();
    signs(secret, mark, 1, "browser", &typed) || signs(secret, mark, 2, "email", &typed)
}

/// Whether the part of a mark at `place` is the signature of this name.
fn signs(secret: &Secret, mark: &str, place: usize, kind: &str, name: &str) -> bool {
    let parts: Vec<_> = mark.split('.').collect();
    let nonce_and_signature = parts.first().zip(parts.get(place));
    nonce_and_signature.is_some_and(|(nonce, signature)| {
        secret.signed(&format!("{kind} {nonce} {name}"), signature)
    })
}

/// Somebody who has only ever used single sign-on has no current password to give.
pub fn change_password(
    app: &App,
    actor: &Actor,
    current: &Secret,
    new: &Secret,
) -> ActionResult<Step> {
    let no_account = || ActionError::Forbidden("A shared computer has no password.".to_owned());
    let (id, now) = (actor.account.ok_or_else(no_account)?, app.clock.now());
    let sources = [Source::new(format!("password change {id}"), FREE_FAILURES)];
    let user = app.store.read(|db| {
        check_wait(db, &sources, now)?;
        db.find::<User>(&id)?.ok_or_else(no_account)
    })?;
    if user.password_hash.as_ref().is_some_and(|stored| !password::matches(current, Some(stored))) {
        app.write(actor, |tx| fail(tx, &sources, Failure::Password(&user)))?;
        return Err(NOT_CURRENT).at("current_password");
    }
    let new = Hashed::for_account(app, &user.username, new)?;
    RightPassword { user, client: None, throttle: None }.change_to(app, actor, new)
}
