use diesel::prelude::*;

use super::{
    Db, Stored,
    column::Column,
    schema::{api_tokens, invitations, presence, receipts, sign_ins, throttles, users},
};
use crate::{
    rules::facts::{ApiToken, User},
    values::{Digest, Timestamp, UserId},
};

impl Db {
    pub fn user_named(&mut self, username: &str) -> Stored<Option<User>> {
        self.first_of(users::table.filter(users::username.eq(username.to_owned())))
    }

    pub fn api_token(&mut self, digest: &Digest) -> Stored<Option<ApiToken>> {
        self.first_of(api_tokens::table.filter(api_tokens::digest.eq(digest.raw())))
    }

    pub fn working_tokens_of(&mut self, account: UserId) -> Stored<Vec<ApiToken>> {
        let theirs = api_tokens::table.filter(api_tokens::account.eq(account.raw()));
        self.rows(theirs.filter(api_tokens::revoked_at.is_null()).order(api_tokens::id))
    }

    /// Ends a person's sign-ins, and the links that would let somebody choose their password.
    pub fn revoke_access(&mut self, account: UserId) -> Stored<()> {
        self.execute(diesel::delete(sign_ins::table.filter(sign_ins::account.eq(account.raw()))))?;
        self.revoke_invitations(account)
    }

    pub fn revoke_invitations(&mut self, account: UserId) -> Stored<()> {
        self.execute(diesel::delete(
            invitations::table.filter(invitations::account.eq(account.raw())),
        ))?;
        Ok(())
    }

    /// Deletes rows that are no record of anything: they only served for a while.
    pub fn sweep(&mut self, now: Timestamp, forget_before: Timestamp) -> Stored<()> {
        self.execute(diesel::delete(sign_ins::table.filter(sign_ins::expires_at.le(now.raw()))))?;
        self.execute(diesel::delete(
            invitations::table.filter(invitations::expires_at.le(now.raw())),
        ))?;
        self.execute(diesel::delete(presence::table.filter(presence::expires_at.le(now.raw()))))?;
        self.execute(diesel::delete(
            throttles::table.filter(throttles::failed_at.lt(forget_before.raw())),
        ))?;
        self.execute(diesel::delete(receipts::table.filter(receipts::at.lt(forget_before.raw()))))?;
        Ok(())
    }
}
