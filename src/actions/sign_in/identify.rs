//! Knowing who a request is from.

use crate::{
    actions::App,
    rules::{
        access::Actor,
        facts::{Round, Route, SignIn, Station, TokenScope, User},
        sign_in::{GRACE, is_held},
    },
    store::{Db, Stored},
    values::{Secret, Timestamp, Version},
};

#[derive(Clone)]
pub enum Credential {
    Cookie(Secret),
    Bearer(Secret),
}

impl Credential {
    pub fn token(&self) -> &Secret {
        let (Self::Cookie(token) | Self::Bearer(token)) = self;
        token
    }
}

pub struct Holder {
    pub actor: Actor,
    pub scope: TokenScope,
}

/// Who holds a credential, if it is still good, and the version that they are entitled to see.
pub fn identify(app: &App, credential: &Credential) -> Stored<(Option<Holder>, Version)> {
    let now = app.clock.now();
    app.store.read(|db| {
        let holder = match credential {
            Credential::Bearer(token) => match db.api_token(&token.digest())? {
                Some(token) if token.works_at(now) => {
                    (db.find::<User>(&token.account)?).filter(User::is_active).map(|user| Holder {
                        actor: Actor::user(&user, Route::Api),
                        scope: token.scope,
                    })
                }
                _ => None,
            },
            Credential::Cookie(token) => match db.find::<SignIn>(&token.digest())? {
                Some(sign_in) => actor_of(db, &sign_in, now)?
                    .map(|actor| Holder { actor, scope: TokenScope::Full }),
                None => None,
            },
        };
        Ok((holder, db.region()?.version))
    })
}

/// `None` once the sign-in has ended.
pub(super) fn actor_of(db: &mut Db, sign_in: &SignIn, now: Timestamp) -> Stored<Option<Actor>> {
    let actor = match *sign_in {
        SignIn { awaits_code: true, .. } => None,
        SignIn { account: Some(id), .. } => db
            .find::<User>(&id)?
            .filter(User::is_active)
            .map(|user| Actor::user(&user, Route::Page)),
        SignIn { station: Some(id), .. } => (db.find::<Station>(&id)?)
            .filter(|station| station.revoked_at.is_none())
            .map(|station| Actor::station(&station)),
        _ => None,
    };
    match (actor, sign_in.expires_at) {
        (Some(actor), Some(end)) if end <= now => {
            Ok(is_needed(db, &actor, end, now)?.then_some(actor))
        }
        (actor, _) => Ok(actor),
    }
}

fn is_needed(db: &mut Db, actor: &Actor, end: Timestamp, now: Timestamp) -> Stored<bool> {
    if !actor.may_act_for_a_hospital() {
        return Ok(false);
    }
    let asks = db.asks_between(actor.own_hospitals(), end - Round::LONGEST_RUNNING, end)?;
    let mut incidents = db.incidents_open_after(end - GRACE)?;
    incidents.retain(|each| {
        actor.runs_the_region()
            || each.alerts_all
            || actor.own_hospitals().any(|id| each.called_on.contains(id))
    });
    Ok(is_held(end, &asks, &incidents, now))
}

pub(in crate::actions) fn forget_ended(db: &mut Db, now: Timestamp) -> Stored<()> {
    for sign_in in db.sign_ins_past_their_end(now)? {
        if actor_of(db, &sign_in, now)?.is_none() {
            db.delete::<SignIn>(&sign_in.id)?;
        }
    }
    Ok(())
}
