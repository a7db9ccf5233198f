//! API tokens. Only their digests are stored.

use super::{ActionError, ActionResult, Tx, accounts, input::optional_name};
use crate::{
    rules::facts::{ApiToken, TokenScope, User},
    values::{Secret, Timestamp, TokenId, UserId},
};

pub struct NewToken {
    pub label: Option<String>,
    pub scope: TokenScope,
    pub expires_at: Option<Timestamp>,
}

impl Default for NewToken {
    fn default() -> Self {
        Self { label: None, scope: TokenScope::Full, expires_at: None }
    }
}

pub fn add(tx: &mut Tx, account: UserId, new: NewToken) -> ActionResult<Secret> {
    let NewToken { label, scope, expires_at } = new;
    tx.require_admin()?;
    let user: User = tx.get("user", &account)?;
    if !user.is_active() {
        return Err(ActionError::Refused(format!(
            "{} is disabled, so a token would not work.",
            user.username
        )));
    }
    let secret = Secret::from(format!("bb_{}", Secret::random().expose()));
    let (id, label) = (tx.db.next_id::<ApiToken>()?, optional_name("label", label.as_deref())?);
    tx.db.insert(&ApiToken {
        id,
        digest: secret.digest(),
        account,
        label,
        created_at: tx.now,
        revoked_at: None,
        scope,
        expires_at,
        used_at: None,
        used_from: None,
    })?;
    let zone = tx.situation.policy.time_zone;
    let until = expires_at.map(|end| format!(", until {}", end.in_full(zone))).unwrap_or_default();
    accounts::record(tx, &user, &format!("was given API token {id} ({scope}{until})"))?;
    Ok(secret)
}

pub fn revoke(tx: &mut Tx, id: TokenId) -> ActionResult<()> {
    tx.require_admin()?;
    let token: ApiToken = tx.get("token", &id)?;
    if token.revoked_at.is_some() {
        return Ok(());
    }
    let user = tx.get("user", &token.account)?;
    tx.db.update(&ApiToken { revoked_at: Some(tx.now), ..token })?;
    accounts::record(tx, &user, &format!("had API token {id} revoked"))
}
