use super::administered;
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    a_webhook_has_a_secret_shown_once_and_a_path_that_is_never_listed,
    a_contact_needs_an_address_that_may_be_used,
    readiness_lists_numbers_that_cannot_be_used
);

fn readiness_lists_numbers_that_cannot_be_used(backend: Backend) {
    let (region, admin) = administered(backend);
    assert_lacks(admin.get("/settings").text("main"), "cannot be called");
    admin.get("/settings/hospitals/cedar").form("hospital").set("phone", "555-0100 / 123").submit();
    // The previous release took such a number, which a form now refuses.
    region.database.execute("UPDATE users SET phone = '415-555-0100 x12', name = 'Pat'").unwrap();
    let page = admin.get("/settings");
    assert_has(page.text("main"), "2 numbers cannot be called or texted");
    assert_has(page.follow("Pat").path, "/settings/people/");
}

fn a_webhook_has_a_secret_shown_once_and_a_path_that_is_never_listed(backend: Backend) {
    let (_region, admin) = administered(backend);
    let form = admin
        .get("/settings/contacts")
        .form("contact")
        .set("name", "County CAD")
        .check("news", "closures");
    let added = form
        .set("webhook", "https://cad.example.org/private-path")
        .set("new_groups", "Paid EMS")
        .submit();
    let secret = added.text(".secret");
    assert!(secret.starts_with("whsec_"));

    let list = added.follow("Done");
    assert_eq!(list.text(".rows small"), "Paid ems · webhook at cad.example.org");
    let own = list.follow("County CAD");
    assert_eq!(own.attribute("[name=news][checked]", "value"), "closures");
    assert_lacks(&own.body, &secret);
    let renamed = own.form("contact").set("email", "cad@example.org").submit();
    assert_eq!(renamed.flash(), "County CAD is saved.");

    let messages = own.press("Send a test");
    assert_has(messages.text(".rows"), "Webhook to County CAD");
    for page in [&list, &messages, &admin.get("/settings/journal")] {
        assert_lacks(&page.body, "private-path");
    }
    assert_eq!(own.press("Retire this contact").text("main h2"), "Retired");
}

fn a_contact_needs_an_address_that_may_be_used(backend: Backend) {
    let (region, admin) = administered(backend);
    let form = admin.get("/settings/contacts").form("contact").set("name", "Pager");
    assert_has(
        form.submit().error_for("phone"),
        "must be given, unless there is an email or webhook",
    );
    assert_has(
        form.clone().set("webhook", "cad").submit().error_for("webhook"),
        "must be a web address",
    );
    assert_has(
        form.set("webhook", &region.url).submit().error_for("webhook"),
        "not a public address",
    );
    assert!(!admin.get("/settings/contacts").has(".title"));
}
