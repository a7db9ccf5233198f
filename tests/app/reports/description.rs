use serde_json::json;

use crate::support::{Backend, Region};

#[test]
fn the_description_spells_words_as_the_api_does_and_every_reference_resolves() {
    let document = Region::empty(Backend::Sqlite, |_| {}).public_api().get("/openapi.json").json;
    assert_eq!(
        document["components"]["schemas"]["TransportState"]["enum"],
        json!(["on-the-way", "arrived", "held", "transferred", "clear"])
    );
    for after in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = after.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
}
