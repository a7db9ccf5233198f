use std::time::Duration;

use bayboard::{
    actions::neighbors, live::neighbors::NeighborReader, outbox::channels::webhook::AddressGuard,
    rules::facts::Neighbor, values::Role,
};
use serde_json::{Value, json};

use super::{
    add_mutual_aid, close_hospital,
    feeds::{document, entry},
    ids,
};
use crate::{
    channels::mocks::http::{Mock, Reply},
    on_both_databases,
    support::{
        Api, Backend, Command, Region, Served, assert_has, assert_lacks, eventually, spare_port,
    },
};

on_both_databases!(
    a_neighbors_words_are_shown_under_its_heading_and_decide_the_verdict,
    a_feed_that_fails_or_goes_unread_is_unknown_and_never_open,
    another_bayboard_is_set_up_in_settings_and_neither_echoes_the_other
);

fn loopback() -> AddressGuard {
    AddressGuard::new(vec!["127.0.0.1/32".parse().unwrap()])
}

pub fn read(region: &Region) {
    region.wait("30s");
    region.site.neighbors.step(&region.site.app).unwrap();
    region.site.live.step();
}

/// Ridge General is open, and Upland has an advisory.
pub fn with_a_vendor(backend: Backend) -> (Region, Mock<String>) {
    let vendor = Mock::serve(|request| {
        let entries =
            entry("R-RIDGE", "Normal", "") + &entry("r-upland", "Advisory", "CT is &lt;b&gt;down");
        Ok((request.header("authorization").to_owned(), Reply::new(200, document(&entries))))
    });
    let region =
        Region::start_with(backend, "standard", |options| options.services.guard = loopback());
    for (id, name) in
        [("ridge", "Ridge General"), ("upland", "Upland"), ("absent", "Not in the feed")]
    {
        add_mutual_aid(&region, id, name);
    }
    region.act(|tx| neighbors::add(tx, "ridge county", vendor.url().into(), Some("sesame".into())));
    (region, vendor)
}

fn verdict(api: &Api, id: &str) -> String {
    let all = api.get("/destinations").json["hospitals"].clone();
    let own = all.as_array().unwrap().iter().find(|each| each["id"] == id).unwrap();
    format!(
        "{} {}",
        own["verdict"].as_str().unwrap(),
        own["reasons"][0].as_str().unwrap_or_default()
    )
}

fn a_neighbors_words_are_shown_under_its_heading_and_decide_the_verdict(backend: Backend) {
    let (region, vendor) = with_a_vendor(backend);
    let (api, crew) = (region.api(Role::Coordinator, None), region.stranger());
    assert_eq!(crew.get("/").text("#hospital-ridge .statuses"), "Unknown, call first");
    read(&region);
    assert_eq!(vendor.received(), ["Bearer sesame"]);
    let board = crew.get("/");
    assert_has(board.text("tr.neighbor"), "ridge county · from its feed, read just now");
    assert_eq!(board.texts("tr.across .statuses"), ["Open", "Advisory CT is <b>down"]);
    assert_eq!(board.text("#summary"), "3 open");
    assert_eq!(verdict(&api, "upland"), "caution ridge county says: CT is <b>down.");
    assert_eq!(crew.get("/destinations").texts("#across-1 h3"), ["Ridge General", "Upland"]);
    let posting = json!({ "status": "ed-diversion", "hospital": "ridge", "reported_by": "ED" });
    assert_has(api.post("/postings", posting).problem(409), "is set there");

    let version = api.get("/board").json["version"].clone();
    read(&region);
    assert_eq!(
        api.get("/board").json["version"],
        version,
        "a reading with no news redrew every screen"
    );
    let open = json!({ "name": "ridge county", "traffic": "normal", "reason": null, "comment": null, "read_at": "2026-01-15T22:01:00Z", "stale": false });
    assert_eq!(api.hospital("ridge")["neighbor"], open);

    api.write("/incidents", json!({ "name": "Ferry", "level": "level-2", "hospitals": ["ridge"] }));
    vendor.reply_next(Reply::new(200, document(&entry("R-RIDGE", "Closed", "ED Diversion"))));
    read(&region);
    assert_eq!(verdict(&api, "ridge"), "closed ridge county says: ED Diversion.");
    assert_eq!(api.get("/rounds/1").json["hospitals"][3]["state"], "excused");
    assert_eq!(api.get("/incidents/1/proposal?minor=1").json["unplaced"]["minor"], 1);
    assert_has(
        api.post("/transports", json!({ "unit": "Medic 1", "hospital": "ridge" })).problem(409),
        "Closed",
    );
    assert_eq!(
        api.hospital("upland")["neighbor"]["traffic"],
        Value::Null,
        "it has dropped out of the feed"
    );

    region.act(|tx| neighbors::remove(tx, "Ridge County"));
    assert_eq!(ids(&api.get("/board").json["hospitals"]), ["bayview", "cedar", "dunes", "ridge"]);
}

fn failure(region: &Region) -> String {
    let all: Vec<Neighbor> = region.site.app.store.read(|db| db.all()).unwrap();
    all[0].failure.clone().unwrap_or_default()
}

fn a_feed_that_fails_or_goes_unread_is_unknown_and_never_open(backend: Backend) {
    let (region, vendor) = with_a_vendor(backend);
    let api = region.public_api();
    let assert_unknown = || {
        let said = api.hospital("ridge")["neighbor"].clone();
        assert_eq!((&said["traffic"], &said["stale"]), (&Value::Null, &json!(true)));
        assert_has(verdict(&api, "ridge"), "caution Unknown, call first");
        for path in ["/", "/destinations"] {
            assert_eq!(
                region.stranger().get(path).text("#hospital-ridge .badge"),
                "Unknown, call first"
            );
        }
    };
    let not_live = Reply::new(200, document(&entry("R-RIDGE", "Normal", "")))
        .header("bayboard-now", "2026-01-15T22:05:00Z")
        .header("bayboard-confirmed-at", "2026-01-15T22:00:00Z");
    for (reply, why) in [
        (Reply::new(503, ""), "503"),
        (Reply::new(401, ""), "token"),
        (Reply::new(302, "").header("location", "/elsewhere"), "Redirects are not followed"),
        (Reply::new(200, "<h:HospitalStatus>"), "stops short"),
        (Reply::new(200, " ".repeat(6 << 20)), "5 MB"),
        (not_live, "not live"),
    ] {
        read(&region);
        assert_eq!(verdict(&api, "ridge"), "go ");
        vendor.reply_next(reply);
        read(&region);
        assert_unknown();
        assert_has(failure(&region), why);
    }
    assert_has(
        region.coordinator().get("/overview").text("#stale-neighbors"),
        "No word from ridge county",
    );

    read(&region);
    region.wait("89s");
    assert_eq!(verdict(&api, "ridge"), "go ");
    region.wait("1s");
    assert_unknown();

    let requests = vendor.requests();
    NeighborReader::new(AddressGuard::default()).step(&region.site.app).unwrap();
    assert_has(failure(&region), "not a public address");
    assert_eq!(vendor.requests(), requests);
    vendor.delay_replies(Duration::from_secs(600));
    NeighborReader::new(loopback())
        .with_timeout(Duration::from_millis(50))
        .step(&region.site.app)
        .unwrap();
    assert_has(failure(&region), "did not answer within");
}

#[test]
fn a_vendors_entry_that_has_not_changed_for_a_day_says_so() {
    let (region, _vendor) = with_a_vendor(Backend::Sqlite);
    region.wait("1d");
    read(&region);
    assert_has(region.stranger().get("/").text("#hospital-ridge .statuses"), "last updated");
}

fn another_bayboard_is_set_up_in_settings_and_neither_echoes_the_other(backend: Backend) {
    let [ours, theirs] = [(); 2].map(|()| {
        Region::start_with(backend, "standard", |options| options.services.guard = loopback())
    });
    for (region, other) in [(&ours, &theirs), (&theirs, &ours)] {
        let admin = region.person(Role::Admin, None);
        let form = || admin.get("/settings/neighbors").form("neighbor").set("name", "Ridge County");
        let in_the_clear =
            form().set("url", "http://ridge.example/have.xml").set("password", "sesame").submit();
        assert_has(in_the_clear.error_for("url"), "https://");
        assert_has(in_the_clear.error_for("password"), "Token must be entered again");
        assert_lacks(in_the_clear.body, "sesame");
        form().set("url", &format!("{}/api/v1/have.xml", other.url)).submit();
        read(region);
        admin.get("/settings/neighbors/1").form("listed").check("codes", "bayview").submit();
    }
    let (api, id) = (theirs.api(Role::Dispatcher, None), "bayview-general-ridge-county");
    let post = |status: &str, reason: Option<&str>| {
        api.write("/postings", json!({ "status": status, "hospital": "bayview", "reason": reason, "reported_by": "ED" }));
        read(&ours);
        verdict(&ours.public_api(), id)
    };
    assert_eq!(
        post("ed-diversion", None),
        "closed Ridge County says: ED Diversion · Still takes: Critical trauma, STEMI, Stroke and CPR or no airway."
    );
    assert_has(
        post("stemi-diversion", Some("Cath lab in use")),
        "Still takes: Critical trauma, Stroke and CPR or no airway.",
    );
    close_hospital(&api, "bayview");
    assert_lacks(theirs.stranger().get("/api/v1/have.xml").body, "Still takes");
    assert_eq!(verdict(&ours.public_api(), "bayview"), "go ");
    for region in [&ours, &theirs] {
        assert_eq!(region.stranger().get("/api/v1/have.xml").body.matches("<Hospital>").count(), 3);
    }
}

#[test]
#[ignore = "slow: waits for two real servers' readings"]
fn two_real_bayboards_with_one_killed_and_brought_back() {
    let (ours, theirs) = (Command::on(Backend::Sqlite), Command::on(Backend::Sqlite));
    for line in [
        "init --policy standard",
        "hospitals add general --name General",
        "users add cad --role dispatcher",
    ] {
        theirs.ok(line);
    }
    let (token, address) = (theirs.ok("tokens add cad"), format!("127.0.0.1:{}", spare_port()));
    let start_theirs = || Served::start(&mut theirs.process(&["serve", "--listen", &address]));
    let served = start_theirs();
    ours.ok("init --policy standard");
    ours.ok("hospitals add ridge --name Ridge --mutual-aid Ridge --code general");
    ours.ok(&format!("neighbors add Ridge --url {}/api/v1/have.xml", served.url));
    let board = Served::start(&mut ours.process(&[
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--webhook-allow",
        "127.0.0.1",
    ]));
    let says = |traffic: Value| {
        eventually("the feed is read", || {
            Api::at(&board.url, None).hospital("ridge")["neighbor"]["traffic"] == traffic
        })
    };
    says(json!("normal"));

    drop(served);
    says(Value::Null);
    assert_has(ours.ok("neighbors list"), "could not be reached");
    let served = start_theirs();
    let posting = json!({ "status": "ed-diversion", "hospital": "general", "reported_by": "ED" });
    Api::at(&served.url, Some(token.trim())).write("/postings", posting);
    says(json!("closed"));
}

#[test]
fn the_commands_keep_a_feeds_address_to_themselves() {
    let command = Command::on(Backend::Sqlite);
    command.ok("init --policy standard");
    command.ok("hospitals add ridge --name General --mutual-aid Ridge --code 7");
    assert_eq!(
        serde_json::from_str::<Value>(&command.ok("hospitals list --json")).unwrap()[0]["mutual_aid"],
        "Ridge"
    );
    command.ok("neighbors add Ridge --url https://ridge.example/have.xml?key=sesame");
    assert_eq!(command.ok("neighbors list"), "Ridge (ridge.example): 1 hospital. Never read.\n");
    assert_has(
        command.fails("neighbors add ridge --url https://ridge.example/"),
        "another neighbor",
    );
    assert_has(command.fails("neighbors add Delta --url delta.xml"), "must be a web address");
    assert_has(
        command.fails("neighbors add Delta --url https://delta.example/ --token-stdin"),
        "one word",
    );
    assert_has(command.fails("neighbors remove Delta"), "no neighbor named");
    command.ok("neighbors remove ridge");
    command.ok("hospitals edit ridge --mutual-aid=");
    assert_lacks(command.ok("neighbors list") + &command.ok("hospitals list"), "Ridge");
}
