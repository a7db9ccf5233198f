//! A page never offers what cannot work, and says everything that is wrong at once.

use bayboard::values::Role;
use serde_json::json;

use crate::{
    alarms::nurse_at_two_hospitals,
    support::{Backend, PASSWORD, Region, assert_has, assert_lacks},
};

#[test]
fn a_status_that_has_just_ended_offers_nothing_to_send() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (api, nurse) = (region.api(Role::ChargeNurse, Some("cedar")), region.nurse("cedar"));
    api.write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }));
    let page = nurse.get("/my-hospital");
    let update = page.follow("Update");
    api.write("/postings/1/clear", "{}");
    for refused in [page.press("Renew"), page.press("Clear"), update.press("Update and renew")] {
        assert_has(refused.text(".problems"), "already ended");
        assert!(!refused.has("main button"), "{}", refused.text("main"));
    }
    assert_eq!(page.follow("Update").text("h1"), "That status has ended");
}

#[test]
fn a_new_expected_end_is_optional_only_while_the_old_one_is_ahead() {
    let region = Region::start(Backend::Sqlite, "standard");
    let closure = json!({ "status": "internal-disaster", "hospital": "cedar", "expected_end": "2026-01-15T23:00:00Z" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", closure);
    let label = || region.nurse("cedar").get("/postings/1/renew").text("[for=amend-expected_end]");
    assert_eq!(label(), "New expected end (optional)");
    region.wait("61m");
    assert_eq!(label(), "New expected end");
}

#[test]
fn a_planned_status_is_canceled_and_not_ended() {
    let region = Region::start(Backend::Sqlite, "standard");
    let planned = json!({ "status": "advisory", "hospital": "cedar", "reason": "EMS radio down", "starts_at": "2026-01-16T02:00:00Z" });
    region.api(Role::ChargeNurse, Some("cedar")).write("/postings", planned);
    let lead = region.coordinator();
    let form = lead.get("/dispatch").follow("Cancel");
    assert_has(form.text("main"), "It will not start.");
    assert_eq!(form.press("Cancel the planned").flash(), "Cedar Hill: Advisory is canceled.");
}

#[test]
fn declaring_and_setting_up_report_every_error_at_once() {
    let region = Region::start(Backend::Sqlite, "standard");
    let lead = region.coordinator();
    let page = lead.get("/overview").form("declare").set("victims", "many").submit();
    assert_eq!(page.texts(".problems li").len(), 3, "{}", page.text(".problems"));
    assert_eq!(page.error_for("name"), "Incident name must be filled in.");

    let empty = Region::empty(Backend::Sqlite, |_| {});
    let link = bayboard::actions::invitations::for_first_admin(&empty.site.app).unwrap().unwrap();
    let admin = empty.stranger();
    let form = admin.get(&empty.site.urls.invitation(&link)).form("invitation");
    let page = form.clone().set("email", "nobody").set("password", "short").submit();
    assert_eq!(page.texts(".problems li").len(), 3, "{}", page.text(".problems"));
    let page =
        form.set("username", "pat").set("password", PASSWORD).submit().form("region").submit();
    assert_eq!(page.texts(".problems li").len(), 3, "{}", page.text(".problems"));
}

#[test]
fn a_hospitals_page_marks_stale_counts() {
    let region = Region::start(Backend::Sqlite, "standard");
    let counts = json!({ "poll": "havbed", "counts": { "adult-icu": 2 } });
    region.api(Role::ChargeNurse, Some("cedar")).write("/hospitals/cedar/reports", counts);
    let is_marked =
        || region.stranger().get("/hospitals/cedar").has("#poll-havbed .numbers dd.stale");
    assert!(!is_marked());
    region.wait("24h");
    assert!(is_marked());
}

#[test]
fn every_confirmation_in_a_drill_says_so() {
    let region = Region::start(Backend::Sqlite, "standard");
    let (lead, nurse) = (region.coordinator(), region.nurse("cedar"));
    let declare =
        lead.get("/overview").form("declare").set("name", "Exercise").set("level", "level-1");
    let (overview, own) = (|| lead.get("/overview"), || nurse.get("/my-hospital"));
    let said = [
        declare.set("drill", "true").submit().flash(),
        own().press("Acknowledge").flash(),
        own().press("Tell ED staff").flash(),
        own().form("walk-in-1").set("counts.minor", "1").submit().flash(),
        overview().press("1 Minor").press("Send to Cedar").flash(),
        overview().follow("Redirect").text("h1"),
        overview().follow("Redirect").form("redirect").set("hospital", "dunes").submit().flash(),
        overview().press("Arrived").flash(),
        overview().form("notice-1").set("text", "Hello").submit().flash(),
        overview().form("level-1").set("level", "level-2").submit().flash(),
        overview().press("Start poll").flash(),
        overview().press("Close incident").flash(),
    ];
    said.iter().for_each(|words| assert!(words.starts_with("DRILL: "), "{words}"));
}

#[test]
fn a_nurse_at_two_hospitals_sees_that_the_other_still_owes_an_answer() {
    let region = Region::start(Backend::Sqlite, "standard");
    let nurse = region.stranger();
    nurse.sign_in(nurse_at_two_hospitals(&region), PASSWORD);
    region.coordinator().declare("level-1");
    assert_eq!(
        nurse.answer(["1", "1", "1"]).texts("#own a"),
        ["Bayview General", "Cedar Hill owes an answer"]
    );
    region.nurse("cedar").answer(["1", "1", "1"]);
    assert_lacks(nurse.get("/my-hospital").text("#own"), "owes");
}
