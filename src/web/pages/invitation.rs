//! One-time links. Opening one changes nothing: only sending its form does.

use actix_web::web;
use askama::Template;

use super::{
    account::{PasswordForm, new_password_field},
    sign_in::{
        home_of, page_after,
        single_sign_on::{self, StartQuery},
    },
};
use crate::{
    actions::{
        ActionResult,
        accounts::Details,
        both,
        invitations::{self, Invited},
        password::Hashed,
        sign_in::Step,
    },
    rules::access::Actor,
    values::Secret,
    web::{
        Site,
        forms::{CodeForm, Done, Field, Form, FormData, Submission, code_field, form_fields},
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct FirstAdminForm { name, username, email }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/invitation/{token}", web::get().to(show))
        .route("/invitation/{token}", web::post().to(accept));
}

#[derive(Template)]
#[template(path = "invitation.html")]
struct InvitationPage<'a> {
    v: &'a Visit,
    form: Form,
    providers: Vec<(&'a str, String)>,
}

async fn look_up(visit: &Visit, token: &Secret) -> Result<Invited, PageError> {
    let (token, now) = (token.clone(), visit.now);
    visit.read(move |db| invitations::look_up(db, &token, now)).await
}

fn form(visit: &Visit, invited: &Invited) -> Form {
    let form = |button| visit.form("invitation", visit.path(), button);
    match invited {
        Invited::Person(user) => form("Save password and sign in")
            .titled("Choose your password")
            .intro([format!("Your username is {}.", user.username)])
            .field(new_password_field("Password"))
            .fields(user.authenticator.as_ref().map(|_| code_field())),
        Invited::Station(station) => form("Enroll this computer").titled(format!("Enroll {}", station.name)).intro([format!(
            "This browser will stay signed in for {}, and will ask for a name each time something is saved. Do this only on that computer.",
            visit.facts().hospital_name(&station.hospital)
        )]),
        Invited::FirstAdmin => form("Create my account")
            .titled("Set up Bayboard")
            .intro(["First, your own account. You will be this region's administrator and a coordinator."])
            .fields([
                Field::input("text", "name", FirstAdminForm::name, "Your name").optional(),
                Field::input("text", "username", FirstAdminForm::username, "Username"),
                Field::input("email", "email", FirstAdminForm::email, "Email").optional(),
                new_password_field("Password"),
            ]),
    }
}

async fn show(visit: Visit, token: web::Path<Secret>) -> Page {
    let invited = look_up(&visit, &token).await?;
    let mut providers = single_sign_on::offers(&visit, StartQuery::invitation, token.expose());
    providers.retain(
        |_| matches!(&invited, Invited::Person(user) if invitations::takes_single_sign_on(user)),
    );
    visit.render(InvitationPage { v: &visit, form: form(&visit, &invited), providers })
}

async fn accept(mut submission: Submission, token: web::Path<Secret>) -> Page {
    let invited = look_up(&submission.visit, &token).await?;
    let form = form(&submission.visit, &invited);
    let (site, typed) = (submission.visit.site.clone(), submission.typed.clone());
    let nobody = Actor::stranger(submission.visit.client());
    let redeemed =
        site.block_hashing(true, move |site| redeem(site, &nobody, &token, &invited, &typed));
    let outcome = redeemed.await.map(|step| {
        submission.take(&step);
        match step {
            Step::In(_) => Done::saying("You are signed in.").then(home_of(&submission.visit)),
            _ => Done::saying("Your password is saved.").then(page_after(
                &submission.visit,
                &step,
                None,
            )),
        }
    });
    submission.conclude(outcome, |_| form)
}

fn redeem(
    site: &Site,
    nobody: &Actor,
    token: &Secret,
    invited: &Invited,
    typed: &FormData,
) -> ActionResult<Step> {
    let app = &site.app;
    let password =
        |username| Hashed::for_account(app, username, &PasswordForm::of(typed).password.secret());
    match invited {
        Invited::Station(_) => app
            .write(nobody, |tx| invitations::enroll(tx, token))
            .map(|computer| Step::In(Box::new(computer))),
        Invited::Person(user) => password(&user.username).and_then(|password| {
            app.write(nobody, |tx| {
                invitations::accept(tx, token, password, CodeForm::of(typed).code.text())
            })?
        }),
        Invited::FirstAdmin => {
            let sent = FirstAdminForm::of(typed);
            let ((name, username), (email, password)) = both(
                both(sent.name.line(), sent.username.required_line()),
                both(sent.email.optional(), password(sent.username.text())),
            )?;
            let details = Details { name, email, phone: None };
            app.write(nobody, |tx| {
                invitations::become_first_admin(tx, token, &username, details, password)
            })
        }
    }
}
