//! A patient en route is never out of sight, and an ambulance has one destination.

use bayboard::values::Role;
use serde_json::json;

use super::{in_an_incident, send, set_status, to_say};
use crate::support::{Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    patients_stay_in_sight_after_the_last_incident_closes,
    a_hospital_with_patients_coming_cannot_be_retired,
    a_second_send_is_a_warning_that_offers_a_redirect,
    an_acknowledged_second_trip_leaves_the_first_patients_counted,
    a_unit_sent_elsewhere_from_the_desk_takes_its_patients_along,
    a_unit_and_its_patients_arrive_together,
    a_drill_never_moves_a_real_unit,
    a_transport_with_no_news_is_listed_as_never_closed,
];

fn close_hospital(region: &Region, hospital: &str) {
    set_status(region, hospital, json!({ "status": "closed-to-ambulances" }));
}

fn patients_stay_in_sight_after_the_last_incident_closes(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    let (lead, nurse) = (region.coordinator(), region.nurse("cedar"));
    send(&api, "cedar", json!({ "immediate": 2 }), None);
    assert_has(lead.get("/overview").text("#close-1"), "2 patients are still en route");
    api.write("/incidents/1/close", "{}");
    for page in [lead.get("/overview"), lead.get("/dispatch"), nurse.get("/my-hospital")] {
        assert_has(page.text("#still-en-route"), "sent 14:00 2 Immediate");
    }

    close_hospital(&region, "cedar");
    assert_has(
        to_say(&api).concat(),
        "Ambulance sent at 14:00 with 2 Immediate, your destination has changed",
    );
    close_hospital(&region, "dunes");
    let to_dunes = api.post("/patients/1/redirect", json!({ "hospital": "dunes" }));
    assert_has(to_dunes.problem(409), "Dunes Community is on Closed to 911 ambulances.");

    let form = lead.get("/overview").follow("Redirect").form("redirect");
    assert_has(form.set("hospital", "bayview").submit().flash(), "redirected to Bayview General");
    assert_eq!(to_say(&api), [""; 0]);
    region.nurse("bayview").get("/my-hospital").press("Arrived").flash();
    assert!(!lead.get("/overview").has("#still-en-route"));
}

fn a_hospital_with_patients_coming_cannot_be_retired(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "minor": 1 }), None);
    api.write("/incidents/1/close", "{}");
    let admin = region.person(Role::Admin, None);
    let retire = || admin.get("/settings/hospitals/cedar").press("Retire this hospital");
    assert_has(retire().text(".problems"), "cannot be retired with 1 ambulance en route");
    api.write("/patients/1/arrive", "{}");
    assert_eq!(retire().flash(), "Cedar Hill is retired.");
}

fn a_second_send_is_a_warning_that_offers_a_redirect(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "immediate": 2 }), Some("Medic 4"));
    let again = json!({ "hospital": "bayview", "counts": { "immediate": 2 }, "unit": "medic 4" });
    assert_has(
        api.post("/incidents/1/patients", again).problem(409),
        "Medic 4 is already en route to Cedar Hill with 2 Immediate.",
    );

    let lead = region.coordinator();
    let page = lead.get("/overview?incident=1&counts.immediate=2&unit=Medic+4");
    let warned = page.press("Send to Bayview");
    assert_eq!(warned.status, 409);
    let redirected = warned.follow("Redirect 2 Immediate (Medic 4) instead").press("Redirect");
    assert_eq!(redirected.flash(), "2 Immediate (Medic 4) redirected to Bayview General.");
    assert_eq!(["bayview", "cedar"].map(|id| region.remaining(id)), ["2/4/6", "2/4/6"]);
    assert_has(lead.get("/dispatch").text("#unit-list"), "Medic 4 En route Bayview General");
}

fn an_acknowledged_second_trip_leaves_the_first_patients_counted(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "immediate": 2 }), Some("Medic 4"));
    let again = json!({ "hospital": "bayview", "counts": { "immediate": 1 }, "unit": "Medic 4", "acknowledge": true });
    api.write("/incidents/1/patients", again);
    assert_eq!(["bayview", "cedar"].map(|id| region.remaining(id)), ["3/4/6", "0/4/6"]);
    let lead = region.coordinator();
    assert_has(
        lead.get("/overview").text("#load-1"),
        "Was with Medic 4 to Cedar Hill sent 14:00 2 Immediate the unit has moved on",
    );
    assert_lacks(lead.get("/dispatch").text("#unit-list"), "Cedar Hill");
    close_hospital(&region, "cedar");
    assert_lacks(to_say(&api).concat(), "Medic 4");
    assert_has(to_say(&api).concat(), "with 2 Immediate, your destination");
}

fn a_unit_sent_elsewhere_from_the_desk_takes_its_patients_along(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "immediate": 2 }), Some("Medic 4"));
    let desk = region.person(Role::Dispatcher, None);
    let warned = desk
        .get("/dispatch")
        .form("transport")
        .set("unit", "Medic 4")
        .set("hospital", "bayview")
        .submit();
    assert_has(warned.text(".warning"), "Sending it redirects those patients too.");
    warned.press("Send unit anyway").flash();
    assert_eq!(["bayview", "cedar"].map(|id| region.remaining(id)), ["2/4/6", "2/4/6"]);
    assert!(!region.nurse("cedar").get("/my-hospital").has("#load-1"));
    assert!(region.nurse("bayview").get("/my-hospital").has("#load-1"));
}

fn a_unit_and_its_patients_arrive_together(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    api.write("/transports", json!({ "unit": "Medic 4", "hospital": "cedar" }));
    send(&api, "cedar", json!({ "minor": 2 }), Some("Medic 4"));
    close_hospital(&region, "cedar");
    assert_eq!(to_say(&api).len(), 1, "one ambulance is warned once");
    api.write("/transports/1/arrive", "{}");
    assert_has(region.coordinator().get("/overview").text("#load-1"), "arrived 14:00");
    assert_eq!(to_say(&api), [""; 0]);
}

fn a_drill_never_moves_a_real_unit(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let api = region.api(Role::Dispatcher, None);
    api.write("/transports", json!({ "unit": "Medic 4", "hospital": "cedar" }));
    api.write("/incidents", json!({ "name": "Exercise", "level": "level-1", "drill": true }));
    send(&api, "bayview", json!({ "minor": 1 }), Some("Medic 4"));
    api.write("/patients/1/arrive", "{}");
    let units = region.coordinator().get("/dispatch").text("#unit-list");
    assert_has(&units, "Medic 4 En route Cedar Hill");
    assert_eq!(api.post("/transports/2/hold", "{}").status, 404);
}

fn a_transport_with_no_news_is_listed_as_never_closed(backend: Backend) {
    let (region, api) = in_an_incident(backend, "san-francisco");
    send(&api, "cedar", json!({ "minor": 1 }), None);
    api.write("/transports", json!({ "unit": "Medic 4", "hospital": "cedar" }));
    api.write("/incidents/1/close", "{}");
    let lead = region.coordinator();
    region.wait("7h59m");
    assert!(
        lead.get("/dispatch").has("#still-en-route") && !lead.get("/dispatch").has("#never-closed")
    );

    region.wait("1m");
    let desk = lead.get("/dispatch");
    assert!(!desk.has("#still-en-route"));
    assert_lacks(desk.text("#unit-list"), "En route");
    close_hospital(&region, "cedar");
    assert_eq!(to_say(&api), [""; 0]);
    let listed = desk.follow("Transports that were never closed");
    assert_has(listed.text("#patients"), "to Cedar Hill sent 14:00 1 Minor");
    assert!(listed.press("Arrived 1 Minor").press("Available Medic 4").has("#none"));
    assert!(!lead.get("/dispatch").has("#never-closed"));
}
