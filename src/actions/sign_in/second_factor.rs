//! An authenticator app's codes (TOTP), recovery codes and trusted browsers.

use itertools::Itertools;
use totp_rs::{Builder, Totp};

use super::{
    Admitted, Verified, admit, browsers,
    failures::{FREE_FAILURES, Failure, Source, check_wait, fail},
};
use crate::{
    actions::{ActionError, ActionResult, App, AtField, Tx, accounts},
    rules::{
        access::{Actor, Client},
        facts::{Authenticator, Route, SignIn, Throttle, User},
    },
    store::{Db, Stored},
    values::{Secret, Span, Timestamp, UserId},
};

pub const TRUSTED_DAYS: i64 = 30;
/// The field that a wrong code is pinned to.
const CODE: &str = "_code";
const RECOVERY_CODES: usize = 10;
/// In hexadecimal digits, so 64 bits.
const RECOVERY_CODE_LENGTH: usize = 16;
const KEY_BYTES: usize = 20;
const MOST_TRUSTED: usize = 20;
const WRONG: &str =
    "is wrong, or has been used. Type the next one that your app shows, or a recovery code";

/// The inner error is a wrong guess. The write still commits, so that the failure is counted.
pub type Counted<T> = ActionResult<ActionResult<T>>;

/// Whoever has given a first factor and has time left for the second.
fn challenged(db: &mut Db, challenge: &Secret, now: Timestamp) -> Stored<Option<User>> {
    match db.find::<SignIn>(&challenge.digest())? {
        Some(SignIn { awaits_code: true, account: Some(id), expires_at: Some(end), .. })
            if now < end =>
        {
            Ok(db.find::<User>(&id)?.filter(User::is_active))
        }
        _ => Ok(None),
    }
}

pub fn require_challenged(db: &mut Db, challenge: &Secret, now: Timestamp) -> ActionResult<User> {
    challenged(db, challenge, now)?.ok_or_else(too_late)
}

fn too_late() -> ActionError {
    ActionError::Forbidden("That took too long. Sign in again.".to_owned())
}

/// Ends a sign-in that was asked for a code.
pub fn give_code(
    app: &App,
    client: Option<Client>,
    challenge: &Secret,
    code: &str,
    trust_browser: bool,
) -> ActionResult<Admitted> {
    app.write(&Actor::stranger(client), |tx| {
        let user = require_challenged(tx.db, challenge, tx.now)?;
        let (mut user, how) = match check(tx, user, code)? {
            Ok(passed) => passed,
            Err(wrong) => return Ok(Err(wrong)),
        };
        tx.db.delete::<SignIn>(&challenge.digest())?;
        let trust = trust_browser.then(Secret::random);
        if let (Some(trust), Some(own)) = (&trust, &mut user.authenticator) {
            own.trusted.insert(0, (trust.digest(), tx.now + Span::days(TRUSTED_DAYS)));
            own.trusted.truncate(MOST_TRUSTED);
            tx.db.update(&user)?;
        }
        let how = how + if trust_browser { ", and trusted this browser" } else { "" };
        Ok(Ok(Admitted { trust, ..admit(tx, Verified { user, how })? }))
    })?
}

/// Uses a code up, and says which kind it was. Whoever guesses here already has the first factor, so
/// guesses are counted by account.
pub(in crate::actions) fn check(
    tx: &mut Tx,
    mut user: User,
    typed: &str,
) -> Counted<(User, String)> {
    let sources = [Source::new(format!("code {}", user.id), FREE_FAILURES)];
    check_wait(tx.db, &sources, tx.now)?;
    let own = user.authenticator.as_mut().ok_or_else(too_late)?;
    let typed = plain(typed);
    if typed.is_empty() {
        return Err("must be filled in").at(CODE);
    }
    let step = step_of(&own.key, &typed, tx.now).filter(|&step| step > own.last_step);
    let recovery = own.recovery_codes.iter().position(|code| own.key.signed(&typed, code));
    let how = match (step, recovery) {
        (Some(step), _) => {
            own.last_step = step;
            "with a code".to_owned()
        }
        (None, Some(used)) => {
            own.recovery_codes.remove(used);
            format!("with a recovery code ({} left)", own.recovery_codes.len())
        }
        (None, None) => {
            fail(tx, &sources, Failure::Code(&user))?;
            return Ok(Err(WRONG).at(CODE));
        }
    };
    tx.db.update(&user)?;
    tx.db.delete::<Throttle>(&sources[0].id)?;
    Ok(Ok((user, how)))
}

/// Apps show a code in groups, and people type it so.
fn plain(typed: &str) -> String {
    typed.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_ascii_lowercase()
}

fn builder(key: &Secret) -> Option<Builder> {
    Some(Builder::new().with_secret(totp_rs::Secret::try_from_base32(key.expose()).ok()?))
}

/// The step before and the step after are taken too, for a phone whose clock is a little off.
fn step_of(key: &Secret, code: &str, now: Timestamp) -> Option<u64> {
    builder(key)?.build().ok()?.check(code, u64::try_from(now.millis() / 1000).ok()?)
}

pub(super) fn trusts(user: &User, tokens: &[Secret], now: Timestamp) -> bool {
    let mut trusted = user.authenticator.iter().flat_map(|own| own.trusted_at(now));
    trusted.any(|id| tokens.iter().any(|token| token.digest() == *id))
}

/// The key to put into the app. It stays the same for one sign-in, since a phone may reload the page
/// while its owner is in the app.
pub fn key_offered(region_secret: &Secret, sign_in: &Secret) -> Secret {
    let bytes = region_secret.derive(&format!("authenticator {}", sign_in.digest().0));
    totp_rs::Secret::from(bytes[..KEY_BYTES].to_vec()).to_base32().into()
}

/// What the QR code holds.
pub fn address_for_app(key: &Secret, region: &str, username: &str) -> Option<String> {
    let named =
        builder(key)?.with_issuer(Some(region.replace(':', " "))).with_account_name(username);
    named.build().as_ref().ok().and_then(|totp: &Totp| totp.to_url().ok())
}

/// For somebody who has just signed in, or who cannot finish signing in without one. `token` is that
/// sign-in's. Returns their recovery codes, and signs them in afresh.
pub fn set_up(tx: &mut Tx, token: &Secret, code: &str) -> ActionResult<(Admitted, Vec<Secret>)> {
    let user = match challenged(tx.db, token, tx.now)? {
        Some(user) if user.authenticator.is_none() => user,
        None if tx.actor.account.is_some() => browsers::own_account_if_just_signed_in(tx)?,
        _ => return Err(too_late()),
    };
    let key = key_offered(&tx.region.secret, token);
    let last_step = step_of(&key, &plain(code), tx.now)
        .ok_or("is wrong. Type the six digits that the app shows now, and check your phone's clock")
        .at(CODE)?;
    let (codes, recovery_codes) = recovery_codes(&key);
    let what = if user.authenticator.is_some() { "replaced their" } else { "set up an" };
    let authenticator = Authenticator { key, last_step, recovery_codes, trusted: Vec::new() };
    let user = User { authenticator: Some(authenticator), ..user };
    tx.actor = Actor::user(&user, Route::Page);
    tx.db.update(&user)?;
    // Their other browsers signed in without a code from this app.
    tx.db.revoke_sign_ins(user.id)?;
    accounts::record(tx, &user, &format!("{what} authenticator app"))?;
    Ok((admit(tx, Verified { user, how: "with a code".to_owned() })?, codes))
}

/// As they are shown, and as they are stored.
fn recovery_codes(key: &Secret) -> (Vec<Secret>, Vec<String>) {
    let new = |_| {
        let code: String = Secret::random().expose().chars().take(RECOVERY_CODE_LENGTH).collect();
        let groups = code.chars().chunks(4);
        (groups.into_iter().map(String::from_iter).join("-").into(), key.sign(&code))
    };
    (0..RECOVERY_CODES).map(new).unzip()
}

/// In place of those that are left.
pub fn new_recovery_codes(tx: &mut Tx) -> ActionResult<Vec<Secret>> {
    let mut user = browsers::own_account_if_just_signed_in(tx)?;
    let none = || ActionError::Refused("Set up an authenticator app first.".to_owned());
    let own = user.authenticator.as_mut().ok_or_else(none)?;
    let codes;
    (codes, own.recovery_codes) = recovery_codes(&own.key);
    tx.db.update(&user)?;
    accounts::record(tx, &user, "made new recovery codes").map(|()| codes)
}

pub fn turn_off(tx: &mut Tx) -> ActionResult<()> {
    let user = browsers::own_account_if_just_signed_in(tx)?;
    if tx.region.sign_in_rules.needs_second_factor(&user) {
        return Err(ActionError::Refused("Your role must have a second factor.".to_owned()));
    }
    remove(tx, user, "turned their second factor off")
}

/// For a lost phone, which may be signed in. So it ends their sign-ins too.
pub fn reset(tx: &mut Tx, id: UserId) -> ActionResult<User> {
    if tx.actor.account == Some(id) {
        return Err(ActionError::Refused("Replace your own on your Account page.".to_owned()));
    }
    let user = accounts::managed(tx, id)?;
    if user.authenticator.is_some() {
        tx.db.revoke_sign_ins(id)?;
    }
    remove(tx, user.clone(), "had their second factor reset").map(|()| user)
}

fn remove(tx: &mut Tx, mut user: User, what: &str) -> ActionResult<()> {
    if user.authenticator.take().is_none() {
        return Ok(());
    }
    tx.db.update(&user)?;
    accounts::record(tx, &user, what)
}

impl User {
    /// Every browser is asked for a code again.
    pub(in crate::actions) fn trusting_no_browser(mut self) -> Self {
        self.authenticator.iter_mut().for_each(|own| own.trusted.clear());
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// RFC 6238's SHA-1 vector for 1111111109, less its first two digits.
    #[test]
    fn a_code_is_taken_for_one_step_either_side_of_its_own() {
        let key = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ".into();
        let at = |time: &str| {
            step_of(&key, &plain("081 804"), format!("2005-03-18T{time}Z").parse().unwrap())
        };
        let times = ["01:57:29", "01:57:30", "01:58:29", "01:58:59", "01:59:00"];
        assert_eq!(times.map(|time| at(time).is_some()), [false, true, true, true, false]);
    }
}
