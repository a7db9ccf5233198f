//! Accounts that nobody seems to use.

use super::{ActionResult, Tx, accounts};
use crate::{
    rules::{
        facts::{ApiToken, User},
        sign_in::DORMANT_AFTER_DAYS,
    },
    store::{Db, Stored},
    values::{Span, Timestamp, UserId},
};

/// An answer by link or by text counts as use, and so does a token's: some nurses never sign in.
pub fn among(db: &mut Db, mut users: Vec<User>, now: Timestamp) -> Stored<Vec<User>> {
    let since = now - Span::days(DORMANT_AFTER_DAYS);
    let is_recent = |time: Option<Timestamp>| time >= Some(since);
    users.retain(|user| user.is_active() && !is_recent(user.last_sign_in_at.max(user.reviewed_at)));
    if !users.is_empty() {
        let mut used = db.accounts_heard_from(since)?;
        let tokens = db.all::<ApiToken>()?.into_iter().filter(|token| is_recent(token.used_at));
        used.extend(tokens.map(|token| token.account));
        users.retain(|user| !used.contains(&user.id));
    }
    Ok(users)
}

/// Takes an account off the list, until it has been idle for as long again.
pub fn keep(tx: &mut Tx, id: UserId) -> ActionResult<User> {
    let user = User { reviewed_at: Some(tx.now), ..accounts::managed(tx, id)? };
    tx.db.update(&user)?;
    accounts::record(tx, &user, "was reviewed and kept").map(|()| user)
}
