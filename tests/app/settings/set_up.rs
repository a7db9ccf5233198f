use bayboard::actions::invitations;

use super::{accept, upload};
use crate::support::{Backend, PASSWORD, Region, assert_has, assert_lacks};

crate::on_both_databases!(each_step_leads_to_the_next_until_nothing_is_missing);

fn each_step_leads_to_the_next_until_nothing_is_missing(backend: Backend) {
    let region = Region::empty(backend, |_| {});
    let link = region
        .site
        .urls
        .invitation(&invitations::for_first_admin(&region.site.app).unwrap().unwrap());
    let admin = region.stranger();
    let page = admin
        .get(&link)
        .form("invitation")
        .set("username", "pat")
        .set("password", PASSWORD)
        .submit();
    assert_eq!(page.text("h1"), "Set up your region");

    let page =
        page.form("region").set("name", "Harbor \"County\" EMS").set("preset", "standard").submit();
    assert_eq!(page.error_for("time_zone"), "Time zone must be chosen.");
    let page = page.form("region").set("time_zone", "America/Chicago").submit();
    assert_eq!(page.text("h1"), "Step 2 of 3: hospitals");
    assert_eq!(page.text(".brand"), "Harbor \"County\" EMS");
    assert_eq!(page.text("#pulse"), "As of 16:00");

    let page = upload(&admin, &page.path, &[], "Name,Tags\nAlder,\"trauma, stemi, stroke\"");
    let page = page.form("confirm").check("add", "alder").submit();
    assert_eq!(page.text("h1"), "Step 3 of 3: people");
    for missing in [
        "Nobody can answer",
        "No ED phone for 1 hospital",
        "No contact is in the group Field supervisors",
        "Not set up",
    ] {
        assert_has(page.text("main"), missing);
    }

    let invite = page.follow("Alder").form("invite").set("username", "ana");
    let invited = invite.check("roles", "charge-nurse").check("roles", "house-supervisor").submit();
    let page = invited.follow("See what is still missing");
    assert_lacks(page.text("main"), "Nobody can answer");
    assert_has(page.text("main"), "1 invitation to hospital staff not yet accepted");
    accept(&region, &invited.text(".secret"));

    let hospital = page.follow("Alder").form("hospital").set("phone", "4155550100");
    hospital.check("tags", "pediatric").check("tags", "burn").submit().flash();
    page.follow("Add a contact")
        .form("contact")
        .set("name", "Duty officer")
        .set("phone", "4155550101")
        .submit()
        .flash();
    assert_has(admin.get("/settings").text("main"), "Nothing is missing");
    assert_eq!(region.stranger().get(&link).status, 404);
}
