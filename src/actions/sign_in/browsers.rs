//! A person's signed-in browsers, and when each browser and token was last used.

use std::{collections::HashMap, net::IpAddr};

use super::identify::actor_of;
use crate::{
    actions::{ActionError, ActionResult, Tx, accounts},
    rules::facts::{ApiToken, SignIn, User},
    store::{Db, Stored},
    values::{Digest, Span, Timestamp, UserId},
};

/// A screen that was left signed in must not be enough to change how its owner signs in.
const JUST_NOW: Span = Span::minutes(15);

/// The id of the sign-in whose cookie came with this request.
pub(super) fn current(tx: &Tx) -> Option<Digest> {
    tx.client.as_ref().and_then(|client| client.sign_in.clone())
}

/// An account's sign-ins that are still good, the last used first.
pub fn of(db: &mut Db, account: UserId, now: Timestamp) -> Stored<Vec<SignIn>> {
    let mut good = Vec::new();
    for sign_in in db.sign_ins_of(account)? {
        good.extend(actor_of(db, &sign_in, now)?.map(|_| sign_in));
    }
    good.sort_by_key(|each| std::cmp::Reverse(each.used_at.unwrap_or(each.started_at)));
    Ok(good)
}

/// Signs out one of the person's other browsers, or all of them. It may be lost and have been
/// trusted, so every browser is asked for a code again.
pub fn end(tx: &mut Tx, only: Option<&Digest>) -> ActionResult<usize> {
    let user = tx.own_account()?;
    let this = current(tx);
    let mut ended = tx.db.sign_ins_of(user.id)?;
    ended.retain(|each| Some(&each.id) != this.as_ref() && only.is_none_or(|id| each.id == *id));
    ended.iter().try_for_each(|each| tx.db.delete::<SignIn>(&each.id))?;
    let trusts_any = user.authenticator.iter().any(|own| !own.trusted.is_empty());
    if !ended.is_empty() || only.is_none() && trusts_any {
        let what = if only.is_some() {
            "signed another browser out"
        } else {
            "signed every other browser out"
        };
        accounts::record(tx, &user, what)?;
        tx.db.update(&user.trusting_no_browser())?;
    }
    Ok(ended.len())
}

pub fn has_just_begun(sign_in: &SignIn, now: Timestamp) -> bool {
    sign_in.proved_at.is_some_and(|at| now - at <= JUST_NOW)
}

pub(in crate::actions) fn has_just_signed_in(tx: &mut Tx) -> Stored<bool> {
    let this = current(tx).map_or(Ok(None), |id| tx.db.find::<SignIn>(&id))?;
    Ok(this.is_some_and(|this| this.account == tx.actor.account && has_just_begun(&this, tx.now)))
}

pub(super) fn own_account_if_just_signed_in(tx: &mut Tx) -> ActionResult<User> {
    let user = tx.own_account()?;
    match has_just_signed_in(tx)? {
        true => Ok(user),
        false => {
            Err(ActionError::Forbidden("Sign in again first, to show that it is you.".to_owned()))
        }
    }
}

/// By the digest of each cookie or API token. Another instance may have stored a later use.
pub fn note_uses(db: &mut Db, uses: &HashMap<Digest, (Timestamp, IpAddr)>) -> Stored<()> {
    let later =
        |id: &Digest, stored| uses.get(id).filter(|(at, _)| stored < Some(*at)).copied().unzip();
    for known in db.sign_ins_among(uses.keys())? {
        if let (used_at @ Some(_), used_from) = later(&known.id, known.used_at) {
            db.update(&SignIn { used_at, used_from, ..known })?;
        }
    }
    for known in db.all::<ApiToken>()? {
        if let (used_at @ Some(_), used_from) = later(&known.digest, known.used_at) {
            db.update(&ApiToken { used_at, used_from, ..known })?;
        }
    }
    Ok(())
}
