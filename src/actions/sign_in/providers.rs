//! Identity providers, and the accounts that are tied to them. No email address ever ties one.

use super::{
    Step, browsers, conclude,
    failures::{Failure, fail},
    second_factor::{Counted, trusts},
};
use crate::{
    actions::{ActionError, ActionResult, Tx, accounts, input::required_name},
    rules::facts::{Identity, Provider, SignIn, Topic, User},
    values::{ProviderId, Secret, Timestamp},
};

/// The sign-in page has a button for each.
const MOST: usize = 20;

/// The id that the next one will have, which is part of the address that it must be told first.
pub fn next_id(providers: &[Provider]) -> ProviderId {
    ProviderId(providers.iter().map(|each| each.id.0).max().unwrap_or(0) + 1)
}

pub fn add(tx: &mut Tx, new: Provider) -> ActionResult<()> {
    let providers = &tx.settings()?.providers;
    if let Some(same) = providers.iter().find(|each| each.issuer == new.issuer) {
        return Err(ActionError::invalid("issuer", format!("is already {}'s", same.name)));
    } else if providers.len() >= MOST {
        return Err(ActionError::Refused(format!("A region can have {MOST} providers.")));
    } else if new.id != next_id(providers) {
        let why = "Somebody has changed the providers meanwhile, so the redirect address is another. Reload this page.";
        return Err(ActionError::Refused(why.to_owned()));
    }
    let new = checked(new)?;
    let summary = format!("Single sign-on through {} added: {}", new.name, describe(&new));
    tx.region.providers.push(new);
    tx.record(tx.entry(Topic::Settings, summary))
}

/// Its issuer stays, since accounts are tied to that. With no secret, it keeps the one that it has.
pub fn edit(tx: &mut Tx, edited: Provider) -> ActionResult<()> {
    let before = administered(tx, edited.id)?;
    let secret = if edited.client_secret.is_some() { ", with a new secret" } else { "" };
    let client_secret = edited.client_secret.or(before.client_secret.clone());
    let edited = checked(Provider { issuer: before.issuer.clone(), client_secret, ..edited })?;
    if edited.name == before.name && describe(&edited) == describe(&before) && secret.is_empty() {
        return Ok(());
    }
    let summary =
        format!("Single sign-on through {} changed: {}{secret}", edited.name, describe(&edited));
    tx.region
        .providers
        .iter_mut()
        .filter(|each| each.id == edited.id)
        .for_each(|each| *each = edited.clone());
    tx.record(tx.entry(Topic::Settings, summary))
}

/// Unties its accounts, and signs nobody out.
pub fn remove(tx: &mut Tx, id: ProviderId) -> ActionResult<()> {
    let provider = administered(tx, id)?;
    let (mut everyone, is_theirs) =
        (tx.db.all::<User>()?, |own: &Identity| own.issuer == provider.issuer);
    for user in &mut everyone {
        user.identities.retain(|own| !is_theirs(own));
        tx.db.update(user)?;
    }
    if tx.actor.account.is_some() && !everyone.iter().any(accounts::is_working_admin) {
        let why = "No administrator could sign in without it. Choose a password on your Account page first.";
        return Err(ActionError::Refused(why.to_owned()));
    }
    tx.region.providers.retain(|each| each.id != id);
    tx.record(
        tx.entry(Topic::Settings, format!("Single sign-on through {} removed", provider.name)),
    )
}

pub fn administered(tx: &Tx, id: ProviderId) -> ActionResult<Provider> {
    tx.settings()?.provider(id).cloned().ok_or_else(gone)
}

fn gone() -> ActionError {
    ActionError::NotFound("That single sign-on has been removed.".to_owned())
}

fn checked(provider: Provider) -> ActionResult<Provider> {
    let name = required_name("name", &provider.name)?;
    Ok(Provider { name, client_id: required_name("client_id", &provider.client_id)?, ..provider })
}

fn describe(provider: &Provider) -> String {
    let factor =
        if provider.has_second_factor { ", which asks for its own second factor" } else { "" };
    format!("client {} at {}{factor}", provider.client_id, provider.issuer)
}

/// The provider that has just vouched for somebody, unless it was removed meanwhile.
fn issuer_of(tx: &Tx, identity: &Identity) -> ActionResult<Provider> {
    tx.region.providers.iter().find(|each| each.issuer == identity.issuer).cloned().ok_or_else(gone)
}

fn holder_of(tx: &mut Tx, identity: &Identity) -> ActionResult<Option<User>> {
    Ok(tx.db.all::<User>()?.into_iter().find(|user| user.identities.contains(identity)))
}

/// What an ID token says, once it has been verified.
pub struct Vouched {
    pub identity: Identity,
    /// When the person signed in at the provider, if it says.
    pub proved_at: Option<Timestamp>,
}

pub fn sign_in(
    tx: &mut Tx,
    Vouched { identity, proved_at }: &Vouched,
    trust: &[Secret],
) -> Counted<Step> {
    let provider = issuer_of(tx, identity)?;
    let why = match holder_of(tx, identity)? {
        Some(user) if user.is_active() => {
            let needs_no_code = provider.has_second_factor || trusts(&user, trust, tx.now);
            let step = conclude(tx, user, &format!("through {}", provider.name), needs_no_code)?;
            if let Step::In(admitted) = &step
                && let Some(new) = tx.db.find::<SignIn>(&admitted.token.digest())?
            {
                tx.db.update(&SignIn { proved_at: proved_at.map(|at| at.min(tx.now)), ..new })?;
            }
            return Ok(Ok(step));
        }
        Some(user) => format!("{} is disabled", user.username),
        None => "somebody whom no account is tied to".to_owned(),
    };
    fail(tx, &[], Failure::Provider(&provider.name, &why))?;
    Ok(Err(ActionError::Forbidden(format!(
        "No working account here is connected to your {} sign-in. Use your invitation link, or sign in with your password and connect it under Account.",
        provider.name
    ))))
}

pub fn connect_own(tx: &mut Tx, identity: &Identity) -> ActionResult<()> {
    let user = browsers::own_account_if_just_signed_in(tx)?;
    connect(tx, user, identity).map(drop)
}

/// In place of any other that they have at that provider. Returns the provider's name too.
pub(in crate::actions) fn connect(
    tx: &mut Tx,
    mut user: User,
    identity: &Identity,
) -> ActionResult<(User, String)> {
    let name = issuer_of(tx, identity)?.name;
    if holder_of(tx, identity)?.is_some_and(|holder| holder.id != user.id) {
        return Err(ActionError::Refused(format!(
            "That {name} sign-in is already connected to another account here."
        )));
    }
    user.identities.retain(|own| own.issuer != identity.issuer);
    user.identities.push(identity.clone());
    tx.db.update(&user)?;
    accounts::record(tx, &user, &format!("connected their account to {name}"))?;
    Ok((user, name))
}

pub fn disconnect_own(tx: &mut Tx, id: ProviderId) -> ActionResult<()> {
    let mut user = browsers::own_account_if_just_signed_in(tx)?;
    let provider = tx.region.provider(id).cloned().ok_or_else(gone)?;
    if user.identities.extract_if(.., |own| own.issuer == provider.issuer).count() == 0 {
        return Ok(());
    } else if !user.has_joined() {
        return Err(ActionError::Refused(
            "It is your only way to sign in. Choose a password first.".to_owned(),
        ));
    }
    tx.db.update(&user)?;
    accounts::record(tx, &user, &format!("disconnected their account from {}", provider.name))
}
