use bayboard::outbox::channels::email::Mailer;
use serde_json::json;

use super::{ICU, feed, lines, send, set_staffed, supervisor};
use crate::{
    channels::mocks::smtp::{Options, SmtpServer},
    support::{Backend, Person, Region, assert_has},
};

crate::on_both_databases![the_file_has_the_coordinators_headings_and_blanks_for_the_silent];

fn lay_out(region: &Region, lead: &Person) {
    set_staffed(&supervisor(region), &[(ICU, "10")]);
    send(&feed(region, "cedar"), "cedar", json!({"adult-icu": 0}));
    let page = lead.get("/reports/state").form("new-report").set("name", "Flu").submit();
    let columns = [
        ("=Facility", r#""id""#),
        ("collection_date", r#""us_date""#),
        ("icu_free", r#"{"available":"adult-icu"}"#),
        ("icu_used", r#"{"occupied":"adult-icu"}"#),
    ];
    let columns = columns.into_iter().chain([("", ""); 6]).enumerate();
    let form = columns.fold(page.form("layout"), |form, (at, (heading, holds))| {
        form.set(&format!("heading.{at}"), heading).set(&format!("holds.{at}"), holds)
    });
    assert_eq!(form.submit().flash(), "The columns are saved.");
}

fn the_file_has_the_coordinators_headings_and_blanks_for_the_silent(backend: Backend) {
    let region = Region::start(backend, "standard");
    let lead = region.coordinator();
    lay_out(&region, &lead);
    assert_eq!(
        lines(&lead, "/reports/state/1/report.csv?from=2026-01-14&to=2026-01-15"),
        [
            "'=Facility,collection_date,icu_free,icu_used",
            "bayview,01/15/2026,,",
            "cedar,01/15/2026,0,10",
            "dunes,01/15/2026,,"
        ]
    );
    let stale = lead.get("/reports/state/1");
    lead.get("/reports/state/1").form("layout").set("heading.0", "Site").submit();
    assert_has(stale.form("layout").submit().text(".problems"), "Somebody else has changed");
    assert_has(lead.get("/reports/state/1/mail").text("main"), "Email is not set up");
}

#[test]
#[ignore = "needs aiosmtpd"]
fn mailings_cover_the_days_before_even_after_an_outage() {
    let server = SmtpServer::start(Options::default());
    let url = format!("smtp://127.0.0.1:{}", server.port).into();
    let region = Region::start_with(Backend::Sqlite, "standard", |options| {
        options.services.mailer = Some(Mailer::new(&url, "board@example.org").unwrap());
    });
    let lead = region.coordinator();
    lay_out(&region, &lead);
    let schedule = |path| lead.get(path).form("mail").set("to", "state@example.org").submit();
    assert_has(schedule("/reports/state/1/mail").text("main"), "To state@example.org.");
    schedule("/reports/packet/mail");
    let after = |time| {
        region.wait(time);
        region.site.outbox.drain().unwrap();
        server.received()
    };
    let mail = after("43h");
    let subjects: Vec<_> = mail.iter().map(|each| each.headers["Subject"].as_str()).collect();
    assert_eq!(subjects, ["My region: Flu, Jan 15, 2026.", "My region: Flu, Jan 16, 2026."]);
    assert_has(&mail[0].files["flu-2026-01-15-to-2026-01-15.csv"], "cedar,01/15/2026,0,10");

    lead.get("/reports/state/1").press("Remove this report");
    let mail = after("15d").pop().unwrap();
    assert_has(&mail.body, "/reports/packet?month=2026-01");
    assert_has(after("28d").pop().unwrap().body, "February 2026");
    assert_eq!(server.received().iter().filter(|each| !each.files.is_empty()).count(), 2);
}
