use bayboard::policy::presets;

use super::{administered, upload};
use crate::support::{Backend, assert_has};

crate::on_both_databases!(
    errors_name_their_line_and_the_text_is_kept,
    a_change_is_reviewed_applied_and_gone_back_on,
    a_review_of_an_older_policy_is_not_applied,
    a_running_incident_keeps_its_level,
);

const PATH: &str = "/settings/policy";

fn named(name: &str) -> String {
    presets::source("standard").unwrap().replace("My region", name)
}

fn errors_name_their_line_and_the_text_is_kept(backend: Backend) {
    let (_region, admin) = administered(backend);
    let wrong = "\nformat = 1\nname = \"Harbor\"\ntime_zone = \"Pacific\"\n";
    for page in [
        admin.get(PATH).form("policy").set("source", wrong).submit(),
        upload(&admin, PATH, &[], wrong),
    ] {
        assert_has(page.text(".problems"), "Line 4: “Pacific” is not a time zone");
        assert_has(page.text(".problems"), "› time_zone = \"Pacific\"");
        assert!(page.form("policy").fields.contains(&("source".to_owned(), wrong.to_owned())));
    }
    assert_eq!(admin.get(PATH).texts(".rows b"), ["Version 1"]);
}

fn a_change_is_reviewed_applied_and_gone_back_on(backend: Backend) {
    let (region, admin) = administered(backend);
    let from_notepad = format!("\u{feff}{}{}", named("Bahía EMS"), "# padding\n".repeat(10_000))
        .replace('\n', "\r\n");
    let review = upload(
        &admin,
        PATH,
        &[],
        from_notepad.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(review.texts(".rows b"), ["Changes the name, from My region to Bahía EMS"]);
    assert_eq!(region.stranger().get("/").text(".brand"), "My region");

    let applied = review.press("Apply this policy");
    assert_eq!(region.stranger().get("/").text(".brand"), "Bahía EMS");

    let restored = applied.follow("Go back to version 1").press("Apply this policy");
    assert_eq!(region.stranger().get("/").text(".brand"), "My region");
    assert_eq!(restored.texts(".rows b"), ["Version 3", "Version 2", "Version 1"]);
    assert_eq!(restored.follow("Download").body, named("My region"));
}

fn a_review_of_an_older_policy_is_not_applied(backend: Backend) {
    let (_region, admin) = administered(backend);
    let [first, second] = ["First", "Second"].map(|name| upload(&admin, PATH, &[], named(name)));
    first.press("Apply this policy").flash();
    let refused = second.press("Apply this policy");
    assert_has(refused.text(".problems"), "Somebody has changed the policy meanwhile");
    assert_eq!(
        refused.press("Check the changes").texts(".rows b"),
        ["Changes the name, from First to Second"]
    );
}

fn a_running_incident_keeps_its_level(backend: Backend) {
    let (region, admin) = administered(backend);
    let coordinator = region.coordinator();
    coordinator
        .get("/overview")
        .form("declare")
        .set("name", "Pier fire")
        .set("level", "standby")
        .submit()
        .flash();
    let page = admin.get(PATH).form("preset").set("preset", "clearfield-county").submit();
    assert_has(page.text(".problems"), "It removes the level “standby”, which Pier fire is at");
}
