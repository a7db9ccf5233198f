use bayboard::{actions::hospitals, rules::facts::Hospital};

use super::administered;
use crate::support::{Backend, assert_has};

crate::on_both_databases!(
    the_journal_is_searched_paged_and_exported,
    an_edit_is_recorded_field_by_field_without_its_secrets
);

fn the_journal_is_searched_paged_and_exported(backend: Backend) {
    let (region, admin) = administered(backend);
    // 23:00 in the region, and already the next day in UTC.
    region.wait("9h");
    let added = (1..=101).map(|number| {
        Hospital::new(format!("h{number}").parse().unwrap(), format!("=Annex {number}"))
    });
    region.act(|tx| hospitals::import(tx, added.collect(), Vec::new()));
    let search = |query: &str| admin.get(&format!("/settings/journal?{query}"));

    let first = search("words=ANNEX&topic=hospital&from=2026-01-15&to=2026-01-15");
    assert_eq!(first.texts(".journal p").len(), 100);
    assert_eq!(first.follow("Older entries").texts(".journal p"), ["=Annex 1 added"]);
    assert_eq!(search("hospital=cedar").texts(".journal p"), ["Cedar Hill added"]);
    for nothing in ["from=2026-01-16", "to=2026-01-14", "words=%25"] {
        assert_eq!(search(nothing).text(".journal"), "Nothing matches this search.");
    }
    for wrong in ["from=soon", "to=%2B262142-12-31", "words=%00", "topic=gossip"] {
        assert_eq!(search(wrong).status, 422, "{wrong}");
    }

    let file = first.follow("Export as CSV").body;
    assert_eq!(file.lines().count(), 102);
    assert_has(&file, "2026-01-15 23:00:00");
    assert_has(&file, ",hospital,'=Annex 101 added,Command line,cli,'=Annex 101,no,,");
}

fn an_edit_is_recorded_field_by_field_without_its_secrets(backend: Backend) {
    let (region, admin) = administered(backend);
    let newest = || admin.get("/settings/journal").texts(".journal p").remove(0);
    let cedar = "cedar".parse().unwrap();
    region.act(|tx| {
        hospitals::edit(tx, &cedar, |hospital| {
            hospital.roster_keys = ["a".to_owned(), "b".to_owned()].into();
            Ok(())
        })
    });
    assert_eq!(newest(), r#"Cedar Hill changed: roster keys from "" to "a, b""#);

    admin
        .get("/settings/contacts")
        .form("contact")
        .set("name", "CAD")
        .set("phone", "555-0100")
        .submit();
    let edit =
        |field, value| admin.get("/settings/contacts/1").form("contact").set(field, value).submit();
    edit("webhook", "https://cad.example.org/first-path");
    assert_eq!(
        newest(),
        r#"Contact CAD changed: webhook from "" to "cad.example.org", webhook secret from "" to "a secret""#
    );
    edit("webhook", "https://cad.example.org/second-path");
    assert_eq!(newest(), "Contact CAD changed: webhook replaced");

    admin.get("/account").form("details").set("email", "pat@example.org").submit();
    assert_eq!(newest(), r#"admin changed: email from "" to "pat@example.org""#);
}
