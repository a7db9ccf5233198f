use std::{
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    time::Duration,
};

use super::{administered, hospital_names, upload};
use crate::support::{Backend, Person, assert_has};

crate::on_both_databases!(
    only_checked_hospitals_are_imported_and_any_instance_can_confirm,
    a_doubtful_file_changes_nothing,
    a_corrected_column_is_previewed_and_then_remembered,
    types_and_contradictions_are_left_to_the_person,
    an_edit_made_during_the_preview_is_kept,
    a_roster_larger_than_an_ordinary_form_is_carried_whole,
    an_upload_is_refused_before_its_body_is_sent,
);

const PATH: &str = "/settings/roster";
const LIST: &str =
    "Name,County,Status\nAlder,Elm,OPEN\nBirch,Elm,OPEN\nOld Mill,Elm,CLOSED\nFar Away,Oak,OPEN";

fn only_checked_hospitals_are_imported_and_any_instance_can_confirm(backend: Backend) {
    let (region, admin) = administered(backend);
    let preview = upload(&admin, PATH, &[("counties", "Elm")], LIST);
    assert_eq!(preview.texts("#confirm-add label"), ["Alder", "Birch"]);
    assert_eq!(
        preview.texts("main summary"),
        ["1 skipped: closed", "1 skipped: in another county"]
    );
    assert_has(preview.text("main details"), "Row 4: Old Mill");

    let unticked = preview.press("Import");
    assert_has(unticked.error_for("add"), "must have at least one checked");
    assert_eq!(hospital_names(&admin).len(), 3);

    let other = region.another_instance();
    let elsewhere = Person { cookies: admin.cookies.clone(), ..other.stranger() };
    let form = unticked.form("confirm").check("add", "birch");
    for _double_tap in 0..2 {
        assert_eq!(
            elsewhere.post(&form.action, &form.fields).flash(),
            "Added 1 hospital and updated 0."
        );
    }
    assert_eq!(
        hospital_names(&admin),
        ["Bayview General", "Birch", "Cedar Hill", "Dunes Community"]
    );
}

fn a_doubtful_file_changes_nothing(backend: Backend) {
    let (_region, admin) = administered(backend);
    for (file, error) in [("", "File must be chosen"), ("%PDF-1.7", "a PDF")] {
        assert_has(upload(&admin, PATH, &[], file).error_for("file"), error);
    }
    assert_eq!(admin.send(PATH, "text/csv", LIST.as_bytes()).status, 400);
    let damaged = upload(&admin, PATH, &[], LIST).form("confirm").set("carried", "AAAA").submit();
    assert_has(damaged.text(".problems"), "The file did not arrive whole");
    assert_eq!(hospital_names(&admin).len(), 3);
}

fn a_corrected_column_is_previewed_and_then_remembered(backend: Backend) {
    let (region, admin) = administered(backend);
    let refused = upload(&admin, PATH, &[], "Where,Phone,Sector\nAlder,131000,West");
    assert_has(refused.text(".problems"), "No column is headed “Name”");
    let preview = refused.form("confirm").set("column.where", "name").submit();
    assert_has(preview.text("#warnings"), "Row 2: Phone “131000”");
    assert_has(preview.text("#confirm-column-sector-field"), "West");

    let twice = preview.form("confirm").set("column.sector", "name").submit();
    assert_has(twice.text(".problems"), "cannot both be taken for Name");
    let changed =
        preview.form("confirm").check("add", "alder").set("column.sector", "zone").submit();
    assert_eq!(
        (changed.text("h1").as_str(), hospital_names(&admin).len()),
        ("Check the hospital list", 3)
    );
    assert_eq!(changed.press("Import").flash(), "Added 1 hospital and updated 0.");

    let next = upload(&admin, PATH, &[], "Sector,Where,Phone\nEast,Birch,");
    next.form("confirm").check("add", "birch").submit().flash();
    assert_eq!(
        ["alder", "birch"].map(|id| region.public_api().hospital(id)["zone"].clone()),
        ["west", "east"]
    );
}

fn types_and_contradictions_are_left_to_the_person(backend: Backend) {
    let (_region, admin) = administered(backend);
    let preview = upload(
        &admin,
        PATH,
        &[],
        "Name,Type,Trauma\nAlder,Hospital,\nBirch,Tier B,\nElm,Special,Level I\nFir,Special,",
    );
    assert_eq!(
        preview.texts("#confirm-kinds label"),
        ["Special (2)", "Hospital (1)", "Tier B (1)"]
    );
    assert_has(preview.text("#confirm-rows"), "Row 4: a trauma center, but its type is special");
    assert_eq!(preview.texts("#confirm-add label"), ["Alder"]);
    let again = preview
        .form("confirm")
        .check("kinds", "Tier B")
        .check("rows", "4")
        .check("add_all", "true")
        .submit();
    assert_eq!(again.press("Import").flash(), "Added 3 hospitals and updated 0.");
}

fn an_edit_made_during_the_preview_is_kept(backend: Backend) {
    let (region, admin) = administered(backend);
    let preview = upload(&admin, PATH, &[], "Name,Tags\nCedar Hill,burn");
    assert_has(preview.text("main"), "Added tag burn");
    admin.get("/settings/hospitals/cedar").form("hospital").set("zone", "west").submit().flash();
    preview.press("Import").flash();
    let cedar = region.public_api().hospital("cedar");
    assert_eq!(
        (cedar["zone"].as_str(), cedar["tags"].to_string()),
        (Some("west"), r#"["burn","stemi"]"#.to_owned())
    );
}

fn a_roster_larger_than_an_ordinary_form_is_carried_whole(backend: Backend) {
    let (_region, admin) = administered(backend);
    let noise: String =
        (0..3000).map(|_| bayboard::values::Secret::random().expose().to_owned()).collect();
    let preview = upload(&admin, PATH, &[], format!("Name,Remarks\nAlder,{noise}\nBirch,none"));
    assert!(preview.value_of("carried").len() > 64 * 1024);
    assert_eq!(
        preview.form("confirm").check("add_all", "true").submit().flash(),
        "Added 2 hospitals and updated 0."
    );
}

/// Sends only the headers of an upload, and returns the status.
fn announce(person: &Person, path: &str, length: usize) -> String {
    let mut stream = TcpStream::connect(person.site.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    let headers =
        format!("Host: board\r\nCookie: {}\r\nContent-Length: {length}", person.cookie_header());
    write!(
        stream,
        "POST {path} HTTP/1.1\r\n{headers}\r\nContent-Type: multipart/form-data; boundary=x\r\n\r\n"
    )
    .unwrap();
    BufReader::new(stream).lines().next().unwrap().unwrap().split(' ').nth(1).unwrap().to_owned()
}

fn an_upload_is_refused_before_its_body_is_sent(backend: Backend) {
    let (region, admin) = administered(backend);
    let (coordinator, stranger) = (region.coordinator(), region.stranger());
    for (path, megabytes) in
        [(PATH, 20), ("/settings/people/import", 20), ("/settings/policy/upload", 1)]
    {
        assert_eq!(announce(&admin, path, (megabytes + 1) << 20), "413", "{path}");
        assert_eq!(announce(&coordinator, path, 1000), "403", "{path}");
        assert_eq!(announce(&stranger, path, 1000), "303", "{path}");
    }
    assert_eq!(announce(&admin, "/settings/roster/confirm", 31 << 20), "413");
    assert_eq!(announce(&stranger, "/settings/roster/confirm", 1 << 20), "303");
    assert_eq!(upload(&admin, "/settings/policy", &[], "#".repeat((1 << 20) + 1)).status, 413);
}
