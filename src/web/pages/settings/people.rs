//! The list of accounts, and inviting one person.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AnyAdmin, AnyAdminForm, every},
    dormant,
    handover::{Handover, hand_over},
    section::{Row, Section},
};
use crate::{
    actions::{
        ActionResult, Tx,
        accounts::{self, Rights},
        invitations,
    },
    rules::facts::{Channel, User},
    values::{
        Role, Secret, Word,
        text::{self, sort_key},
    },
    web::{
        Site,
        forms::{Choice, Field, Form, FormData, form_fields},
        pages::{
            account::{details_fields, read_details},
            administered_hospitals, only_administered_hospital,
        },
        paths,
        respond::{Page, PageError},
        view::Badge,
        visit::Visit,
    },
};

form_fields! {
    struct InviteForm { username }
    pub struct RightsForm { roles, hospitals }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::PEOPLE, web::get().to(list)).route(paths::PEOPLE, web::post().to(invite));
}

pub fn row(visit: &Visit, user: &User) -> Row {
    Row::new(user.display_name())
        .detail(user.name.as_ref().map(|_| &user.username))
        .detail(user.roles.iter().map(|role| role.label()))
        .detail(user.hospitals.iter().map(|id| {
            visit.facts().hospital(id).map_or("A retired hospital", |hospital| &hospital.name)
        }))
        .detail(&user.email)
}

pub fn last_sign_in(visit: &Visit, user: &User) -> String {
    user.last_sign_in_at.map_or("no sign-in on record".to_owned(), |at| {
        format!("last signed in {}", at.shown_as("%b %-d, %Y", visit.policy().time_zone))
    })
}

/// Those that the reader is shown, by name.
pub async fn listed(visit: &Visit) -> Result<Vec<User>, PageError> {
    let mut users: Vec<User> = every(visit).await?;
    users.retain(|user| visit.is_one_who(|actor| actor.sees_account(user)));
    users.sort_by_cached_key(|user| sort_key(user.display_name()));
    Ok(users)
}

async fn list(Admin(visit): AnyAdmin) -> Page {
    let users = listed(&visit).await?;
    let (active, disabled): (Vec<_>, Vec<_>) = users.iter().partition(|user| user.is_active());
    let linked = |user: &User| {
        let row = row(&visit, user).detail([last_sign_in(&visit, user)]);
        match visit.is_one_who(|actor| actor.may_change_account(user)) {
            true => row.leading_to(paths::person(user.id)).badge(
                (user.is_active() && !user.has_joined()).then(|| Badge::warning("No password yet")),
            ),
            false => row.badge(Badge::muted("Kept by the region")),
        }
    };
    let page = Section::new(&visit, "People").link("Upload a list of people", paths::PEOPLE_LIST);
    let page = match dormant::find(&visit, users.clone()).await?.len() {
        0 => page,
        count => {
            page.link(format!("Review {}", text::plural(count, "dormant account")), paths::DORMANT)
        }
    };
    let query = visit.query();
    let hospital = RightsForm::of(&query).hospitals.given().or(only_administered_hospital(&visit));
    page.rows(text::plural(active.len(), "account"), active.into_iter().map(linked))
        .rows("Disabled", disabled.into_iter().map(linked))
        .beside([invite_form(&visit).prefilled(&query.with(RightsForm::hospitals, hospital))])
        .show()
}

fn duties_of(role: Role) -> &'static str {
    match role {
        Role::ChargeNurse => "Answers incident polls and sets statuses for their hospital.",
        Role::HouseSupervisor => "Reports inpatient beds for their hospital.",
        Role::HospitalAdmin => "Keeps their hospital's accounts and shared computers.",
        Role::Dispatcher => "Works the dispatch desk, and acts for any hospital.",
        Role::Coordinator => "Runs incidents and polls, and acts for any hospital.",
        Role::Admin => "Changes these settings.",
        Role::Viewer => "Sees what others see, and changes nothing.",
    }
}

pub fn givable_roles(visit: &Visit) -> impl Iterator<Item = Role> {
    Role::ALL
        .iter()
        .copied()
        .filter(|&role| visit.actor.as_ref().is_none_or(|actor| actor.may_give(role)))
}

pub fn rights_fields(visit: &Visit) -> [Field; 2] {
    let roles = givable_roles(visit)
        .map(|role| Choice::new(role, role.label()).hint(Some(duties_of(role))));
    [
        Field::checkboxes(RightsForm::roles, "Roles", roles),
        Field::checkboxes(RightsForm::hospitals, "Hospitals", administered_hospitals(visit)).hint(
            if visit.is(Role::Admin) {
                "Only for a charge nurse, house supervisor or hospital administrator."
            } else {
                ""
            },
        ),
    ]
}

pub fn read_rights(typed: &FormData) -> ActionResult<Rights> {
    let sent = RightsForm::of(typed);
    Ok(Rights { roles: sent.roles.checked()?, hospitals: sent.hospitals.checked()? })
}

fn invite_form(visit: &Visit) -> Form {
    visit
        .form("invite", paths::PEOPLE, "Invite")
        .titled("Invite a person")
        .field(
            Field::text(InviteForm::username, "Username")
                .hint("What they sign in with, like ana.rivera."),
        )
        .fields(details_fields())
        .fields(rights_fields(visit))
}

pub fn sends_email(site: &Site) -> bool {
    site.outbox.services.has(Channel::Email)
}

pub fn invitation_links(site: &Site, title: String, invited: &[(User, Secret)]) -> Handover {
    let row = |(user, token): &(User, Secret)| {
        let mailed = user.email.as_ref().filter(|_| sends_email(site));
        Row::new(user.display_name())
            .detail([format!("Username {}", user.username)])
            .detail([mailed.map_or("Not emailed: pass this link on".to_owned(), |email| {
                format!("A link is being emailed to {email}")
            })])
            .secret(site.urls.invitation(token))
    };
    let advice = "Each person chooses a password at their own link. It works once, for a week.";
    Handover { title, advice, secrets: invited.iter().map(row).collect() }
}

async fn invite(AdminForm(submission): AnyAdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData, site: &Site| {
        let user = accounts::add(
            tx,
            InviteForm::of(typed).username.text(),
            read_details(typed)?,
            read_rights(typed)?,
            None,
        )?;
        let token = invitations::invite(tx, user.id, sends_email(site))?;
        Ok(invitation_links(site, format!("{} is invited", user.display_name()), &[(user, token)]))
    };
    hand_over(submission, paths::PEOPLE, |visit, _| invite_form(visit), action).await
}
