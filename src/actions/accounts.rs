//! People's accounts.

use std::collections::BTreeSet;

use super::{
    ActionError, ActionResult, AtField, Tx, audit,
    input::{optional_name, required_name},
    invitations,
    password::Hashed,
    sign_in, text_numbers,
};
use crate::{
    rules::{
        access::Actor,
        facts::{ApiToken, Route, Situation, Subscription, Topic, User},
        warning::Warning,
    },
    store::{Db, Stored},
    values::{Email, HospitalId, Phone, Role, UserId, text},
};

/// What a person can change about themselves.
#[derive(Debug, Clone, Default)]
pub struct Details {
    pub name: Option<String>,
    pub email: Option<Email>,
    pub phone: Option<Phone>,
}

/// What only an administrator can change.
#[derive(Debug, Clone, Default)]
pub struct Rights {
    pub roles: BTreeSet<Role>,
    pub hospitals: BTreeSet<HospitalId>,
}

pub fn add(
    tx: &mut Tx,
    username: &str,
    details: Details,
    rights: Rights,
    password: Option<Hashed>,
) -> ActionResult<User> {
    let user = draft(tx, username, details, rights)?;
    let user = User { password_hash: password.map(|hashed| hashed.0), ..user };
    insert(tx, user)
}

/// The account that [`add`] would make, checked and not yet stored.
pub(super) fn draft(
    tx: &mut Tx,
    username: &str,
    details: Details,
    rights: Rights,
) -> ActionResult<User> {
    tx.require_keeping_people()?;
    let username = required_name("username", username)?.to_lowercase();
    if !username.chars().all(|c| c.is_alphanumeric() || ".-_@+'".contains(c)) {
        return Err("can have only letters, digits and . - _ @ + ', with no spaces").at("username");
    }
    if tx.db.user_named(&username)?.is_some() {
        return Err(format!("is taken: there is already a `{username}`")).at("username");
    }
    if !tx.actor.is(Role::Admin) && !known_as(tx.db, &username)?.is_empty() {
        return Err("is the email address that somebody else signs in with").at("username");
    }
    let blank = User {
        id: tx.db.next_id::<User>()?,
        username,
        name: None,
        roles: BTreeSet::new(),
        hospitals: BTreeSet::new(),
        email: None,
        phone: None,
        password_hash: None,
        subscription: Subscription::default(),
        disabled_at: None,
        disabled_by_hospital: false,
        resets: 0,
        last_sign_in_at: None,
        authenticator: None,
        identities: Vec::new(),
        reviewed_at: Some(tx.now),
    };
    let user = with_details(blank, details)?;
    check_rights(tx, &user, &rights)?;
    Ok(User { roles: rights.roles, hospitals: rights.hospitals, ..user })
}

pub(super) fn insert(tx: &mut Tx, draft: User) -> ActionResult<User> {
    let user = User { id: tx.db.next_id::<User>()?, ..draft };
    tx.db.insert(&user)?;
    let what = format!("added as {}", describe_rights(&tx.situation, &user));
    record(tx, &user, &what)?;
    text_numbers::enroll_user(tx, &user)?;
    Ok(user)
}

pub fn named(tx: &mut Tx, username: &str) -> ActionResult<User> {
    let found = tx.db.user_named(&required_name("username", username)?.to_lowercase())?;
    found.ok_or_else(|| ActionError::NotFound(format!("There is no user `{username}`.")))
}

/// The account with this username, or else the working ones with this email address. `typed` is in lower case.
pub(super) fn known_as(db: &mut Db, typed: &str) -> Stored<Vec<User>> {
    let mut found = Vec::from_iter(db.user_named(typed)?);
    if found.is_empty() && typed.contains('@') {
        found = db.all()?;
        found.retain(|user| {
            user.is_active() && user.email.iter().any(|email| email.folded() == typed)
        });
    }
    Ok(found)
}

/// An account that an administrator, or its hospital's, is about to change.
pub fn managed(tx: &mut Tx, id: UserId) -> ActionResult<User> {
    tx.require_keeping_people()?;
    let user = tx.get("user", &id)?;
    if !tx.actor.may_change_account(&user) {
        let why = "Only the region's administrator can change somebody who has a wider role, or who works at another hospital.";
        return Err(ActionError::Forbidden(why.to_owned()));
    }
    Ok(user)
}

/// Links to choose a password stop working when the email changes: the old address may be a stranger's.
pub fn set_details(tx: &mut Tx, id: UserId, details: Details) -> ActionResult<User> {
    let before = own_or_administered(tx, id)?;
    let user = with_details(before.clone(), details)?;
    // A link to choose a password can be mailed there, so a screen left signed in must not set it.
    let is_new_email = user.email.is_some() && user.email != before.email;
    if tx.actor.account == Some(id) && is_new_email && !sign_in::browsers::has_just_signed_in(tx)? {
        return Err("can be changed only just after you sign in. Sign out, and sign in again")
            .at("email");
    }
    if before.email.as_ref().is_some_and(|old| user.email.iter().all(|new| !new.is_same_as(old))) {
        tx.db.revoke_invitations(id)?;
    }
    if user.phone != before.phone {
        text_numbers::enroll_user(tx, &user)?;
    }
    save_changes(tx, &before, user)
}

pub fn set_subscription(tx: &mut Tx, id: UserId, subscription: Subscription) -> ActionResult<User> {
    let before = own_or_administered(tx, id)?;
    save_changes(tx, &before, User { subscription, ..before.clone() })
}

/// An account that gets more than its hospital's administrator could give starts again, with no way in.
pub fn set_rights(
    tx: &mut Tx,
    id: UserId,
    rights: Rights,
    is_acknowledged: bool,
) -> ActionResult<User> {
    let mut before = managed(tx, id)?;
    check_rights(tx, &before, &rights)?;
    if outgrows_a_hospitals_admin(tx.db, &before, &rights)? {
        if !is_acknowledged {
            let email = before.email.as_ref().map(Email::to_string);
            let person = before.display_name().to_owned();
            return Err(Warning::PromotionResetsAccess { person, email }.into());
        }
        before = reset_access(tx, User { authenticator: None, ..before })?;
        record(tx, &before, "had their password and second factor reset, to be given more")?;
    }
    let user = User { roles: rights.roles, hospitals: rights.hospitals, ..before.clone() };
    sign_in::rules::shorten_sign_ins(tx, &user)?;
    // A hospital's administrator may have chosen where any of the links was mailed.
    for link in tx.db.invitations_for(id)? {
        if !invitations::issuer_may(tx.db, &link, |issuer| issuer.may_change_account(&user))? {
            tx.db.revoke_invitations(id)?;
        }
    }
    save_changes(tx, &before, user)
}

/// Whether one who could have chosen the account's password could not give it these rights.
fn outgrows_a_hospitals_admin(db: &mut Db, user: &User, rights: &Rights) -> Stored<bool> {
    let admins =
        db.all::<User>()?.into_iter().filter(|each| each.roles.contains(&Role::HospitalAdmin));
    let is_outgrown = |admin: Actor| {
        admin.may_change_account(user) && !admin.may_give_all(&rights.roles, &rights.hospitals)
    };
    Ok(admins.map(|admin| Actor::user(&admin, Route::Page)).any(is_outgrown))
}

/// Disabling takes effect at once: sign-ins, tokens and links all stop working.
pub fn set_disabled(tx: &mut Tx, id: UserId, disabled: bool) -> ActionResult<User> {
    let before = managed(tx, id)?;
    let by_hospital = !tx.actor.is(Role::Admin);
    let region_takes_over = before.disabled_by_hospital && !by_hospital;
    if before.is_active() != disabled && !region_takes_over {
        return Ok(before);
    }
    if by_hospital && !disabled && !before.disabled_by_hospital {
        return Err(ActionError::Refused(
            "The region's administrator disabled this account, and only they can enable it."
                .to_owned(),
        ));
    }
    let mut user = User {
        disabled_at: disabled.then_some(tx.now),
        disabled_by_hospital: disabled && by_hospital,
        reviewed_at: Some(tx.now),
        ..before
    };
    if disabled {
        user = user.trusting_no_browser();
        tx.db.revoke_access(id)?;
        // So that enabling them again does not bring old answer links back.
        user.resets += 1;
    }
    save(tx, user, if disabled { "disabled" } else { "enabled" })
}

/// Also ends every sign-in that the old password began.
pub(super) fn set_password(tx: &mut Tx, user: User, password: Hashed) -> ActionResult<User> {
    tx.db.revoke_access(user.id)?;
    save(
        tx,
        User { password_hash: Some(password.0), ..user.trusting_no_browser() },
        "chose a password",
    )
}

/// Ends every way in that somebody else may have got hold of: password, single sign-on, sign-ins,
/// API tokens and links. A second factor stays, so that a reset cannot skip it.
pub(super) fn reset_access(tx: &mut Tx, user: User) -> ActionResult<User> {
    let user = User {
        password_hash: None,
        identities: Vec::new(),
        resets: user.resets + 1,
        ..user.trusting_no_browser()
    };
    tx.db.update(&user)?;
    tx.db.revoke_access(user.id)?;
    for token in tx.db.working_tokens_of(user.id)? {
        record(tx, &user, &format!("had API token {} revoked by a password reset", token.id))?;
        tx.db.update(&ApiToken { revoked_at: Some(tx.now), ..token })?;
    }
    Ok(user)
}

/// Whether somebody can sign in to Settings.
pub fn is_working_admin(user: &User) -> bool {
    user.is_active() && user.roles.contains(&Role::Admin) && user.has_joined()
}

fn own_or_administered(tx: &mut Tx, id: UserId) -> ActionResult<User> {
    if tx.actor.account == Some(id) { tx.own_account() } else { managed(tx, id) }
}

fn with_details(user: User, details: Details) -> ActionResult<User> {
    let name = optional_name("name", details.name.as_deref())?;
    // A number from before this was checked must not block a change to something else.
    if let Some(phone) = details.phone.as_ref().filter(|&phone| user.phone.as_ref() != Some(phone))
    {
        phone.check_mobile().at("phone")?;
    }
    Ok(User { name, email: details.email, phone: details.phone, ..user })
}

fn check_rights(tx: &Tx, user: &User, rights: &Rights) -> ActionResult<()> {
    if rights.roles.is_empty() {
        return Err("must have at least one role").at("roles");
    }
    if !rights.roles.iter().all(|&role| tx.actor.may_give(role)) {
        return Err("can be only charge nurse and house supervisor. The region's administrator gives the others").at("roles");
    }
    if rights.hospitals.is_empty() && rights.roles.iter().any(|role| role.needs_a_hospital()) {
        return Err("must have at least one hospital for a charge nurse, house supervisor or hospital administrator")
            .at("hospitals");
    }
    if !rights.hospitals.iter().all(|id| tx.actor.keeps_people_at(id)) {
        return Err("can be only your own").at("hospitals");
    }
    for id in rights.hospitals.difference(&user.hospitals) {
        tx.hospital_in("hospitals", id)?;
    }
    Ok(())
}

/// "charge nurse at Cedar Hill".
pub fn describe_rights(situation: &Situation, user: &User) -> String {
    let roles = text::list(user.roles.iter().map(|role| role.label().to_lowercase()), "and");
    if user.hospitals.is_empty() {
        roles
    } else {
        format!(
            "{roles} at {}",
            text::list(user.hospitals.iter().map(|id| situation.hospital_name(id)), "and")
        )
    }
}

fn save_changes(tx: &mut Tx, before: &User, user: User) -> ActionResult<User> {
    match audit::changes(before, &user) {
        Some(changes) => save(tx, user, &changes),
        None => Ok(user),
    }
}

fn save(tx: &mut Tx, user: User, what: &str) -> ActionResult<User> {
    let is_admin = |user: &User| user.is_active() && user.roles.contains(&Role::Admin);
    let was_admin = tx.db.find::<User>(&user.id)?.as_ref().is_some_and(is_admin);
    if was_admin
        && !is_admin(&user)
        && !tx.db.all::<User>()?.iter().any(|other| other.id != user.id && is_working_admin(other))
    {
        let message = "This is the last administrator. Make somebody else one first, and let them choose a password.";
        return Err(ActionError::Refused(message.to_owned()));
    }
    tx.db.update(&user)?;
    record(tx, &user, what)?;
    Ok(user)
}

pub(super) fn record(tx: &mut Tx, user: &User, what: &str) -> ActionResult<()> {
    (tx.directory, tx.staff) = (None, None);
    tx.audit_only(tx.entry(Topic::People, format!("{} {what}", user.username)))
}
