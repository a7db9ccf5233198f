//! What everyone can change about themselves.

pub mod authenticator;
mod ways_in;

use actix_web::web;
use askama::Template;
use ways_in::WaysIn;

use super::{hospital_choices, sign_in::page_after};
use crate::{
    actions::{
        ActionError, ActionResult, Tx,
        accounts::{self, Details},
        password::MIN_LENGTH,
        sign_in,
    },
    rules::facts::{News, Subscription, User},
    values::{Timestamp, Word, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, FormPage, Submission, form_fields},
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct DetailsForm { name, email, phone }
    struct SubscriptionForm { news, followed }
    pub struct PasswordForm { current_password, password }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::ACCOUNT, web::get().to(show))
        .route(paths::ACCOUNT_DETAILS, web::post().to(save_details))
        .route(paths::ACCOUNT_SUBSCRIPTION, web::post().to(save_subscription))
        .route(paths::ACCOUNT_PASSWORD, web::post().to(change_password))
        .configure(authenticator::routes)
        .configure(ways_in::routes);
}

#[derive(Template)]
#[template(path = "account.html")]
struct AccountPage<'a> {
    v: &'a Visit,
    username: &'a str,
    roles: String,
    stopped_texts: Option<Timestamp>,
    forms: [Form; 3],
    ways_in: WaysIn<'a>,
}

async fn own_account(visit: &Visit) -> Result<User, PageError> {
    let id =
        visit.only(|actor| actor.account.is_some(), "people with an account of their own")?.account;
    let user = visit.read(move |db| Ok(id.map_or(Ok(None), |id| db.find::<User>(&id))?)).await?;
    user.ok_or_else(|| visit.not_found("account"))
}

/// One more step before a change, on a page of its own.
fn ask(visit: &Visit, form: Form) -> Page {
    visit.render(FormPage { v: visit, form: form.leading_back_to(visit, paths::ACCOUNT) })
}

async fn show(visit: Visit) -> Page {
    let user = own_account(&visit).await?;
    let forms = [
        details_form(&visit).editing(&details_of(&user)),
        subscription_form(&visit).editing(&subscription_of(&user.subscription)),
        password_form(&visit, user.password_hash.is_some()),
    ];
    let roles = text::list(user.roles.iter().map(|role| role.label().to_lowercase()), "and");
    let stopped_texts = stopped_texts(&visit, &user).await?;
    let ways_in = WaysIn::of(&visit, &user).await?;
    visit.render(AccountPage {
        v: &visit,
        username: &user.username,
        roles,
        stopped_texts,
        forms,
        ways_in,
    })
}

/// When their number stopped texts, if it has.
pub async fn stopped_texts(visit: &Visit, user: &User) -> Result<Option<Timestamp>, PageError> {
    let Some(number) = user.phone.as_ref().and_then(|phone| phone.for_texts().ok()) else {
        return Ok(None);
    };
    visit.read(move |db| Ok(db.text_number(number)?.stopped_at)).await
}

pub fn details_fields() -> [Field; 3] {
    [
        Field::text(DetailsForm::name, "Name").hint("As the record shows it.").optional(),
        Field::input("email", "off", DetailsForm::email, "Email").optional(),
        Field::input("tel", "off", DetailsForm::phone, "Mobile phone")
            .hint("For text messages.")
            .optional(),
    ]
}

pub fn details_of(user: &User) -> FormData {
    FormData::default()
        .with(DetailsForm::name, &user.name)
        .with(DetailsForm::email, &user.email)
        .with(DetailsForm::phone, &user.phone)
}

/// Saves what a details form changes, if that is anything.
pub fn edit_details(tx: &mut Tx, user: &User, typed: &FormData) -> ActionResult<()> {
    let typed = typed.merged(&details_of(user))?;
    if !typed.changes_nothing() {
        accounts::set_details(tx, user.id, read_details(&typed)?)?;
    }
    Ok(())
}

pub fn read_details(typed: &FormData) -> ActionResult<Details> {
    let sent = DetailsForm::of(typed);
    Ok(Details {
        name: sent.name.given(),
        email: sent.email.optional()?,
        phone: sent.phone.optional()?,
    })
}

fn details_form(visit: &Visit) -> Form {
    visit
        .form("details", paths::ACCOUNT_DETAILS, "Save details")
        .titled("How to reach you")
        .fields(details_fields())
}

async fn save_details(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let user = tx.own_account()?;
        edit_details(tx, &user, typed).map(|()| Done::saying("Your details are saved."))
    };
    submission.act(|visit, _| details_form(visit), action).await
}

pub fn subscription_fields(visit: &Visit) -> [Field; 2] {
    let news = News::ALL.iter().map(|news| Choice::new(news, news.label()));
    let hospitals = Field::checkboxes(
        SubscriptionForm::followed,
        "Only these hospitals",
        hospital_choices(visit),
    )
    .hint("Check none to follow them all.");
    [
        Field::checkboxes(SubscriptionForm::news, "Send a message when", news).optional(),
        hospitals.tucked(),
    ]
}

pub fn subscription_of(subscription: &Subscription) -> FormData {
    FormData::default()
        .with(SubscriptionForm::news, &subscription.news)
        .with(SubscriptionForm::followed, &subscription.hospitals)
}

pub fn read_subscription(typed: &FormData) -> ActionResult<Subscription> {
    let sent = SubscriptionForm::of(typed);
    Ok(Subscription { news: sent.news.checked()?, hospitals: sent.followed.checked()? })
}

fn subscription_form(visit: &Visit) -> Form {
    let form = visit
        .form("subscription", paths::ACCOUNT_SUBSCRIPTION, "Save subscription")
        .titled("Status messages");
    let form = form.intro([
        "Uncheck everything to stop. Polls that you may answer reach you whatever you choose here.",
    ]);
    form.fields(subscription_fields(visit)).tucked_under("Follow only some hospitals")
}

async fn save_subscription(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let user = tx.own_account()?;
        let typed = typed.merged(&subscription_of(&user.subscription))?;
        if typed.changes_nothing() {
            return Ok(Done::nothing_changed());
        }
        accounts::set_subscription(tx, user.id, read_subscription(&typed)?)
            .map(|_| Done::saying("Your subscription is saved."))
    };
    submission.act(|visit, _| subscription_form(visit), action).await
}

pub fn new_password_field(label: &str) -> Field {
    Field::input("password", "new-password", PasswordForm::password, label)
        .hint(format!("At least {MIN_LENGTH} characters. A few unrelated words work well."))
}

fn password_form(visit: &Visit, has_one: bool) -> Form {
    let current = Field::input(
        "password",
        "current-password",
        PasswordForm::current_password,
        "Current password",
    );
    let button = if has_one { "Change password" } else { "Save password" };
    let form = visit.form("password", paths::ACCOUNT_PASSWORD, button).titled("Password");
    form.intro(
        (!has_one)
            .then_some("You have none. With one, you can sign in while single sign-on is down."),
    )
    .fields(has_one.then_some(current))
    .field(new_password_field("New password"))
    .footnote("This signs you out everywhere else.")
}

async fn change_password(mut submission: Submission) -> Page {
    let (site, typed) = (submission.visit.site.clone(), submission.typed.clone());
    let change = async {
        let actor = submission.actor().await?;
        site.block_hashing(true, move |site| {
            let sent = PasswordForm::of(&typed);
            sign_in::change_password(
                &site.app,
                &actor,
                &sent.current_password.secret(),
                &sent.password.secret(),
            )
        })
        .await
    };
    match change.await {
        Ok(step) => {
            submission.take(&step);
            let next = page_after(&submission.visit, &step, Some(paths::ACCOUNT));
            Ok(submission.finish(Done::saying("Your password is changed.").then(next)))
        }
        Err(error) => {
            let has_one =
                PasswordForm::of(&submission.typed).current_password.all().next().is_some();
            // With no password to give, they show that it is them by signing in again.
            if !has_one && submission.has_csrf_token() && matches!(error, ActionError::Forbidden(_))
            {
                return Err(PageError::To(
                    submission.visit.url(paths::sign_in_then(paths::ACCOUNT)),
                ));
            }
            submission.redraw_signing_in(|visit, _| password_form(visit, has_one), &error)
        }
    }
}
