use super::{accept, administered, upload};
use crate::support::{Backend, Command, assert_has};

crate::on_both_databases!(
    everyone_on_a_list_is_invited_once,
    one_doubtful_row_invites_nobody,
    the_command_line_imports_the_same_list
);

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
    assert_eq!(
        upload(&admin, PATH, &[], LIST).texts("main h2"),
        ["Already have an account, which stays as it is"]
    );

    let namesake = upload(&admin, PATH, &[], "Email,Role\nana@example.com,viewer");
    assert_has(namesake.text(".problems"), "Row 2: the username “ana” belongs to somebody else");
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
        .tick("roles", "viewer")
        .submit();
    assert_has(preview.press("Invite them all").text(".problems"), "Row 3: the username “bo.lee”");
    assert_eq!(admin.get("/settings/people").texts(".title"), ["admin", "Bonnie Lee"]);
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
    assert_eq!(bayboard.ok("users import people.csv"), "Added 0 accounts; 2 already had one.\n");
}
