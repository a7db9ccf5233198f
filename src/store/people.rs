use std::collections::BTreeSet;

use diesel::prelude::*;

use super::{
    Db, Stored,
    column::{Column, raws},
    schema::{
        api_tokens, asks, incidents, invitations, journal, presence, receipts, rounds, sign_ins,
        throttles, users,
    },
};
use crate::{
    rules::{
        facts::{ApiToken, Ask, Incident, Invitation, Round, SignIn, User},
        throttle,
    },
    values::{Digest, HospitalId, Timestamp, UserId},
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

    /// Oldest first.
    pub fn sign_ins_of(&mut self, account: UserId) -> Stored<Vec<SignIn>> {
        let theirs = sign_ins::table.filter(sign_ins::account.eq(account.raw()));
        self.rows(theirs.order(sign_ins::started_at))
    }

    pub fn sign_ins_among<'a>(
        &mut self,
        ids: impl IntoIterator<Item = &'a Digest>,
    ) -> Stored<Vec<SignIn>> {
        let mut found = Vec::new();
        for some in raws(ids).chunks(1000) {
            found.extend(
                self.rows::<SignIn>(sign_ins::table.filter(sign_ins::id.eq_any(some.to_vec())))?,
            );
        }
        Ok(found)
    }

    pub fn sign_ins_past_their_end(&mut self, now: Timestamp) -> Stored<Vec<SignIn>> {
        self.rows(sign_ins::table.filter(sign_ins::expires_at.le(now.raw())))
    }

    /// Those that are open, or were closed after that time.
    pub fn incidents_open_after(&mut self, time: Timestamp) -> Stored<Vec<Incident>> {
        let closed_at = incidents::closed_at;
        self.rows(incidents::table.filter(closed_at.is_null().or(closed_at.gt(time.raw()))))
    }

    /// What these hospitals were asked in the rounds that started between two times.
    pub fn asks_between<'a>(
        &mut self,
        hospitals: impl IntoIterator<Item = &'a HospitalId>,
        from: Timestamp,
        until: Timestamp,
    ) -> Stored<Vec<Ask>> {
        let started: Vec<Round> =
            self.rows(rounds::table.filter(rounds::started_at.between(from.raw(), until.raw())))?;
        let of_those = asks::round.eq_any(raws(started.iter().map(|round| &round.id)));
        self.rows(asks::table.filter(of_those).filter(asks::hospital.eq_any(raws(hospitals))))
    }

    /// The accounts that have done anything since then, by any route.
    pub fn accounts_heard_from(&mut self, since: Timestamp) -> Stored<BTreeSet<UserId>> {
        let recent = journal::table.filter(journal::at.ge(since.raw()));
        let accounts: Vec<Option<i64>> = self.values(recent.select(journal::account).distinct())?;
        Ok(accounts.into_iter().flatten().map(UserId).collect())
    }

    /// Ends a person's sign-ins, and the links that would let somebody choose their password.
    pub fn revoke_access(&mut self, account: UserId) -> Stored<()> {
        self.revoke_sign_ins(account)?;
        self.revoke_invitations(account)
    }

    pub fn revoke_sign_ins(&mut self, account: UserId) -> Stored<()> {
        let theirs = sign_ins::table.filter(sign_ins::account.eq(account.raw()));
        self.execute(diesel::delete(theirs)).map(drop)
    }

    pub fn invitations_for(&mut self, account: UserId) -> Stored<Vec<Invitation>> {
        self.rows(invitations::table.filter(invitations::account.eq(account.raw())))
    }

    pub fn revoke_invitations(&mut self, account: UserId) -> Stored<()> {
        self.execute(diesel::delete(
            invitations::table.filter(invitations::account.eq(account.raw())),
        ))?;
        Ok(())
    }

    /// Deletes rows that are no record of anything: they only served for a while.
    pub fn sweep(&mut self, now: Timestamp, forget_before: Timestamp) -> Stored<()> {
        self.execute(diesel::delete(
            invitations::table.filter(invitations::expires_at.le(now.raw())),
        ))?;
        self.execute(diesel::delete(presence::table.filter(presence::expires_at.le(now.raw()))))?;
        self.execute(diesel::delete(
            throttles::table.filter(throttles::failed_at.lt((now - throttle::MEMORY).raw())),
        ))?;
        self.execute(diesel::delete(receipts::table.filter(receipts::at.lt(forget_before.raw()))))?;
        Ok(())
    }
}
