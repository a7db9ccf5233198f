//! API tokens. Only their digests are stored.

use super::{ActionError, ActionResult, Tx, accounts, input::optional_name};
use crate::{
    rules::facts::{ApiToken, User},
    values::{Secret, TokenId, UserId},
};

pub fn add(tx: &mut Tx, account: UserId, label: Option<&str>) -> ActionResult<Secret> {
    tx.require_admin()?;
    let user: User = tx.get("user", &account)?;
    if !user.is_active() {
        return Err(ActionError::Refused(format!(
            "{} is disabled, so a token would not work.",
            user.username
        )));
    }
    let secret = Secret::from(format!("bb_{}", Secret::random().expose()));
    let (id, label) = (tx.db.next_id::<ApiToken>()?, optional_name("label", label)?);
    tx.db.insert(&ApiToken {
        id,
        digest: secret.digest(),
        account,
        label,
        created_at: tx.now,
        revoked_at: None,
    })?;
    accounts::record(tx, &user, &format!("was given API token {id}"))?;
    Ok(secret)
}

pub fn revoke(tx: &mut Tx, id: TokenId) -> ActionResult<()> {
    tx.require_admin()?;
    let token: ApiToken = tx.get("token", &id)?;
    let user = tx.get("user", &token.account)?;
    tx.db.update(&ApiToken { revoked_at: token.revoked_at.or(Some(tx.now)), ..token })?;
    accounts::record(tx, &user, &format!("had API token {id} revoked"))
}
