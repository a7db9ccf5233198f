//! The JSON API, as a dispatch system uses it.

use bayboard::{
    actions::{accounts, region},
    values::Role,
};
use serde_json::json;

use crate::support::{Api, Backend, Region, assert_has, assert_lacks};

crate::on_both_databases![
    the_board_has_the_documented_shape_and_an_etag,
    each_error_has_its_status_and_names_its_cause,
    a_repeated_key_gets_the_first_answer_and_writes_nothing,
    posting_a_status_that_stands_changes_nothing,
    reports_are_paged_newest_first,
    destinations_are_ranked_with_their_reasons,
    the_stream_tells_of_changes_on_any_instance,
    a_stream_ends_when_its_right_does,
];

fn the_board_has_the_documented_shape_and_an_etag(backend: Backend) {
    let region = Region::start(backend, "san-francisco");
    let (nurse, public) = (region.api(Role::ChargeNurse, Some("cedar")), region.public_api());
    assert_eq!(public.hospital("cedar")["remaining"], json!(null));
    nurse.write("/postings", json!({ "status": "closed-to-ambulances", "hospital": "cedar", "reason": "Bomb threat", "note": "Police" }));
    nurse.write(
        "/hospitals/cedar/reports",
        json!({ "poll": "havbed", "counts": { "adult-icu": 0, "decon": null } }),
    );
    nurse.write(
        "/postings",
        json!({ "status": "diversion", "hospital": "cedar", "reason": "Police inside" }),
    );
    let incident = region
        .api(Role::Coordinator, None)
        .write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    assert_eq!(
        (&incident["rounds"][0]["id"], &incident["rounds"][0]["poll"]),
        (&json!(1), &json!("mci"))
    );

    let board = public.get("/board");
    assert_eq!(
        board.json["region"],
        json!({ "name": "San Francisco EMS", "time_zone": "America/Los_Angeles", "statuses": [] })
    );
    assert_eq!(board.json["incidents"][0]["opened_at"], "2026-01-15T22:00:00Z");
    assert_eq!(
        public.hospital("bayview")["remaining"],
        json!({ "basis": "plan", "stale": false, "immediate": 4, "delayed": 4, "minor": 6 })
    );
    let cedar = public.hospital("cedar");
    let values = &cedar["counts"]["havbed"]["values"];
    assert_eq!(
        (values.as_object().unwrap().len(), &values["adult-icu"], &values["decon"]),
        (8, &json!(0), &json!(null))
    );
    assert_eq!(
        [
            &cedar["statuses"][0]["severity"],
            &cedar["statuses"][0]["state"],
            &cedar["remaining"]["basis"]
        ],
        ["closed", "active", "closed"]
    );
    for private in ["Bomb", "Police", "charge-nurse"] {
        assert_lacks(format!("{}{}", board.json, public.get("/destinations").json), private);
    }

    let holder = public.with_header("if-none-match", board.headers["etag"].to_str().unwrap());
    region.wait("90s");
    let unchanged = holder.get("/board");
    assert_eq!(
        (unchanged.status, unchanged.headers["bayboard-confirmed-at"].to_str().unwrap()),
        (304, "2026-01-15T22:01:30Z")
    );
    nurse.write("/postings/1/clear", "");
    assert_eq!(holder.get("/board").status, 200);
}

fn each_error_has_its_status_and_names_its_cause(backend: Backend) {
    let region = Region::start(backend, "standard");
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    let (own, havbed) = ("/hospitals/cedar/reports", |counts| {
        json!({ "poll": "havbed", "counts": counts }).to_string()
    });
    let posting = |status, more: (&str, &str)| {
        json!({ "status": status, "hospital": "cedar", more.0: more.1 }).to_string()
    };
    for (path, body, status, names) in [
        (own, "{".to_owned(), 400, "JSON"),
        (own, "[]".to_owned(), 400, "object"),
        (
            own,
            havbed(json!({ "decon": -1 })),
            422,
            "`counts.decon`: must be a whole number from 0 to 9999",
        ),
        (own, havbed(json!({ "decon": 1.5 })), 422, "counts.decon"),
        (own, havbed(json!({ "decon": "3" })), 422, "counts.decon"),
        (own, havbed(json!({ "deccon": 1 })), 422, "Did you mean `decon`?"),
        (own, havbed(json!({ "decon": null })), 422, "at least one number"),
        (own, json!({ "poll": "havbed", "counts": {}, "rond": 1 }).to_string(), 422, "rond"),
        ("/hospitals/dunes/reports", havbed(json!({ "decon": 1 })), 403, "answered by"),
        ("/hospitals/nowhere/reports", havbed(json!({ "decon": 1 })), 404, "nowhere"),
        ("/postings", posting("advisory", ("reason", "Busy")), 422, "`reason` must be one of"),
        (
            "/postings",
            posting("ed-diversion", ("note", &"x".repeat(2001))),
            422,
            "`note` must be 2000 characters or fewer",
        ),
        ("/postings", posting("ed-diversion", ("note", "a\0b")), 422, "control characters"),
        (
            "/postings",
            posting("ed-diversion", ("starts_at", "2026-02-01T00:00:00Z")),
            422,
            "cannot be planned ahead",
        ),
        ("/postings", posting("stroke-diversion", ("reason", "No CT")), 409, "designated Stroke"),
        ("/postings", posting("ed-diversion", ("note", &"x".repeat(65_536))), 413, "64 KB"),
        ("/postings/7/clear", String::new(), 404, "posting 7"),
        ("/postings/seven/clear", String::new(), 404, "nothing at this address"),
        ("/board", String::new(), 405, "GET"),
    ] {
        assert_has(nurse.post(path, body).problem(status), names);
    }
    assert_has(
        Api::at(&region.url, Some("bb_wrong")).get("/board").problem(401),
        "unknown, has expired or has been revoked",
    );
    region.database.break_down();
    assert_has(nurse.post(own, havbed(json!({ "decon": 1 }))).problem(503), "database");
}

fn a_repeated_key_gets_the_first_answer_and_writes_nothing(backend: Backend) {
    let region = Region::start(backend, "standard");
    let keyed = |role| region.api(role, None).with_header("idempotency-key", "cad-1");
    let (dispatcher, body) =
        (keyed(Role::Dispatcher), json!({ "name": "Ferry", "level": "level-1" }));
    let replies: Vec<_> = std::thread::scope(|scope| {
        let racing = [(); 4].map(|()| scope.spawn(|| dispatcher.write("/incidents", &body)));
        racing.map(|thread| thread.join().unwrap()).into()
    });
    assert!(replies.iter().all(|reply| *reply == replies[0]));
    assert_has(
        dispatcher.post("/incidents", json!({ "name": "Tunnel", "level": "level-1" })).problem(422),
        "Idempotency-Key",
    );
    assert_eq!(
        keyed(Role::Coordinator).write("/incidents", &body)["id"],
        2,
        "keys are each caller's own"
    );
}

fn posting_a_status_that_stands_changes_nothing(backend: Backend) {
    let region = Region::start(backend, "standard");
    let nurse = region.api(Role::ChargeNurse, Some("cedar"));
    let post = || {
        (
            nurse.write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" })),
            nurse.get("/board").json,
        )
    };
    let first = post();
    region.wait("1h");
    assert_eq!(post(), first);
    assert_eq!(nurse.write("/postings/1/renew", "{}")["until"], "2026-01-16T01:00:00Z");
}

fn reports_are_paged_newest_first(backend: Backend) {
    let region = Region::start(backend, "standard");
    let supervisor = region.api(Role::HouseSupervisor, Some("cedar"));
    for beds in 1..=3 {
        supervisor.write(
            "/hospitals/cedar/reports",
            json!({ "poll": "havbed", "counts": { "decon": beds } }),
        );
    }
    let first = supervisor.get("/hospitals/cedar/reports?poll=havbed&limit=2").json;
    let second =
        supervisor.get(first["next"].as_str().unwrap().strip_prefix("/api/v1").unwrap()).json;
    let beds = [&first["reports"][0], &first["reports"][1], &second["reports"][0]]
        .map(|report| &report["counts"]["decon"]);
    assert_eq!((beds, &second["next"]), ([&json!(3), &json!(2), &json!(1)], &json!(null)));
    assert_has(supervisor.get("/hospitals/cedar/reports?limit=1001").problem(422), "limit");
}

fn destinations_are_ranked_with_their_reasons(backend: Backend) {
    let region = Region::start(backend, "carroll-county");
    let (api, public) = (region.api(Role::Dispatcher, None), region.public_api());
    for (hospital, status) in [("bayview", "red"), ("bayview", "capacity"), ("cedar", "capacity")] {
        api.write(
            "/postings",
            json!({ "status": status, "hospital": hospital, "reported_by": "ED" }),
        );
    }
    let answer = public.get("/destinations?priority=2&monitored=true").json;
    let ranked: Vec<_> = answer["hospitals"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| [&each["id"], &each["verdict"]])
        .collect();
    assert_eq!(ranked, [["dunes", "go"], ["cedar", "caution"], ["bayview", "divert"]]);
    let reasons = [
        "Red Alert: Take a monitored Priority 2 patient elsewhere.",
        "Capacity: The hospital is over its capacity.",
    ];
    assert_eq!(answer["hospitals"][2]["reasons"], json!(reasons));
    for (query, names) in [
        ("", "`priority` must be answered"),
        ("priority=4", "must be \"1\""),
        ("priority=1&monitord=true", "`monitored`"),
        ("priority=1&triage=yes", "true or false"),
    ] {
        assert_has(public.get(&format!("/destinations?{query}")).problem(422), names);
    }

    let crew = region.stranger();
    let page = crew.get("/destinations");
    assert_eq!(
        (page.text("#missing").as_str(), page.has("#answer-mci-0")),
        ("Choose Priority to see the hospitals.", false)
    );
    for hospital in ["cedar", "dunes"] {
        api.write(
            "/postings",
            json!({ "status": "yellow", "hospital": hospital, "reported_by": "ED" }),
        );
    }
    assert!(!page.follow("2").has("#headline"));
    assert_has(
        page.follow("2").follow("On an ECG monitor").text("#headline"),
        "Every hospital for this patient asks you to divert",
    );
}

fn the_stream_tells_of_changes_on_any_instance(backend: Backend) {
    let first = Region::start(backend, "standard");
    let (second, nurse) = (first.another_instance(), first.api(Role::ChargeNurse, Some("cedar")));
    let mut events = second.public_api().events("").unwrap();
    let beat = |version, at| json!({ "version": version, "now": at, "confirmed_at": at });
    assert_eq!(events.next(), Some(("change".to_owned(), beat(1, "2026-01-15T22:00:00Z"))));
    nurse.write("/postings", json!({ "status": "ed-diversion", "hospital": "cedar" }));
    second.site.live.step();
    assert_eq!(events.next(), Some(("change".to_owned(), beat(2, "2026-01-15T22:00:00Z"))));
    second.wait("15s");
    second.site.live.ping();
    assert_eq!(events.next(), Some(("ping".to_owned(), beat(2, "2026-01-15T22:00:15Z"))));

    first.wait("2h");
    second.site.live.step();
    assert_eq!(events.next().unwrap().1["version"], 3, "the expiry happened once");
    assert_eq!(Api::at(&second.url, nurse.token.as_deref()).get("/duties").status, 200);
}

fn a_stream_ends_when_its_right_does(backend: Backend) {
    let region =
        Region::start_with(backend, "standard", |options| options.max_anonymous_streams = 1);
    let (public, viewer) = (region.public_api(), region.api(Role::Viewer, None));
    let (mut anonymous, mut signed_in) = (public.events("").unwrap(), viewer.events("").unwrap());
    assert_eq!(public.events("").err(), Some(429));
    assert!(anonymous.next().is_some() && signed_in.next().is_some());

    region.act(|tx| region::set_board_access(tx, true));
    assert_eq!((anonymous.next(), public.events("").err()), (None, Some(401)));
    assert_eq!(signed_in.next().unwrap().0, "change");
    region.act(|tx| {
        accounts::named(tx, "viewer").and_then(|user| accounts::set_disabled(tx, user.id, true))
    });
    region.site.live.ping();
    assert_eq!(signed_in.next(), None);
}
