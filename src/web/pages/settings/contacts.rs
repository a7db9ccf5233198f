use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every, one},
    handover::{Handover, hand_over},
    hospitals::checked_and_typed,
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
    values::{
        ContactId, PrivateUrl,
        text::{self, sort_key},
    },
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Look, form_fields},
        pages::account::{read_subscription, subscription_fields, subscription_of},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    pub struct ContactForm { name, phone, email, webhook, groups, new_groups }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::CONTACTS, web::get().to(list))
        .route(paths::CONTACTS, web::post().to(add))
        .route(paths::CONTACT, web::get().to(show))
        .route(paths::CONTACT, web::post().to(edit))
        .route(paths::TEST_CONTACT, web::post().to(send_test))
        .route(paths::RETIRE_CONTACT, web::post().to(retire));
}

async fn list(Admin(visit): Admin) -> Page {
    let mut all: Vec<Contact> = every(&visit).await?;
    all.sort_by_cached_key(|contact| sort_key(&contact.name));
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
        .leading_to(paths::contact(contact.id))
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
            .leading_back_to(&visit, paths::CONTACTS),
    );
    if contact.retired_at.is_some() {
        return page.intro("This contact is retired. Saving it brings it back.").show();
    }
    let test = visit.button(paths::test_contact(*id), "Send a test").titled("Test");
    let retire = visit.button(paths::retire_contact(*id), "Retire this contact").titled("Retire");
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
        Some(id) => visit.form("contact", paths::contact(id), "Save contact").titled("Details"),
        None => visit.form("contact", paths::CONTACTS, "Add contact").titled("Add a contact"),
    };
    let mut groups = visit.policy().contact_groups();
    groups.extend(contact.into_iter().flat_map(|contact| &contact.groups));
    let groups: Vec<_> = groups
        .into_iter()
        .map(|group| Choice::new(group, text::label_from_id(group.as_str())))
        .collect();
    let groups = (!groups.is_empty()).then(|| {
        Field::checkboxes(ContactForm::groups, "Groups", groups)
            .hint("The policy's duties say when each group is told.")
            .optional()
    });
    form.fields([
        Field::text(ContactForm::name, "Name"),
        Field::input("tel", "off", ContactForm::phone, "Phone").optional(),
        Field::input("email", "off", ContactForm::email, "Email").optional(),
        Field::input("url", "off", ContactForm::webhook, "Webhook address")
            .hint("For a dispatch system. To get a new signing secret, save this empty and then again.")
            .optional()
            ,
    ])
    .fields(groups)
    .field(Field::text(ContactForm::new_groups, "New groups").hint("With commas between.").tucked())
    .fields(subscription_fields(visit))
    .tucked_under("New groups, or only some hospitals")
}

fn values_of(contact: &Contact) -> FormData {
    subscription_of(&contact.subscription)
        .with(ContactForm::name, [&contact.name])
        .with(ContactForm::phone, &contact.phone)
        .with(ContactForm::email, &contact.email)
        .with(ContactForm::webhook, contact.webhook.as_ref().map(PrivateUrl::expose))
        .with(ContactForm::groups, &contact.groups)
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
    let sent = ContactForm::of(typed);
    let address =
        sent.webhook.given().map(|address| site.outbox.services.guard.check_url(&address));
    let secret = WebhookSecret::generate().written();
    let details = ContactDetails {
        name: sent.name.text().to_owned(),
        groups: checked_and_typed(sent.groups, sent.new_groups)?,
        phone: sent.phone.optional()?,
        email: sent.email.optional()?,
        webhook: address
            .transpose()
            .at(ContactForm::webhook)?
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
        paths::CONTACTS,
        |visit, _| form(visit, None, None),
        |tx, typed, site| save(tx, None, typed, site),
    )
    .await
}

async fn edit(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    let id = *id;
    hand_over(
        submission,
        paths::CONTACTS,
        |visit, _| form(visit, Some(id), None),
        move |tx, typed, site| save_changes(tx, id, typed, site),
    )
    .await
}

async fn send_test(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    submission
        .press(move |tx, _| {
            messages::test_contact(tx, *id)
                .map(|()| Done::saying("The test is queued.").then(paths::MESSAGES))
        })
        .await
}

async fn retire(AdminForm(submission): AdminForm, id: web::Path<ContactId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is retired.", contacts::retire(tx, *id)?.name))
                .then(paths::CONTACTS))
        })
        .await
}
