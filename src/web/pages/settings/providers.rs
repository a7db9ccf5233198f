//! Adding and changing the providers of single sign-on.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, prepare},
    section::{Row, Section},
};
use crate::{
    actions::{ActionResult, AtField, Tx, both, sign_in::providers},
    outbox::channels::webhook::AddressGuard,
    rules::facts::Provider,
    values::{ProviderId, Secret},
    web::{
        Site,
        forms::{Done, Field, Form, FormData, Look, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

const MAX_SECRET: usize = 1000;

form_fields! {
    struct ProviderForm { id, name, issuer, client_id, client_secret, has_second_factor }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::NEW_PROVIDER, web::get().to(offer))
        .route(paths::NEW_PROVIDER, web::post().to(add))
        .route(paths::PROVIDER, web::get().to(show))
        .route(paths::PROVIDER, web::post().to(edit))
        .route(paths::REMOVE_PROVIDER, web::post().to(remove));
}

pub fn rows(visit: &Visit) -> Vec<Row> {
    let row = |provider: &Provider| {
        Row::new(&provider.name).detail([&provider.issuer]).leading_to(paths::provider(provider.id))
    };
    let add = Row::new("Add a provider")
        .detail([
            "Lets a health system's staff sign in with their work accounts, by OpenID Connect.",
        ])
        .leading_to(paths::NEW_PROVIDER);
    visit.snapshot.region.providers.iter().map(row).chain([add]).collect()
}

fn redirect_address(visit: &Visit, id: ProviderId) -> [Row; 1] {
    [Row::new("Redirect URI")
        .detail(["Register a web application with this address, for the authorization code flow."])
        .secret(visit.site.urls.absolute(paths::back_from_provider(id)))]
}

fn fields(issuer: Option<Field>, secret_hint: &str) -> impl Iterator<Item = Field> {
    let name =
        Field::text(ProviderForm::name, "Name").hint("As its button shows it, like Harbor Health.");
    [name].into_iter().chain(issuer).chain([
        Field::text(ProviderForm::client_id, "Client ID"),
        Field::input("password", "off", ProviderForm::client_secret, "Client secret")
            .hint(secret_hint)
            .optional(),
        Field::checkbox(
            ProviderForm::has_second_factor,
            "It always asks for its own second factor, so ask for no code after it",
        ),
    ])
}

fn add_form(visit: &Visit) -> Form {
    let issuer = Field::input("url", "off", ProviderForm::issuer, "Issuer").hint(
        "Like https://login.microsoftonline.com/TENANT-ID/v2.0, or https://example.okta.com.",
    );
    visit
        .form("provider", paths::NEW_PROVIDER, "Add provider")
        .titled("What IT gives you")
        .hide(ProviderForm::id, providers::next_id(&visit.snapshot.region.providers))
        .fields(fields(Some(issuer), ""))
        .leading_back_to(visit, paths::ACCESS)
}

fn edit_form(visit: &Visit, id: ProviderId) -> Form {
    let form = visit.form("provider", paths::provider(id), "Save provider").titled("Details");
    form.fields(fields(None, "Leave it blank to keep the one that is stored."))
}

async fn offer(Admin(visit): Admin) -> Page {
    Section::new(&visit, "Add a provider")
        .intro("Each person connects their own account, at their invitation or under Account. Roles stay here, and passwords go on working.")
        .rows("What to give IT", redirect_address(&visit, providers::next_id(&visit.snapshot.region.providers)))
        .form(add_form(&visit))
        .show()
}

async fn show(Admin(visit): Admin, id: web::Path<ProviderId>) -> Page {
    let provider =
        visit.snapshot.region.provider(*id).ok_or_else(|| visit.not_found("provider"))?;
    let remove = visit
        .button(paths::remove_provider(*id), "Remove this provider")
        .titled("Remove")
        .look(Look::Grave);
    let remove = remove.intro(["Its accounts are disconnected for good. Nobody is signed out, but those with no password will need a link to choose one."]);
    Section::new(&visit, &provider.name)
        .intro(format!("Its issuer is {}.", provider.issuer))
        .rows("What IT needs", redirect_address(&visit, *id))
        .form(edit_form(&visit, *id).editing(&values_of(provider)))
        .beside([remove])
        .show()
}

fn values_of(provider: &Provider) -> FormData {
    FormData::default()
        .with(ProviderForm::name, [&provider.name])
        .with(ProviderForm::client_id, [&provider.client_id])
        .with(ProviderForm::has_second_factor, provider.has_second_factor.then_some(true))
}

fn read(id: ProviderId, typed: &FormData) -> ActionResult<Provider> {
    let sent = ProviderForm::of(typed);
    if sent.client_secret.text().len() > MAX_SECRET {
        return Err(format!("must be {MAX_SECRET} characters or fewer"))
            .at(ProviderForm::client_secret);
    }
    let (name, client_id) = both(sent.name.required_line(), sent.client_id.required_line())?;
    Ok(Provider {
        id,
        name,
        issuer: sent.issuer.text().trim_end_matches("/.well-known/openid-configuration").to_owned(),
        client_id,
        client_secret: sent.client_secret.given().map(Secret::from),
        has_second_factor: sent.has_second_factor.is_checked(),
    })
}

/// Asks the provider itself, so that a mistyped issuer is found now and not by a nurse.
fn checked(site: &Site, typed: &FormData) -> ActionResult<Provider> {
    let provider = read(ProviderForm::of(typed).id.chosen()?, typed)?;
    let url = site.outbox.services.guard.check_url(&provider.issuer).at(ProviderForm::issuer)?;
    // Plain HTTP is let through only for a private address, which the default guard refuses.
    if url.scheme() != "https" && AddressGuard::default().check_url(&provider.issuer).is_ok() {
        return Err("must start with https://").at(ProviderForm::issuer);
    }
    site.oidc.check(&provider.issuer).at(ProviderForm::issuer).map(|()| provider)
}

async fn add(AdminForm(mut submission): AdminForm) -> Page {
    let provider = match prepare(&mut submission, checked).await {
        Ok(provider) => provider,
        Err(error) => return submission.redraw_signing_in(|visit, _| add_form(visit), &error),
    };
    let action = move |tx: &mut Tx, _: &FormData| {
        providers::add(tx, provider.clone())?;
        Ok(Done::saying(format!(
            "{} is added. Try it by connecting your own account.",
            provider.name
        ))
        .then(paths::ACCESS))
    };
    submission.act(|visit, _| add_form(visit), action).await
}

async fn edit(AdminForm(submission): AdminForm, id: web::Path<ProviderId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let typed = typed.merged(&values_of(&providers::administered(tx, id)?))?;
        providers::edit(tx, read(id, &typed)?).map(|()| Done::saying("The provider is saved."))
    };
    submission.act(|visit, _| edit_form(visit, id), action).await
}

async fn remove(AdminForm(submission): AdminForm, id: web::Path<ProviderId>) -> Page {
    let done = || Done::saying("The provider is removed.").then(paths::ACCESS);
    submission.press(move |tx, _| providers::remove(tx, *id).map(|()| done())).await
}
