//! One account's page: its roles and details, resetting it, and disabling it.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AnyAdmin, AnyAdminForm, one},
    handover::hand_over,
    people::{RightsForm, invitation_links, last_sign_in, read_rights, rights_fields, sends_email},
    section::{Row, Section},
};
use crate::{
    actions::{Tx, accounts, invitations, sign_in::second_factor},
    rules::facts::{Delivery, Message, Subject, User},
    values::{Role, UserId},
    web::{
        Site,
        forms::{Done, Form, FormData, Look},
        pages::account::{details_fields, details_of, edit_details, stopped_texts},
        paths,
        respond::{Page, PageError},
        view::Badge,
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::PERSON, web::get().to(show))
        .route(paths::PERSON_DETAILS, web::post().to(save_details))
        .route(paths::PERSON_RIGHTS, web::post().to(save_rights))
        .route(paths::RESET_PERSON, web::post().to(reset))
        .route(paths::RESET_SECOND_FACTOR, web::post().to(reset_second_factor))
        .route(paths::DISABLE_PERSON, web::post().to(disable))
        .route(paths::ENABLE_PERSON, web::post().to(enable));
}

async fn show(Admin(visit): AnyAdmin, id: web::Path<UserId>) -> Page {
    let user: User = one(&visit, "person", *id).await?;
    visit.only(|actor| actor.may_change_account(&user), "the region's administrators")?;
    let button = |path: String, words: &str, title: &str, intro: &str| {
        visit.button(path, words).titled(title).intro([intro])
    };
    let is_own = visit.is_one_who(|actor| actor.account == Some(user.id));
    let reset = (user.is_active() && !is_own).then(|| match user.has_joined() {
        true => button(
            paths::reset_person(*id),
            "Reset password",
            "Password",
            "They are signed out everywhere, and choose a new password at a link. Their API tokens, answer links and single sign-on stop working. A second factor stays.",
        ),
        false => button(
            paths::reset_person(*id),
            "Make a new link",
            "Invitation",
            "They have not chosen a password. A new link stops the old one working, along with their API tokens and answer links.",
        ),
    });
    let second_factor = user.authenticator.as_ref().filter(|_| !is_own).map(|_| {
        button(paths::reset_second_factor(*id), "Reset second factor", "Second factor", "For a lost phone. Make sure that it is really they who are asking. They are signed out everywhere, and their recovery codes stop working.")
    });
    let providers =
        visit.snapshot.region.providers.iter().filter(|provider| user.is_connected_to(provider));
    let providers =
        providers.map(|provider| format!(", or with {}", provider.name)).collect::<String>();
    let access = match user.is_active() {
        true => button(paths::disable_person(*id), "Disable this account", "Disable", "Their sign-ins, links and API tokens stop working at once. The record keeps their name.").look(Look::Grave),
        false => button(paths::enable_person(*id), "Enable this account", "Disabled", "Their password and API tokens will work again."),
    };
    let keep_disabled = (user.disabled_by_hospital && visit.is(Role::Admin)).then(|| {
        button(
            paths::disable_person(*id),
            "Keep it disabled",
            "Disabled by their hospital",
            "Their hospital's administrator will no longer be able to enable it.",
        )
    });
    Section::new(&visit, user.display_name())
        .intro(format!(
            "Signs in as {}{providers}: {}.",
            user.username,
            last_sign_in(&visit, &user)
        ))
        .rows("Messages that do not arrive", faults(&visit, &user).await?)
        .form(rights_form(&visit, *id).editing(&rights_of(&user)))
        .form(details_form(&visit, *id).editing(&details_of(&user)))
        .beside(reset.into_iter().chain(second_factor).chain([access]).chain(keep_disabled))
        .show()
}

/// A link to choose a password that was refused, and a number that has stopped texts.
async fn faults(visit: &Visit, user: &User) -> Result<Vec<Row>, PageError> {
    let subjects = [Subject::Invitation(user.id), Subject::PasswordReset(user.id)];
    let last = visit.read(move |db| Ok(db.messages_about(&subjects)?.pop())).await?;
    let is_failing = |last: &Message| last.detail.is_some() && last.delivery != Delivery::Dropped;
    let is_awaited = |last: &Message| !user.has_joined() || last.subject != subjects[0];
    let refused = last.filter(|last| is_failing(last) && is_awaited(last)).map(|last| {
        let what = if last.subject == subjects[0] { "invitation" } else { "password link" };
        let badge = if last.delivery == Delivery::Queued {
            Badge::warning("Still trying")
        } else {
            Badge::bad("Failed")
        };
        Row::new(format!("The {what} to {} was not sent", last.address))
            .detail([visit.clock(last.updated_at)])
            .detail(last.detail)
            .badge(badge)
    });
    let stopped = stopped_texts(visit, user).await?.map(|at| {
        Row::new(format!("Texts were stopped at {}", visit.clock(at)))
            .detail(["No poll is texted to them until they reply START to the board's number."])
            .badge(Badge::bad("Stopped"))
    });
    Ok(refused.into_iter().chain(stopped).collect())
}

fn rights_of(user: &User) -> FormData {
    FormData::default()
        .with(RightsForm::roles, &user.roles)
        .with(RightsForm::hospitals, &user.hospitals)
}

fn rights_form(visit: &Visit, id: UserId) -> Form {
    let form = visit.form("rights", paths::person_rights(id), "Save roles");
    form.titled("Roles and hospitals").fields(rights_fields(visit))
}

fn details_form(visit: &Visit, id: UserId) -> Form {
    let form = visit.form("details", paths::person_details(id), "Save details");
    form.titled("Details").fields(details_fields())
}

async fn reset(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    let action = move |tx: &mut Tx, _: &FormData, site: &Site| {
        let (user, token) = invitations::reset(tx, *id, sends_email(site))?;
        Ok(invitation_links(
            site,
            format!("{} has a new link", user.display_name()),
            &[(user, token)],
        ))
    };
    hand_over(
        submission,
        paths::PEOPLE,
        |visit, _| visit.button(visit.path(), "Reset password"),
        action,
    )
    .await
}

async fn reset_second_factor(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    let done =
        |user: User| Done::saying(format!("{}'s second factor is reset.", user.display_name()));
    submission.press(move |tx, _| second_factor::reset(tx, *id).map(done)).await
}

async fn save_details(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let user = accounts::managed(tx, id)?;
        edit_details(tx, &user, typed)?;
        let was_invited = !user.has_joined() && user.email.is_some();
        Ok(Done::saying(match was_invited && accounts::managed(tx, id)?.email != user.email {
            true => "The details are saved. Their invitation no longer works: make a new link.",
            false => "The details are saved.",
        }))
    };
    submission.act(|visit, _| details_form(visit, id), action).await
}

/// Whoever has just given up Settings cannot go back to it.
fn changed(tx: &Tx, user: &User, what: &str) -> Done {
    let done = Done::saying(format!("{} is {what}.", user.display_name()));
    let has_left = tx.actor().account == Some(user.id) && !accounts::is_working_admin(user);
    if has_left { done.then(paths::HOME) } else { done }
}

async fn save_rights(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let (before, is_acknowledged) = (accounts::managed(tx, id)?, typed.is_acknowledged());
        let typed = typed.merged(&rights_of(&before))?;
        if typed.changes_nothing() {
            return Ok(Done::nothing_changed());
        }
        let user = accounts::set_rights(tx, id, read_rights(&typed)?, is_acknowledged)?;
        let rights = accounts::describe_rights(tx.situation(), &user);
        let next = if user.resets > before.resets { ", and needs a new link" } else { "" };
        Ok(changed(tx, &user, &format!("now {rights}{next}")))
    };
    submission.act(|visit, _| rights_form(visit, id), action).await
}

async fn disable(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    submission
        .press(move |tx, _| {
            accounts::set_disabled(tx, *id, true).map(|user| changed(tx, &user, "disabled"))
        })
        .await
}

async fn enable(AdminForm(submission): AnyAdminForm, id: web::Path<UserId>) -> Page {
    submission
        .press(move |tx, _| {
            accounts::set_disabled(tx, *id, false).map(|user| changed(tx, &user, "enabled"))
        })
        .await
}
