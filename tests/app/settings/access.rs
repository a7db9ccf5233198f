//! Stations, tokens and the private board.

use bayboard::values::Role;

use super::{administered, is_signed_in};
use crate::support::{Api, Backend, assert_has, assert_lacks};

crate::on_both_databases!(
    a_station_is_enrolled_once_and_revoked_at_once,
    a_token_is_shown_once_and_revoked_at_once,
    a_private_board_closes_its_pages_api_and_stream,
    a_signed_out_form_shows_no_accounts,
);

fn a_station_is_enrolled_once_and_revoked_at_once(backend: Backend) {
    let (region, admin) = administered(backend);
    let form = admin.get("/settings/stations").form("station");
    let link = form.set("hospital", "cedar").set("name", "ED desk").submit().text(".secret");
    assert_has(admin.get("/settings/stations").text(".rows"), "Link not opened yet");

    let station = region.stranger();
    assert_eq!(station.get(&link).press("Enroll").text("h1"), "Cedar Hill");
    assert_eq!(region.stranger().get(&link).status, 404);
    assert_eq!(station.get("/settings/stations").status, 403);

    admin.get("/settings/stations").press("Revoke ED desk").flash();
    assert!(!is_signed_in(&station));
}

fn a_token_is_shown_once_and_revoked_at_once(backend: Backend) {
    let (region, admin) = administered(backend);
    let page = admin.get("/settings/tokens");
    let account = page.attribute("option:last-child", "value");
    let token =
        page.form("token").set("account", &account).set("label", "CAD").submit().text(".secret");
    let api = Api::at(&region.url, Some(&token));
    let stream = api.events("").unwrap();

    let list = admin.get("/settings/tokens");
    assert_has(list.text(".rows"), "read-only");
    assert_lacks(&list.body, &token);
    list.press("Revoke CAD").flash();
    assert_eq!(api.get("/board").status, 401);
    region.site.live.ping();
    assert_eq!(stream.count(), 1, "only the event that it opened with");
}

fn a_private_board_closes_its_pages_api_and_stream(backend: Backend) {
    let (region, admin) = administered(backend);
    let (crew, public, partner) =
        (region.stranger(), region.public_api(), region.api(Role::Viewer, None));
    let set = |value| {
        admin.get("/settings/access").form("access").set("needs_sign_in", value).submit().flash()
    };
    let stream = public.events("").unwrap();

    assert_eq!(set("true"), "The board now needs a sign-in.");
    assert_eq!(stream.count(), 1, "only the event that it opened with");
    for path in ["/", "/wall", "/destinations", "/hospitals/cedar"] {
        let page = crew.get(path);
        assert!(page.path.starts_with("/sign-in"), "{path}");
        assert_lacks(&page.body, "Cedar Hill");
    }
    assert_eq!((public.get("/board").status, public.events("").err()), (401, Some(401)));
    assert_eq!(partner.get("/board").status, 200);

    set("false");
    assert_has(crew.get("/").text("main"), "Cedar Hill");
    assert_eq!(public.get("/board").status, 200);
}

fn a_signed_out_form_shows_no_accounts(backend: Backend) {
    let (region, _admin) = administered(backend);
    region.account(Role::ChargeNurse, Some("cedar"));
    let stranger = region.stranger();
    let page = stranger.post("/settings/tokens", &[]);
    assert_eq!(page.status, 403);
    assert_lacks(&page.body, "charge-nurse.cedar");
}
