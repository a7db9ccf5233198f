//! Signing in and out. Every way in proves a first factor, and then goes through [`conclude`].

pub mod browsers;
mod failures;
mod identify;
mod passwords;
pub mod providers;
pub mod rules;
pub mod second_factor;

pub(super) use failures::may_mail_reset;
pub use failures::record_failure;
pub(super) use identify::forget_ended;
pub use identify::{Credential, Holder, identify};
pub use passwords::{Attempt, RightPassword, change_password, check_attempt, is_mark_for, sign_in};

use super::{ActionResult, Tx, repeats};
use crate::{
    rules::{
        access::Actor,
        facts::{Route, SignIn, Station, Topic, User},
    },
    values::{Secret, Span, Timestamp},
};

/// Time to install an authenticator app, if need be.
pub const TIME_FOR_A_CODE: Span = Span::minutes(15);
/// Bounds the rows of one account. A region's wall screens may all share one.
const MOST_BROWSERS: usize = 1000;
const LISTED_AN_HOUR: i64 = 30;

pub struct Admitted {
    pub token: Secret,
    pub actor: Actor,
    /// A cookie that shows that this browser has signed in before. Its failures are then counted apart,
    /// so that a stranger's guesses cannot lock it out.
    pub browser_mark: Option<String>,
    /// Spares this browser the code next time.
    pub trust: Option<Secret>,
}

/// Where a right first factor leads.
pub enum Step {
    In(Box<Admitted>),
    /// With the token that the code must come with. Some must first set their authenticator up.
    NeedsCode {
        challenge: Secret,
        must_set_up: bool,
    },
}

/// Somebody who has passed every check for signing in. Only a check can make one.
pub struct Verified {
    user: User,
    /// "with a password", for the record.
    how: String,
}

impl Verified {
    /// Whoever runs the command line holds the database, and so every account.
    pub fn by_operator(tx: &Tx, user: User) -> ActionResult<Self> {
        tx.require(tx.actor.route == Route::Cli, "whoever runs the server")?;
        Ok(Self { user, how: "as whoever runs the server".to_owned() })
    }
}

/// Lets in somebody who has proved a first factor, unless they still owe a second.
pub(super) fn conclude(
    tx: &mut Tx,
    user: User,
    how: &str,
    needs_no_code: bool,
) -> ActionResult<Step> {
    let must_set_up = tx.region.sign_in_rules.owes_a_second_factor(&user);
    tx.actor = Actor::user(&user, Route::Page);
    if must_set_up || user.authenticator.is_some() && !needs_no_code {
        let challenge = start(tx, Some(tx.now + TIME_FOR_A_CODE), true)?;
        record(tx, &user, &format!("began to sign in {how}, and was asked for a code"))?;
        return Ok(Step::NeedsCode { challenge, must_set_up });
    }
    Ok(Step::In(Box::new(admit(tx, Verified { user, how: how.to_owned() })?)))
}

pub fn admit(tx: &mut Tx, Verified { user, how }: Verified) -> ActionResult<Admitted> {
    tx.actor = Actor::user(&user, Route::Page);
    record(tx, &user, &format!("signed in {how}"))?;
    let stored: User = tx.get("user", &user.id)?;
    tx.db.update(&User { last_sign_in_at: Some(tx.now), ..stored })?;
    // The browser is about to lose the cookie of whoever was signed in on it.
    if let Some(id) = browsers::current(tx)
        && tx.db.find::<SignIn>(&id)?.is_some_and(|earlier| earlier.account.is_some())
    {
        tx.db.delete::<SignIn>(&id)?;
    }
    Ok(Admitted {
        token: start(tx, Some(tx.now + tx.region.sign_in_rules.length(&user)), false)?,
        actor: tx.actor.clone(),
        browser_mark: Some(passwords::new_mark(&tx.region.secret, &user)),
        trust: None,
    })
}

/// For good, or until the station is revoked.
pub(super) fn admit_station(tx: &mut Tx, station: &Station) -> ActionResult<Admitted> {
    tx.actor = Actor::station(station);
    let token = start(tx, None, false)?;
    Ok(Admitted { token, actor: tx.actor.clone(), browser_mark: None, trust: None })
}

fn start(tx: &mut Tx, expires_at: Option<Timestamp>, awaits_code: bool) -> ActionResult<Secret> {
    if let Some(account) = tx.actor.account {
        // Counted apart, so that somebody who has only the password can push no real sign-in out.
        let mut alike = tx.db.sign_ins_of(account)?;
        alike.retain(|each| each.awaits_code == awaits_code);
        for oldest in alike.iter().rev().skip(MOST_BROWSERS - 1) {
            tx.db.delete::<SignIn>(&oldest.id)?;
        }
    }
    let token = Secret::random();
    tx.db.insert(&SignIn {
        id: token.digest(),
        account: tx.actor.account,
        station: tx.actor.station,
        started_at: tx.now,
        expires_at,
        awaits_code,
        proved_at: (!awaits_code).then_some(tx.now),
        browser: tx.client.as_ref().and_then(|client| client.browser.clone()),
        used_at: Some(tx.now),
        used_from: tx.client.as_ref().map(|client| client.address),
    })?;
    Ok(token)
}

pub fn sign_out(tx: &mut Tx, token: &Secret) -> ActionResult<()> {
    tx.db.delete::<SignIn>(&token.digest())?;
    let user = tx.own_account()?;
    record(tx, &user, "signed out")
}

fn record(tx: &mut Tx, user: &User, what: &str) -> ActionResult<()> {
    let kind = format!("sign-ins and sign-outs by {}", user.username);
    let entry = tx.entry(Topic::SignIn, format!("{} {what}", user.username));
    repeats::record(tx, &kind, LISTED_AN_HOUR, entry)
}
