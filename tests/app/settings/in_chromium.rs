//! From an empty database to a nurse's first answer, with no command but `serve`.

use crate::{
    browser::driver::{Browser, DESK, PHONE},
    support::{Backend, Command, PASSWORD},
};

const ROSTER: &str = "Name,Phone,Tags\nCedar Hill,4155550101,trauma\nDunes Surgical,4155550102,\n";

#[test]
#[ignore = "needs Chromium"]
fn an_empty_database_leads_to_a_first_answer() {
    set_up_and_answer(Browser::chromium);
}

#[test]
#[ignore = "needs Chromium"]
fn an_empty_database_leads_to_a_first_answer_without_javascript() {
    set_up_and_answer(Browser::without_javascript);
}

fn set_up_and_answer(open: fn(&str, (u32, u32)) -> Browser) {
    let command = Command::on(Backend::Sqlite);
    command.file("roster.csv", ROSTER);
    let roster = command.database.folder.path().join("roster.csv");
    let mut served = command.serve();
    let link = served
        .lines
        .by_ref()
        .map_while(Result::ok)
        .find(|line| line.contains("/invitation/"))
        .unwrap();

    let lead = open(&served.url, DESK);
    lead.go(&link)
        .fill("#invitation-username", "pat")
        .fill("#invitation-password", PASSWORD)
        .press("main", "Create my account");
    lead.fill("#region-name", "Harbor County EMS")
        .fill("#region-time_zone", "US Pacific")
        .press("region", "Standard")
        .press("region", "Save");
    lead.fill("#roster-file", roster.to_str().unwrap()).press("roster", "Read the file");
    lead.press("confirm", "Cedar Hill").press("confirm", "Import").sees("h1", "Step 3 of 3");
    // The hospital's link in the list of what is missing opens an invitation for its charge nurse.
    lead.press("main", "Cedar Hill")
        .fill("#invite-username", "ana")
        .press("invite", "Invite")
        .sees(".secret", "/invitation/");
    let invitation = lead.run("return document.querySelector('.secret').textContent");

    let nurse = open(&served.url, PHONE);
    nurse
        .go(invitation.as_str().unwrap())
        .fill("#invitation-password", PASSWORD)
        .press("main", "Save password")
        .sees("h1", "Cedar Hill");
    lead.go("/overview")
        .start_declaring("Ferry")
        .press("declare", "Level 1")
        .press("declare", "Declare")
        .sees("#beds-1", "0 of 1 answered");
    nurse.go("/my-hospital").press("alarm-cedar-hill", "Acknowledge").sees_no("[data-alarm]");
    for (category, count) in [("immediate", "3"), ("delayed", "5"), ("minor", "11")] {
        nurse.fill(&format!("#counts-cedar-hill-mci-counts-{category}"), count);
    }
    nurse.press("poll-mci", "Send").sees("#flash", "on time");
    lead.go("/overview").sees("#beds-1", "1 of 1 answered");
    lead.go("/").sees("#hospital-cedar-hill", "11").sees_no("#hospital-dunes-surgical");
}
