use bayboard::{
    actions::accounts::{self, Details, Rights},
    values::{Role, UserId},
};

use crate::{
    settings::{accept, is_signed_in, upload},
    support::{Backend, PASSWORD, Person, Region, assert_has, assert_lacks},
};

fn at_cedar() -> (Region, Person) {
    let region = Region::start(Backend::Sqlite, "standard");
    let keeper = region.person(Role::HospitalAdmin, Some("cedar"));
    (region, keeper)
}

fn add(region: &Region, username: &str, roles: &[Role], hospitals: &[&str]) -> UserId {
    let rights = Rights {
        roles: roles.iter().copied().collect(),
        hospitals: hospitals.iter().map(|id| id.parse().unwrap()).collect(),
    };
    let details =
        Details { email: format!("{username}@example.org").parse().ok(), ..Details::default() };
    region.act(|tx| accounts::add(tx, username, details, rights, None)).id
}

#[test]
fn she_invites_and_disables_her_own_staff_and_enrolls_their_computers() {
    let (region, keeper) = at_cedar();
    let home = keeper.get("/home");
    assert_eq!(home.texts(".settings nav a"), ["People", "Shared computers"]);
    let nurse = accept(
        &region,
        &home
            .form("invite")
            .set("username", "ana")
            .check("roles", "charge-nurse")
            .submit()
            .text(".secret"),
    );
    assert_eq!(nurse.get("/home").text("h1"), "Cedar Hill");
    keeper.get("/home").follow("ana").press("Disable this account").flash();
    assert!(!is_signed_in(&nurse));

    let form = keeper.get("/settings/stations").form("station").set("name", "ED desk");
    assert_eq!(
        region.stranger().get(&form.submit().text(".secret")).press("Enroll").text("h1"),
        "Cedar Hill"
    );
    assert_eq!(form.set("hospital", "dunes").submit().status, 403);
    assert_lacks(
        region.person(Role::HospitalAdmin, Some("dunes")).get("/settings/stations").text("main"),
        "Enrolled",
    );
}

#[test]
fn she_gives_no_wider_role_and_no_other_hospital() {
    let (region, keeper) = at_cedar();
    let nurse = add(&region, "ana", &[Role::ChargeNurse], &["cedar"]);
    let forms = [
        keeper
            .get("/settings/people")
            .form("invite")
            .set("username", "new")
            .set("roles", "charge-nurse"),
        keeper.get(&format!("/settings/people/{nurse}")).form("rights"),
    ];
    for form in forms {
        for role in ["hospital-admin", "dispatcher", "coordinator", "admin", "viewer"] {
            assert_has(
                form.clone().check("roles", role).submit().error_for("roles"),
                "only charge nurse and house supervisor",
            );
        }
        assert_has(
            form.check("hospitals", "dunes").submit().error_for("hospitals"),
            "only your own",
        );
    }
}

#[test]
fn she_cannot_touch_anybody_with_a_wider_role_or_another_hospital() {
    let (region, keeper) = at_cedar();
    let others = [
        add(&region, "lead", &[Role::ChargeNurse, Role::Coordinator], &["cedar"]),
        add(&region, "float", &[Role::ChargeNurse], &["cedar", "dunes"]),
        add(&region, "peer", &[Role::HospitalAdmin], &["cedar"]),
        add(&region, "stranger", &[Role::ChargeNurse], &["dunes"]),
    ];
    let list = keeper.get("/settings/people");
    assert_eq!(
        list.texts(".rows > li > div > b"),
        ["float", "hospital-admin.cedar", "lead", "peer"]
    );
    let mut fields =
        list.form("invite").set("email", "hers@example.org").set("roles", "charge-nurse").fields;
    fields.retain(|(name, _)| name != "_form");
    for id in others {
        assert_eq!(keeper.get(&format!("/settings/people/{id}")).status, 403);
        for act in
            ["details", "rights", "reset", "reset-second-factor", "disable", "enable", "keep"]
        {
            assert_eq!(
                keeper.post(&format!("/settings/people/{id}/{act}"), &fields).status,
                403,
                "{id} {act}"
            );
        }
    }
}

#[test]
fn a_link_that_she_was_shown_dies_when_the_account_is_given_more() {
    let (region, keeper) = at_cedar();
    let link = keeper
        .get("/home")
        .form("invite")
        .set("username", "ana")
        .check("roles", "charge-nurse")
        .submit()
        .text(".secret");
    let admin = region.person(Role::Admin, None);
    let rights = || admin.get("/settings/people").follow("ana").form("rights");
    rights().check("roles", "house-supervisor").submit().flash();
    assert_eq!(region.stranger().get(&link).status, 200);
    rights().check("hospitals", "dunes").submit().form("rights").submit().flash();
    assert_eq!(region.stranger().get(&link).status, 404);
}

#[test]
fn a_password_that_she_could_have_chosen_opens_no_wider_role() {
    let (region, keeper) = at_cedar();
    let invite = keeper.get("/home").form("invite").set("username", "ana");
    let invite = invite.set("email", "hers@example.org").check("roles", "charge-nurse");
    let ana = accept(&region, &invite.submit().text(".secret"));
    let (admin, elsewhere) = (region.person(Role::Admin, None), region.nurse("dunes"));
    let promote = |name| {
        let form = admin.get("/settings/people").follow(name).form("rights");
        form.check("roles", "coordinator").submit()
    };

    let warned = promote("ana");
    assert_has(warned.text("main"), "check that hers@example.org is theirs");
    assert_eq!(ana.get("/overview").status, 403);
    assert_has(warned.form("rights").submit().flash(), "and needs a new link");
    assert!(!is_signed_in(&ana));
    ana.sign_in("ana", PASSWORD);
    assert!(!is_signed_in(&ana));

    assert_lacks(promote("charge-nurse.dunes").flash(), "new link");
    assert_eq!(elsewhere.get("/overview").status, 200, "Dunes has no administrator");
}

#[test]
fn her_list_covers_her_hospital_and_shows_her_nobody_elses_staff() {
    let (region, keeper) = at_cedar();
    add(&region, "gone", &[Role::ChargeNurse], &["cedar"]);
    add(&region, "float", &[Role::ChargeNurse], &["cedar", "dunes"]);
    add(&region, "private", &[Role::HouseSupervisor], &["dunes"]);
    let preview = |list: &str| upload(&keeper, "/settings/people/import", &[], list);
    let page = preview(
        "Name,Email,Role\nAna Rivera,ana@example.org,Charge nurse\nBo Lee,private@example.org,Charge nurse\n",
    );
    assert_has(page.text("main"), "may have an account elsewhere");
    assert_lacks(page.text("main"), "Dunes");
    assert_eq!(page.texts("label:has([name=disable])").len(), 1);
    assert_eq!(
        page.form("confirm").check("disable", "2").check("disable", "3").submit().text("h1"),
        "1 invitation made, and 1 account disabled"
    );
    let page = preview(
        "Name,Role,Hospital\nCy Day,Coordinator,\nDi Fox,Charge nurse,dunes\nEd Gale,Charge nurse,cedar\n",
    );
    assert_has(page.text("main"), "Skipped: a wider role, or another hospital");
    assert_eq!(page.form("confirm").submit().text("h1"), "1 invitation made");
}

#[test]
fn her_links_die_with_her_account_and_she_cannot_undo_the_regions_disabling() {
    let (region, keeper) = at_cedar();
    let [ana, bo] = ["ana", "bo"].map(|name| add(&region, name, &[Role::ChargeNurse], &["cedar"]));
    region.act(|tx| accounts::set_disabled(tx, ana, true));
    keeper.get(&format!("/settings/people/{bo}")).press("Disable this account");
    assert_eq!(
        [ana, bo].map(|id| keeper.get(&format!("/settings/people/{id}")).press("Enable").status),
        [409, 200]
    );
    let (admin, page) = (region.person(Role::Admin, None), format!("/settings/people/{bo}"));
    keeper.get(&page).press("Disable this account");
    admin.get(&page).press("Keep it disabled");
    assert_eq!(keeper.get(&page).press("Enable").status, 409);
    admin.get(&page).press("Enable");

    let invite = keeper.get("/home").form("invite").check("roles", "charge-nurse");
    assert_has(
        invite.clone().set("username", "bo@example.org").submit().error_for("username"),
        "somebody else signs in with",
    );
    let links = [
        invite.set("username", "cy"),
        keeper.get("/settings/stations").form("station").set("name", "Desk"),
    ];
    let links = links.map(|form| form.submit().text(".secret"));
    region.act(|tx| accounts::set_disabled(tx, UserId(1), true));
    assert_eq!(links.map(|link| region.stranger().get(&link).status), [404, 404]);
}
