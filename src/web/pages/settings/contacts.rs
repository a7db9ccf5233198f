use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every, one},
    handover::{Handover, hand_over},
    hospitals::ticked_and_typed,
    section::{Row, Section},
};
use crate::{
    actions::{
        ActionResult, AtField, Tx,
        contacts::{self, ContactDetails},
        messages,
    },
    outbox::channels::webhook::WebhookSecret,
    rules::facts::Contact,
    values::{ContactId, WebhookUrl, text},
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Look},
        pages::account::{read_subscription, subscription_fields, subscription_of},
        respond::Page,
        visit::Visit,
    },
};

const LIST: &str = "/settings/contacts";

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(LIST, web::get().to(list))
        .route(LIST, web::post().to(add))
        .route("/settings/contacts/{id}", web::get().to(show))
        .route("/settings/contacts/{id}", web::post().to(edit))
        .route("/settings/contacts/{id}/test", web::post().to(send_test))
        .route("/settings/contacts/{id}/retire", web::post().to(retire));
}

async fn list(Admin(visit): Admin) -> Page {
    let mut all: Vec<Contact> = every(&visit).await?;
    all.sort_by_cached_key(|contact| contact.name.to_lowercase());
    let (current, retired): (Vec<_>, Vec<_>) =
        all.iter().partition(|contact| contact.retired_at.is_none());
    Section::new(&visit, "Contacts")
        .intro("People, pagers and dispatch systems that have no account, but must be told when something changes.")
        .rows(text::plural(current.len(), "contact"), current.into_iter().map(row))
        .rows("Retired", retired.into_iter().map(row))
        .beside([form(&visit, None, None).prefilled(&visit.query())])
        .show()
}

fn row(contact: &Contact) -> Row {
    Row::new(&contact.name)
        .leading_to(format!("{LIST}/{}", contact.id))
        .detail(contact.groups.iter().map(|group| text::label_from_id(group.as_str())))
        .detail(&contact.phone)
        .detail(&contact.email)
        .detail(contact.webhook.iter().map(|address| format!("webhook at {}", address.host())))
}

async fn show(Admin(visit): Admin, id: web::Path<ContactId>) -> Page {
    let contact: Contact = one(&visit, "contact", *id).await?;
    let page = Section::new(&visit, &contact.name).form(
        form(&visit, Some(*id), Some(&contact))
            .editing(&values_of(&contact))
            .showing(&contact.retired_at.is_some())
            .leading_back_to(&visit, LIST),
    );
    if contact.retired_at.is_some() {
        return page.intro("This contact is retired. Saving it brings it back.").show();
    }
    let test = visit.button(format!("{LIST}/{id}/test"), "Send a test").titled("Test");
    let retire =
        visit.button(format!("{LIST}/{id}/retire"), "Retire this contact").titled("Retire");
    page.beside([
        test.intro(["It goes to each saved address. Messages then shows whether it arrived."]),
        retire
            .look(Look::Grave)
            .intro(["Nothing more is sent to it, and it leaves every call list."]),
    ])
    .show()
}

fn form(visit: &Visit, id: Option<ContactId>, contact: Option<&Contact>) -> Form {
    let form = match id {
        Some(id) => visit.form("contact", format!("{LIST}/{id}"), "Save contact").titled("Details"),
        None => visit.form("contact", LIST, "Add contact").titled("Add a contact"),
    };
    let mut groups = visit.policy().contact_groups();
    groups.extend(contact.into_iter().flat_map(|contact| &contact.groups));
    let groups: Vec<_> = groups
        .into_iter()
        .map(|group| Choice::new(group, text::label_from_id(group.as_str())))
        .collect();
    let groups = (!groups.is_empty()).then(|| {
        Field::ticks("groups", "Groups", groups)
            .hint("The policy's duties say when each group is told.")
            .optional()
    });
    form.fields([
        Field::text("name", "Name"),
        Field::input("tel", "off", "phone", "Phone").optional(),
        Field::input("email", "off", "email", "Email").optional(),
        Field::input("url", "off", "webhook", "Webhook address")
            .hint("For a dispatch system. To get a new signing secret, save this empty and then again.")
            .optional()
            ,
    ])
    .fields(groups)
    .field(Field::text("new_groups", "New groups").hint("With commas between.").tucked())
    .fields(subscription_fields(visit))
    .tucked_under("New groups, or only some hospitals")
}

fn values_of(contact: &Contact) -> FormData {
    subscription_of(&contact.subscription)
        .with("name", [&contact.name])
        .with("phone", &contact.phone)
        .with("email", &contact.email)
        .with("webhook", contact.webhook.as_ref().map(WebhookUrl::expose))
        .with("groups", &contact.groups)
}

fn save_changes(
    tx: &mut Tx,
    id: ContactId,
    typed: &FormData,
    site: &Site,
) -> ActionResult<Handover> {
    let contact: Contact = tx.administered("contact", &id)?;
    let is_retired = contact.retired_at.is_some();
    typed.require_seen(&is_retired, || match is_retired {
        true => format!("{} has just been retired, and saving brings it back.", contact.name),
        false => format!("{} has just been brought back.", contact.name),
    })?;
    let typed = typed.merged(&values_of(&contact))?;
    if typed.changes_nothing() && !is_retired {
        return Ok(Handover {
            title: "Nothing changed".to_owned(),
            advice: "",
            secrets: Vec::new(),
        });
    }
    save(tx, Some(id), &typed, site)
}

fn save(
    tx: &mut Tx,
    id: Option<ContactId>,
    typed: &FormData,
    site: &Site,
) -> ActionResult<Handover> {
    let address =
        typed.given("webhook").map(|address| site.outbox.services.guard.check_url(&address));
    let secret = WebhookSecret::generate().written();
    let details = ContactDetails {
        name: typed.text("name").to_owned(),
        groups: ticked_and_typed(typed, "groups", "new_groups")?,
        phone: typed.optional("phone")?,
        email: typed.optional("email")?,
        webhook: address
            .transpose()
            .at("webhook")?
            .map(|address| (String::from(address).into(), secret.clone())),
        subscription: read_subscription(typed)?,
    };
    let contact = contacts::save(tx, id, details)?;
    let is_new = contact.webhook_secret.is_some_and(|kept| kept.digest() == secret.digest());
    Ok(Handover {
        title: format!("{} is saved", contact.name),
        advice: "Give this secret to whoever runs the receiver. With it they can check that a webhook came from this board.",
        secrets: is_new
            .then(|| Row::new("Signing secret").secret(secret.expose()))
            .into_iter()
            .collect(),
    })
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    hand_over(
        submission,
        LIST,
        |visit, _| form(visit, None, None),
        |tx, typed, site| save(tx, None, typed, site),
    )
    .await
}

async fn edit(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    let id = *id;
    hand_over(
        submission,
        LIST,
        |visit, _| form(visit, Some(id), None),
        move |tx, typed, site| save_changes(tx, id, typed, site),
    )
    .await
}

async fn send_test(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    submission
        .press(move |tx, _| {
            messages::test_contact(tx, *id)
                .map(|()| Done::saying("The test is queued.").then("/messages"))
        })
        .await
}

async fn retire(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is retired.", contacts::retire(tx, *id)?.name)).then(LIST))
        })
        .await
}
