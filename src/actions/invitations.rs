//! One-time links: to set the region up, to choose a password, to enroll a station.

use super::{
    ActionError, ActionResult, App, Tx,
    accounts::{self, Details, Rights},
    notify,
    password::Hashed,
    sign_in::{
        self, Step, providers,
        second_factor::{self, Counted},
    },
};
use crate::{
    rules::{
        access::Actor,
        facts::{Identity, Invitation, Route, Station, Subject, Topic, User},
    },
    store::{Db, Stored},
    values::{Role, Secret, Span, StationId, Timestamp, UserId, text},
};

pub const INVITATION_LASTS: Span = Span::days(7);
/// For a link that anyone who knows a username can cause to be mailed.
pub const RESET_LASTS: Span = Span::hours(1);

/// What a link is for.
pub enum Invited {
    FirstAdmin,
    Person(Box<User>),
    Station(Station),
}

pub fn issue(
    db: &mut Db,
    account: Option<UserId>,
    station: Option<StationId>,
    expires_at: Timestamp,
) -> Stored<Secret> {
    let token = Secret::random();
    db.insert(&Invitation { id: token.digest(), account, station, expires_at, issued_by: None })?;
    Ok(token)
}

/// A link that the actor is shown.
pub(super) fn hand_out(
    tx: &mut Tx,
    account: Option<UserId>,
    station: Option<StationId>,
) -> ActionResult<Secret> {
    let (token, issued_by) =
        (Secret::random(), tx.actor.account.filter(|_| !tx.actor.is(Role::Admin)));
    let expires_at = tx.now + INVITATION_LASTS;
    tx.db.insert(&Invitation { id: token.digest(), account, station, expires_at, issued_by })?;
    Ok(token)
}

/// A link that a hospital's administrator was shown opens nothing that they could no longer give.
pub(super) fn issuer_may(
    db: &mut Db,
    link: &Invitation,
    test: impl FnOnce(&Actor) -> bool,
) -> Stored<bool> {
    let issuer = link.issued_by.map_or(Ok(None), |id| db.find::<User>(&id))?;
    Ok(issuer.is_none_or(|issuer| issuer.is_active() && test(&Actor::user(&issuer, Route::Page))))
}

/// A link with which a person chooses their password, in place of any earlier one.
/// With `by_email`, one is mailed to them too.
pub fn invite(tx: &mut Tx, id: UserId, by_email: bool) -> ActionResult<Secret> {
    let user = accounts::managed(tx, id)?;
    if !user.is_active() {
        return Err(ActionError::Refused(format!(
            "{} is disabled. Enable them first.",
            user.display_name()
        )));
    }
    tx.db.revoke_invitations(id)?;
    accounts::record(tx, &user, "was given a link to choose a password")?;
    if by_email {
        notify::account_link(tx, &user, Subject::Invitation(id))?;
    }
    hand_out(tx, Some(id), None)
}

/// Voids a person's password, sign-ins, API tokens and links, so that only the new link gets them in.
pub fn reset(tx: &mut Tx, id: UserId, by_email: bool) -> ActionResult<(User, Secret)> {
    let user = accounts::managed(tx, id)?;
    if tx.actor.account == Some(id) {
        return Err(ActionError::Refused(
            "Change your own password on your Account page.".to_owned(),
        ));
    }
    let user = accounts::reset_access(tx, user)?;
    Ok((user, invite(tx, id, by_email)?))
}

/// Takes a username or an email address, and says nothing about whether there is such an account.
pub fn request_reset(tx: &mut Tx, typed: &str) -> ActionResult<()> {
    let typed = text::name(typed).ok().flatten().unwrap_or_default().to_lowercase();
    for user in accounts::known_as(tx.db, &typed)?.into_iter().filter(User::is_active) {
        if sign_in::may_mail_reset(tx, &user)? {
            accounts::record(tx, &user, "asked for a password reset")?;
            notify::account_link(tx, &user, Subject::PasswordReset(user.id))?;
        }
    }
    Ok(())
}

/// The set-up link, while the region has no administrator.
pub fn for_first_admin(app: &App) -> Stored<Option<Secret>> {
    app.store.write(|db| match has_admin(db)? {
        true => Ok(None),
        false => issue(db, None, None, app.clock.now() + Span::days(1)).map(Some),
    })
}

fn has_admin(db: &mut Db) -> Stored<bool> {
    Ok(db.all::<User>()?.iter().any(accounts::is_working_admin))
}

/// Changes nothing, because mail scanners open links.
pub fn look_up(db: &mut Db, token: &Secret, now: Timestamp) -> ActionResult<Invited> {
    let link = db.find::<Invitation>(&token.digest())?.filter(|link| now < link.expires_at);
    let link = link.ok_or_else(dead_link)?;
    let invited = match link {
        Invitation { account: Some(id), .. } => db
            .find::<User>(&id)?
            .filter(User::is_active)
            .map(|user| Invited::Person(Box::new(user))),
        Invitation { station: Some(id), .. } => db
            .find::<Station>(&id)?
            .filter(|station| station.revoked_at.is_none())
            .map(Invited::Station),
        _ => (!has_admin(db)?).then_some(Invited::FirstAdmin),
    };
    let invited = invited.ok_or_else(dead_link)?;
    let is_theirs_to_give = |issuer: &Actor| match &invited {
        Invited::Person(user) => issuer.may_change_account(user),
        Invited::Station(station) => issuer.keeps_people_at(&station.hospital),
        Invited::FirstAdmin => false,
    };
    if issuer_may(db, &link, is_theirs_to_give)? { Ok(invited) } else { Err(dead_link()) }
}

fn dead_link() -> ActionError {
    ActionError::NotFound(
        "This link has been used or has expired. Ask your administrator for a new one.".to_owned(),
    )
}

fn use_up(tx: &mut Tx, token: &Secret) -> ActionResult<Invited> {
    let invited = look_up(tx.db, token, tx.now)?;
    tx.db.delete::<Invitation>(&token.digest())?;
    Ok(invited)
}

/// Sets the password and signs the person in. For somebody who had a way in, that is a reset.
/// With a second factor they must give a code too, and nothing changes until they have.
pub fn accept(tx: &mut Tx, token: &Secret, password: Hashed, code: &str) -> Counted<Step> {
    let Invited::Person(user) = look_up(tx.db, token, tx.now)? else { return Err(dead_link()) };
    let mut user = *user;
    let mut how = "by a link".to_owned();
    if user.authenticator.is_some() {
        match second_factor::check(tx, user, code)? {
            Ok(passed) => (user, how) = (passed.0, format!("{how}, {}", passed.1)),
            Err(wrong) => return Ok(Err(wrong)),
        }
    }
    use_up(tx, token)?;
    tx.actor = Actor::user(&user, Route::Link);
    let user = if user.has_joined() { accounts::reset_access(tx, user)? } else { user };
    let user = accounts::set_password(tx, user, password)?;
    sign_in::conclude(tx, user, &how, true).map(Ok)
}

/// Whether a link can be accepted by single sign-on. Anybody else must choose a password there, so that
/// their code is asked for, and their other ways in are ended.
pub fn takes_single_sign_on(user: &User) -> bool {
    !user.has_joined() && user.authenticator.is_none()
}

/// Ties the account to an identity that a provider has just vouched for, and signs the person in.
pub fn accept_as(tx: &mut Tx, token: &Secret, identity: &Identity) -> ActionResult<Step> {
    let user = match use_up(tx, token)? {
        Invited::Person(user) if takes_single_sign_on(&user) => *user,
        _ => return Err(dead_link()),
    };
    tx.actor = Actor::user(&user, Route::Link);
    tx.db.revoke_invitations(user.id)?;
    let (user, provider) = providers::connect(tx, user, identity)?;
    sign_in::conclude(tx, user, &format!("by a link, through {provider}"), false)
}

/// The first administrator is a coordinator too: in a small agency they are one person.
pub fn become_first_admin(
    tx: &mut Tx,
    token: &Secret,
    username: &str,
    details: Details,
    password: Hashed,
) -> ActionResult<Step> {
    let Invited::FirstAdmin = use_up(tx, token)? else { return Err(dead_link()) };
    tx.actor = Actor::nameless("Set-up link", Route::Link, [Role::Admin]);
    let rights = Rights { roles: [Role::Admin, Role::Coordinator].into(), ..Rights::default() };
    let user = accounts::add(tx, username, details, rights, Some(password))?;
    sign_in::conclude(tx, user, "by the set-up link", false)
}

/// Signs this browser in as the station, for good.
pub fn enroll(tx: &mut Tx, token: &Secret) -> ActionResult<sign_in::Admitted> {
    let Invited::Station(station) = use_up(tx, token)? else { return Err(dead_link()) };
    let station = Station { enrolled_at: Some(tx.now), ..station };
    tx.db.update(&station)?;
    tx.actor = Actor::station(&station);
    tx.audit_only(
        tx.entry(Topic::Settings, format!("Shared computer {} enrolled", station.name))
            .at_hospital(&station.hospital),
    )?;
    sign_in::admit_station(tx, &station)
}
