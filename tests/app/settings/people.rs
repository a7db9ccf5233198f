use bayboard::{rules::facts::Receipt, values::Role};

use super::{accept, administered, is_signed_in};
use crate::support::{Backend, PASSWORD, Page, Person, assert_has, assert_lacks};

crate::on_both_databases!(
    an_invitation_is_shown_once_and_stored_nowhere,
    an_invitation_survives_a_sign_in_that_ran_out,
    disabling_takes_effect_at_once_on_every_instance,
    a_change_of_role_takes_effect_at_once,
    a_reset_voids_the_password_and_earlier_links,
    the_last_administrator_stays,
);

fn page_of<'a>(admin: &'a Person, username: &str) -> Page<'a> {
    admin.get("/settings/people").follow(username)
}

fn an_invitation_is_shown_once_and_stored_nowhere(backend: Backend) {
    let (region, admin) = administered(backend);
    let form = admin
        .get("/settings/people")
        .form("invite")
        .set("username", "ana")
        .check("roles", "charge-nurse");
    assert_has(form.submit().error_for("hospitals"), "must have at least one hospital");
    let form = form.check("hospitals", "cedar");
    let link = form.submit().text(".secret");
    let token = link.rsplit('/').next().unwrap();

    let reloaded = form.submit();
    assert_has(reloaded.flash(), "shown only once");
    assert_lacks(&reloaded.body, token);
    assert_lacks(admin.cookie_header(), token);
    let receipts = region.site.app.store.read(|db| db.all::<Receipt>()).unwrap();
    assert_lacks(format!("{receipts:?}"), token);
    assert_lacks(admin.get("/settings/journal.csv").body, token);

    assert_eq!(accept(&region, &link).get("/home").text("h1"), "Cedar Hill");
    assert_eq!(region.stranger().get(&link).status, 404);
}

fn an_invitation_survives_a_sign_in_that_ran_out(backend: Backend) {
    let (_region, admin) = administered(backend);
    let form = admin
        .get("/settings/people")
        .form("invite")
        .set("username", "vic")
        .check("roles", "viewer");
    admin.cookies.borrow_mut().clear();
    let page =
        form.submit().form("invite").set("_username", "admin").set("_password", PASSWORD).submit();
    assert_eq!(page.text("h1"), "vic is invited");
    assert!(is_signed_in(&admin));
}

fn disabling_takes_effect_at_once_on_every_instance(backend: Backend) {
    let (region, admin) = administered(backend);
    let other = region.another_instance();
    let (dispatcher, api) =
        (other.person(Role::Dispatcher, None), other.api(Role::Dispatcher, None));
    let disabled = page_of(&admin, "dispatcher").press("Disable this account");
    assert!(!is_signed_in(&dispatcher));
    assert_eq!(api.get("/board").status, 401);
    dispatcher.sign_in("dispatcher", PASSWORD);
    assert!(!is_signed_in(&dispatcher));

    disabled.press("Enable this account").flash();
    assert_eq!(dispatcher.sign_in("dispatcher", PASSWORD).path, "/dispatch");
    assert_eq!(api.get("/board").status, 200);
}

fn a_change_of_role_takes_effect_at_once(backend: Backend) {
    let (region, admin) = administered(backend);
    let coordinator = region.coordinator();
    assert_eq!(coordinator.get("/settings").status, 403);
    page_of(&admin, "coordinator").form("rights").check("roles", "admin").submit().flash();
    let begun = coordinator.get("/settings/access").form("access").set("needs_sign_in", "true");

    let form = page_of(&admin, "coordinator")
        .form("rights")
        .set("roles", "charge-nurse")
        .check("hospitals", "dunes");
    assert_eq!(form.submit().flash(), "coordinator is now charge nurse at Dunes Community.");
    assert_eq!(begun.submit().status, 403);
    assert_eq!(coordinator.get("/home").text("h1"), "Dunes Community");
}

fn a_reset_voids_the_password_and_earlier_links(backend: Backend) {
    let (region, admin) = administered(backend);
    let coordinator = region.coordinator();
    let first = page_of(&admin, "coordinator").press("Reset password").text(".secret");
    assert!(!is_signed_in(&coordinator));
    coordinator.sign_in("coordinator", PASSWORD);
    assert!(!is_signed_in(&coordinator));

    let second = page_of(&admin, "coordinator").press("Make a new link").text(".secret");
    assert_eq!(coordinator.get(&first).status, 404);
    accept(&region, &second);
}

fn the_last_administrator_stays(backend: Backend) {
    let (region, admin) = administered(backend);
    let invited = admin
        .get("/settings/people")
        .form("invite")
        .set("username", "heir")
        .check("roles", "admin")
        .submit();
    let own = page_of(&admin, "admin");
    for form in [own.form_with("Disable this account"), own.form("rights").set("roles", "viewer")] {
        assert_has(form.submit().text(".problems"), "This is the last administrator");
    }

    let heir = accept(&region, &invited.text(".secret"));
    assert_eq!(own.form("rights").set("roles", "viewer").submit().path, "/");
    assert_eq!(page_of(&heir, "heir").press("Disable this account").status, 409);
}
