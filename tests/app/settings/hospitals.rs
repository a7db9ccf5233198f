use serde_json::json;

use super::{administered, hospital_names};
use crate::support::{Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    a_hospital_is_added_edited_retired_and_reinstated,
    a_wrong_detail_comes_back_as_typed
);

fn a_hospital_is_added_edited_retired_and_reinstated(backend: Backend) {
    let (region, admin) = administered(backend);
    let form = admin
        .get("/settings/hospitals")
        .form("hospital")
        .set("name", "Alder Creek")
        .check("tags", "stroke");
    let list = form.set("new_tags", "Out of county").set("zone", "East Bay").submit();
    let listed = region.public_api().hospital("alder-creek");
    assert_eq!(
        (&listed["tags"], &listed["zone"]),
        (&json!(["out-of-county", "stroke"]), &json!("east-bay"))
    );

    let list = list.follow("Alder Creek").form("hospital").set("name", "Alder General").submit();
    let renamed = region.public_api().hospital("alder-creek");
    assert_eq!(renamed["name"], "Alder General");
    assert_eq!((&renamed["tags"], &renamed["zone"]), (&listed["tags"], &listed["zone"]));

    let retired = list.follow("Alder General").press("Retire this hospital");
    assert_lacks(region.stranger().get("/").text("main"), "Alder");
    retired.press("Reinstate").flash();
    assert_has(region.stranger().get("/").text("main"), "Alder General");
}

fn a_wrong_detail_comes_back_as_typed(backend: Backend) {
    let (_region, admin) = administered(backend);
    let form = admin
        .get("/settings/hospitals")
        .form("hospital")
        .set("name", "Alder")
        .set("latitude", "37")
        .set("longitude", "-122");
    for (field, typed, error) in [
        ("name", "", "Name must be filled in"),
        ("name", "cedar HILL", "Name is that of another hospital"),
        ("phone", "ask", "ED phone must be one phone number"),
        ("latitude", "north", "Latitude must be a number of degrees"),
        ("latitude", "NaN", "Latitude must be from -90 to 90"),
        ("longitude", "", "Longitude must be given with the latitude"),
    ] {
        let page = form.clone().set(field, typed).submit();
        assert_has(page.error_for(field), error);
        assert_eq!(page.value_of(field), typed);
    }
    assert_eq!(hospital_names(&admin).len(), 3);
}
