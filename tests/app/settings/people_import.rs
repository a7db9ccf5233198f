use bayboard::actions::accounts;

use super::{accept, administered, upload};
use crate::support::{Backend, Command, assert_has};

crate::on_both_databases!(
    everyone_on_a_list_is_invited_once,
    one_doubtful_row_invites_nobody,
    a_list_with_no_usernames_duplicates_nobody_and_lets_no_disabled_person_back,
    a_full_list_offers_to_disable_whoever_it_leaves_out,
    the_command_line_imports_the_same_list
);

const KNOWN: [&str; 2] = ["Already have an account, which stays as it is", "Confirm the list"];
const PATH: &str = "/settings/people/import";
const LIST: &str = "Name,Email,Role,Hospital\nAna Rivera,ana@example.org,Charge nurse,CEDAR HILL\nBo Lee,,dispatcher,\n";

fn everyone_on_a_list_is_invited_once(backend: Backend) {
    let (region, admin) = administered(backend);
    let preview = upload(&admin, PATH, &[], LIST);
    assert_eq!(preview.texts(".rows b"), ["Ana Rivera", "Bo Lee"]);
    assert_eq!(admin.get("/settings/people").texts(".title"), ["admin"]);

    let links = preview.press("Invite them all").texts(".secret");
    let homes: Vec<_> =
        links.iter().map(|link| accept(&region, link).get("/home").text("h1")).collect();
    assert_eq!(homes, ["Cedar Hill", "Dispatch desk"]);
    assert_eq!(upload(&admin, PATH, &[], LIST).texts("main h2"), KNOWN);

    let namesake = upload(&admin, PATH, &[], "Name,Email,Role\nAna Day,ana@example.com,viewer");
    assert_has(namesake.text(".rows"), "ana.day");
}

fn one_doubtful_row_invites_nobody(backend: Backend) {
    let (_region, admin) = administered(backend);
    for (row, error) in [
        (
            "Cy,,charge-nurse,Ceder Hill",
            "Row 4: no hospital in service is called “Ceder Hill”. Did you mean “Cedar Hill”?",
        ),
        ("Cy,,charge-nurse,", "Row 4: Hospitals must have at least one hospital"),
        ("Cy,,chief,", "Row 4: Role “chief”"),
    ] {
        assert_has(upload(&admin, PATH, &[], format!("{LIST}{row}")).text(".problems"), error);
    }
    let preview = upload(&admin, PATH, &[], LIST);
    admin
        .get("/settings/people")
        .form("invite")
        .set("username", "bo.lee")
        .set("name", "Bonnie Lee")
        .check("roles", "viewer")
        .submit();
    assert_has(preview.press("Invite them all").text(".problems"), "Row 3: the username “bo.lee”");
    assert_eq!(admin.get("/settings/people").texts(".title"), ["admin", "Bonnie Lee"]);
}

fn a_full_list_offers_to_disable_whoever_it_leaves_out(backend: Backend) {
    let (region, admin) = administered(backend);
    let everyone = "Name,Role,Hospital\nAna,charge-nurse,cedar\nBo,charge-nurse,cedar\nCy,charge-nurse,dunes\nDi,house-supervisor,cedar";
    upload(&admin, PATH, &[], everyone).press("Invite them all");
    let refused = upload(&admin, PATH, &[], "Name\nAna");
    assert_has(refused.text(".problems"), "Row 2 has no role");
    let preview =
        refused.form("confirm").set("role", "charge-nurse").set("hospital", "cedar").submit();
    assert_eq!(preview.texts("#confirm-disable label").len(), 1);
    let named = |name| region.act(move |tx| accounts::named(tx, name));
    let done = preview.form("confirm").check("disable", &named("bo").id.to_string()).submit();
    assert_has(done.flash(), "1 account disabled");
    assert_eq!(
        ["ana", "bo", "cy", "di"].map(|name| named(name).is_active()),
        [true, false, true, true]
    );
}

fn the_command_line_imports_the_same_list(backend: Backend) {
    let bayboard = Command::on(backend);
    bayboard.ok("init --policy standard");
    bayboard.file("people.csv", LIST);
    assert_has(bayboard.fails("users import people.csv"), "Row 2: no hospital in service");
    bayboard.ok("hospitals add cedar-hill --name Cedar");
    let rehearsed = bayboard.ok("users import people.csv --dry-run");
    assert_has(&rehearsed, "Would add 2 accounts");
    assert_has(&rehearsed, "charge nurse at Cedar");
    assert_eq!(bayboard.ok("users import people.csv").matches("/invitation/").count(), 2);
    assert_has(bayboard.ok("users import people.csv"), "Added 0 accounts; 2 already had one.\n");
}

fn a_list_with_no_usernames_duplicates_nobody_and_lets_no_disabled_person_back(backend: Backend) {
    let (region, admin) = administered(backend);
    let first = "Username,Name,Email,Mobile,Role,Hospital\n\
                 rn101,Ana Rivera,ana@example.org,,charge-nurse,cedar\n\
                 rn102,Bo Lee,,415-555-0112,charge-nurse,cedar\n\
                 rn103,José Day,,,charge-nurse,cedar";
    upload(&admin, PATH, &[], first).press("Invite them all");
    region.act(|tx| {
        accounts::named(tx, "rn101").and_then(|ana| accounts::set_disabled(tx, ana.id, true))
    });
    let preview = |rows: &str| {
        upload(&admin, PATH, &[], format!("Name,Email,Mobile,Hospital,Role\n{rows},charge-nurse"))
    };

    for (row, account) in [
        ("Ana Rivera,ANA@example.org,,cedar", "Disabled"),
        (",ana@example.org,,cedar", "rn101"),
        ("\"Ana M. Rivera, RN\",,,cedar", "rn101"),
        ("Bo Lee,bo@example.org,+1 (415) 555-0112,dunes", "rn102"),
        ("\"DAY, JOSE\",jose@example.org,,cedar", "rn103"),
    ] {
        let page = preview(row);
        assert_eq!(page.texts("main h2"), KNOWN, "{row}");
        assert_has(page.text(".rows"), account);
    }
    for (row, doubt) in [
        ("Ana Rivera,rivera@example.com,,cedar", "already has the disabled account “rn101”"),
        ("Bo Lee,,415-555-0199,cedar", "this may be Bo Lee"),
        (",lee@example.org,415-555-0112,cedar", "this may be Bo Lee"),
        ("José Day,,,dunes", "this may be José Day"),
        (
            "Cy Roy,croy@example.org,,cedar,charge-nurse\nCy Roy,,,cedar",
            "Row 3: this looks like the person in row 2",
        ),
    ] {
        assert_has(preview(row).text(".problems"), doubt);
    }
    // The department's phone is handed from one charge nurse to the next.
    assert_eq!(preview("Cy Roy,,415-555-0112,cedar").texts("main h2")[0], "1 to invite");

    let named = |row: &str| {
        upload(&admin, PATH, &[], format!("Username,Name,Email,Role\n{row},viewer"))
            .texts("main h2")
    };
    assert_eq!(named("rivera2,Ana Rivera,rivera@example.com")[0], "1 to invite");
    assert_eq!(named("rivera2,Ana Rivera,ana@example.org"), KNOWN);
}

#[test]
fn a_list_with_namesakes_can_be_imported_twice() {
    let (_region, admin) = administered(Backend::Sqlite);
    let list = "Name,Email,Role\nBo Lee,bo@example.org,viewer\nBo Lee,lee@example.org,viewer";
    assert_eq!(upload(&admin, PATH, &[], list).press("Invite them all").texts(".secret").len(), 2);
    let again = upload(&admin, PATH, &[], list);
    assert_eq!(again.texts("main h2"), KNOWN);
}
