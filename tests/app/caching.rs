//! What a browser or a proxy asks of the prepared board.

use crate::support::{Backend, Region, http};

#[test]
fn the_board_is_compressed_and_spared_only_as_the_request_allows() {
    let region = Region::start(Backend::Sqlite, "standard");
    let get = |name, value: &str| http().get(&region.url).header(name, value).call().unwrap();
    let offers = ["gzip", "br, GZIP;q=0.5", "gzip;q=0", "br", "identity"];
    assert_eq!(
        offers
            .map(|offer| get("accept-encoding", offer).headers().contains_key("content-encoding")),
        [true, true, false, false, false]
    );
    let tag = region.stranger().get("/").header("etag").to_owned();
    let held = [
        tag.clone(),
        format!("W/{tag}"),
        format!("\"other\", {tag}"),
        "\"other\"".to_owned(),
        "junk".to_owned(),
    ];
    assert_eq!(
        held.map(|held| get("if-none-match", &held).status().as_u16()),
        [304, 304, 304, 200, 200]
    );
}
