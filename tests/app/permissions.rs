//! Every route, as every role and as nobody, against one table.

use std::{collections::BTreeSet, path::Path};

use bayboard::{
    actions::{
        accounts::{self, Details, Rights},
        contacts::{self, ContactDetails},
        neighbors,
        past_trips::{self, Trips},
        sign_in::providers,
        stations,
    },
    values::Role,
};
use serde_json::json;

use crate::support::{Api, Backend, PASSWORD, Person, Region};

crate::on_both_databases![every_route_admits_exactly_those_in_the_table];

/// A role, and the hospital that it is held at.
type Post = (Role, Option<&'static str>);

/// The letters of the table. `n`, `h` and `k` work at Cedar Hill, which the routes are about, and `o` and `x` elsewhere.
const CALLERS: [(char, Option<Post>); 10] = [
    ('-', None),
    ('n', Some((Role::ChargeNurse, Some("cedar")))),
    ('h', Some((Role::HouseSupervisor, Some("cedar")))),
    ('o', Some((Role::ChargeNurse, Some("dunes")))),
    ('k', Some((Role::HospitalAdmin, Some("cedar")))),
    ('x', Some((Role::HospitalAdmin, Some("dunes")))),
    ('d', Some((Role::Dispatcher, None))),
    ('c', Some((Role::Coordinator, None))),
    ('a', Some((Role::Admin, None))),
    ('v', Some((Role::Viewer, None))),
];

/// Who may, the method, the route with `{name:value}` for each parameter, and what is sent.
/// `?` marks a route that no role opens: it needs a secret or a mode of its own. With `~`, the others are told that there is no such thing.
const TABLE: &str = r#"
-nhodcavkx GET  /
-nhodcavkx HEAD /
-nhodcavkx GET  /wall
-nhodcavkx GET  /banner
-nhodcavkx GET  /destinations
-nhodcavkx GET  /hospitals/{id:cedar}
-nhodcavkx GET  /healthz
-nhodcavkx HEAD /healthz
-nhodcavkx GET  /offline.js
-nhodcavkx GET  /static/{edition:any}/{name:icon.svg}
-nhodcavkx GET  /sign-in
-nhodcavkx GET  /home
-nhodcavkx GET  /forgot-password
-nhodcavkx POST /forgot-password username=nobody
?          GET  /invitation/{token:wrong}
?          POST /invitation/{token:wrong}
?          GET  /a/{token:1-wrong}
?          POST /a/{token:1-wrong}
?          GET  /stop/{token:1-wrong}
?          POST /stop/{token:1-wrong}
?          POST /twilio/{id:1}/status
?          POST /twilio/{id:1}/keypress
?          POST /twilio/reply
?          POST /demo/sign-in role=admin
nho        POST /heartbeat screen=a&number=1&sound=on
nhodcavkx  GET  /account
nhodcavkx  POST /account/details
nhodcavkx  POST /account/subscription
nhodcavkx  POST /account/password
nhodcavkx  GET  /account/authenticator
nhodcavkx  POST /account/authenticator _code=000000
nhodcavkx  GET  /account/authenticator/turn-off
nhodcavkx  POST /account/authenticator/turn-off
nhodcavkx  GET  /account/recovery-codes
nhodcavkx  POST /account/recovery-codes
nhodcavkx  POST /account/browsers/end
?          GET  /account/connections/{id:9}
?          POST /account/connections/{id:9}
?          GET  /sso/{id:9}
?          GET  /sso/{id:1}/callback
?          GET  /sign-in/code
?          POST /sign-in/code _code=000000
?          POST /sign-in/authenticator _code=000000
nhdc       GET  /my-hospital hospital=cedar
nhdc       GET  /hospitals/{id:cedar}/reports poll=mci
ndc        POST /hospitals/{id:cedar}/reports poll=mci&counts.minor=1&reported_by=ED
nhdc       POST /hospitals/{id:cedar}/acknowledge seen=2026-01-15T22:00:00Z
nhdc       POST /hospitals/{id:cedar}/checklist/{incident:1} line=Tell+ED+staff+and+the+house+supervisor&done=true
nhdc       POST /hospitals/{id:cedar}/walk-ins/{incident:1} counts.minor=1
dc         POST /calls/{id:1}/made
dc         POST /calls/{id:1}/not-made
dc         POST /duties/{id:1}/done
dc         POST /duties/{id:1}/not-done
nhdc       GET  /postings/new status=ed-diversion&hospital=cedar
nhdc       POST /postings status=ed-diversion&hospital=cedar&reported_by=ED
nhdc       GET  /postings/{id:1}/{change:renew}
nhdc       POST /postings/{id:1}/{change:renew}
nhdc       POST /postings/{id:1}/restore
nhodc      GET  /restored
nhdc       POST /hospitals/{id:cedar}/confirm
dcav       GET  /overview
dc         POST /incidents name=Tunnel&level=standby
dc         POST /incidents/{id:1}/level level=level-1
dc         POST /incidents/{id:1}/still-open
dc         POST /incidents/{id:1}/patients hospital=bayview&counts.minor=1
dc         GET  /incidents/{id:1}/hospitals
dc         POST /incidents/{id:1}/hospitals hospitals=cedar
dc         GET  /incidents/{id:1}/scene
dc         POST /incidents/{id:1}/scene counts.minor=5
dc         GET  /incidents/{id:1}/position
dc         POST /incidents/{id:1}/position near=cedar
dc         GET  /incidents/{id:1}/share
dc         POST /incidents/{id:1}/share hospital=cedar&counts.minor=1
nhodc      GET  /patients
nhodc      POST /patients tag=4471
nhdc       GET  /patients/{id:1}/tags
nhdc       POST /patients/{id:1}/tags tags=4471
dc         GET  /patients/{id:1}/redirect
dc         POST /patients/{id:1}/redirect hospital=cedar
nhdc       POST /patients/{id:1}/arrive
nhdc       POST /patients/{id:1}/not-arrived
dc         POST /patients/{id:1}/restore
dc         POST /patients/{id:1}/withdraw
dcav       GET  /rounds/{id:1}
dc         POST /rounds poll=havbed
dc         POST /rounds/{id:1}/close
dc         POST /incidents/{id:2}/close
nh         GET  /hospitals/{id:cedar}/shifts
nh         POST /hospitals/{id:cedar}/shifts until=8h
ndc        POST /shifts/{id:1}/end
nhodcav    GET  /notices
dc         GET  /notices/new
dc         POST /notices text=Hello
nh         GET  /hospitals/{id:cedar}/notices
nh         POST /hospitals/{id:cedar}/notices text=Hello
nhodcav    GET  /notices/{id:1}
dc         POST /notices/{id:1}/read
nhdc       POST /notices/{id:1}/seen/{hospital:cedar}
nhdc       GET  /notices/{id:1}/replies/{hospital:cedar}
nhdc       POST /notices/{id:1}/replies/{hospital:cedar} text=Yes
nhodcav    GET  /surveys
dc         GET  /surveys/new
dc         POST /surveys title=Flu&due_at=2h&questions.q1.label=Cases&questions.q1.kind=count
dcav       GET  /surveys/{id:1}
dcav       GET  /surveys/{id:1}/answers.csv
nhdc       GET  /surveys/{id:1}/answers/{hospital:cedar}
nhdc       POST /surveys/{id:1}/answers/{hospital:cedar} answers.cases=1&reported_by=ED
dc         POST /surveys/{id:1}/close
dcav       GET  /reach
dc         POST /checks repeats=daily&first_at=3h
dc         POST /schedules/{id:1}/stop
dcav       GET  /duty-log
dc         POST /duty-log text=Quiet
dcav       GET  /dispatch
dcav       GET  /dispatch/never-closed
dcav       GET  /dispatch/units
dcav       GET  /duties
dc         POST /units unit=Medic+2
dc         POST /transports unit=Medic+2&hospital=dunes
dc         POST /transports/{id:1}/{state:held}
dc         POST /transports/{id:1}/{state:held}/back-to/{earlier:arrived}
nhdc       POST /transports/{id:1}/{state:transferred}
nhdc       POST /transports/{id:1}/{state:transferred}/back-to/{earlier:arrived}
dc         POST /units/{id:2}/log-off
dcav       GET  /reports
dcav       GET  /reports/{table:polls}.csv
dcav       GET  /reports/offload
dcav       GET  /reports/offload/{table:hospitals}.csv
ca         GET  /reports/offload/import
ca         POST /reports/offload/import
ca         POST /reports/offload/import/check
ca         POST /reports/offload/import/confirm
ca         GET  /reports/offload/imports/{id:1}
nhodcav    GET  /reports/beds
nhodcav    GET  /reports/beds/{table:grid}.csv
nhodc      GET  /reports/beds/upload
nhodc      POST /reports/beds/upload
nhodc      POST /reports/beds/upload/check
nhodcav    GET  /reports/packet
nhodcav    GET  /reports/packet/{table:diversion}.csv
nh         POST /hospitals/{id:cedar}/packet-comment month=2026-01&text=Hello
ca         GET  /reports/packet/mail
ca         POST /reports/packet/mail to=qi@example.org
ca         GET  /reports/state
ca         POST /reports/state name=State&poll=havbed
ca         GET  /reports/state/{id:1}
ca         POST /reports/state/{id:1} name=State
ca         GET  /reports/state/{id:1}/report.csv
ca         GET  /reports/state/{id:1}/mail
ca         POST /reports/state/{id:1}/mail to=qi@example.org&repeats=daily
ca         POST /reports/state/{id:2}/remove
nhdca      GET  /hospitals/{id:cedar}/staffed-beds
nhdca      POST /hospitals/{id:cedar}/staffed-beds counts.decon=2
dcav       GET  /reports/incidents/{id:1}
dcav       GET  /reports/incidents/{id:1}/{table:timeline}.csv
dca        GET  /messages
dca        POST /messages/{id:1}/retry
a          POST /messages/test channel=email&address=test@example.org
a          GET  /settings
a          POST /settings/set-up preset=standard&name=Other&time_zone=UTC
a          POST /settings/enroll-numbers
a          GET  /settings/test-poll
a          POST /settings/test-poll hospital=cedar
a          POST /settings/test-poll/answer
a          GET  /settings/cards
a          GET  /settings/access
a          POST /settings/access needs_sign_in=false
a          POST /settings/access/roles
a          GET  /settings/access/providers
a          POST /settings/access/providers
a          GET  /settings/access/providers/{id:1}
a          POST /settings/access/providers/{id:1} name=Harbor&client_id=board
a          POST /settings/access/providers/{id:1}/remove
a          GET  /settings/hospitals
a          POST /settings/hospitals name=Eastgate
a          GET  /settings/hospitals/{id:bayview}
a          POST /settings/hospitals/{id:bayview} name=Bayview
a          POST /settings/hospitals/{id:bayview}/retire
a          POST /settings/hospitals/{id:bayview}/reinstate
a          GET  /settings/roster
a          POST /settings/roster
a          POST /settings/roster/confirm
akx        GET  /settings/people
akx        POST /settings/people username=new&roles=viewer
akx        GET  /settings/people/import
akx        POST /settings/people/import
akx        POST /settings/people/import/confirm
a          GET  /settings/people/{id:1}
a          POST /settings/people/{id:1}/details
a          POST /settings/people/{id:1}/rights roles=viewer
a          POST /settings/people/{id:1}/reset
a          POST /settings/people/{id:1}/disable
a          POST /settings/people/{id:1}/enable
a          POST /settings/people/{id:1}/keep
a          POST /settings/people/{id:1}/reset-second-factor
akx        GET  /settings/people/dormant
ak         GET  /settings/people/{id:2}
ak         POST /settings/people/{id:2}/details
ak         POST /settings/people/{id:2}/rights roles=house-supervisor&hospitals=cedar
ak         POST /settings/people/{id:2}/reset
ak         POST /settings/people/{id:2}/reset-second-factor
ak         POST /settings/people/{id:2}/keep
ak         POST /settings/people/{id:2}/disable
ak         POST /settings/people/{id:2}/enable
akx        GET  /settings/stations
ak         POST /settings/stations hospital=cedar&name=Desk
ak         POST /settings/stations/{id:1}/revoke
a          GET  /settings/contacts
a          POST /settings/contacts name=Pager&phone=415-555-0100
a          GET  /settings/contacts/{id:1}
a          POST /settings/contacts/{id:1} name=Pager&phone=415-555-0100
a          POST /settings/contacts/{id:1}/test
a          POST /settings/contacts/{id:1}/retire
a          GET  /settings/tokens
a          POST /settings/tokens account=1
a          POST /settings/tokens/{id:1}/revoke
a          GET  /settings/neighbors
a          POST /settings/neighbors name=Delta&url=https://delta.example/have.xml
a          GET  /settings/neighbors/{id:1}
a          POST /settings/neighbors/{id:1} codes=7
a          POST /settings/neighbors/remove name=Ridge
a          GET  /settings/feeds
a          POST /settings/feeds/assign code=CHH&hospital=cedar
a          POST /settings/feeds/dismiss code=ZZZ
a          POST /settings/feeds/{id:3}/retire
a          GET  /settings/policy
a          POST /settings/policy
a          POST /settings/policy/upload
a          POST /settings/policy/preset preset=standard
a          POST /settings/policy/apply
a          GET  /settings/policy/correction
a          GET  /settings/policy/versions/{id:1}
a          GET  /settings/policy/versions/{id:1}/file
a          GET  /settings/journal
a          GET  /settings/journal.csv
a          GET  /settings/journal/redact
a          POST /settings/journal/redact words=Hello
a          POST /settings/journal/redact/confirm words=Nobody&reason=Test
nhodcavkx  GET  /metrics
-nhodcavkx GET  /api/v1/openapi.json
-nhodcavkx GET  /api/v1/board
-nhodcavkx GET  /api/v1/have.xml
-nhodcavkx GET  /api/v1/events
-nhodcavkx GET  /api/v1/destinations
nhodcavkx  GET  /api/v1/duties
nhodcavkx  GET  /api/v1/rounds/{id:1}
nhdcav     GET  /api/v1/hospitals/{id:cedar}/reports
nhdc       POST /api/v1/hospitals/{id:cedar}/reports {"poll":"havbed","counts":{"decon":1},"reported_by":"ED"}
dc         POST /api/v1/duties/{id:1}/done
nhdc       POST /api/v1/postings {"status":"ed-diversion","hospital":"cedar","reported_by":"ED"}
nhdc       POST /api/v1/postings/{id:1}/renew
nhdc       POST /api/v1/postings/{id:1}/clear
nhdc       POST /api/v1/postings/{id:1}/withdraw
dc         POST /api/v1/incidents {"name":"Bridge","level":"standby"}
dc         POST /api/v1/incidents/{id:1}/level {"level":"level-1"}
dc         POST /api/v1/incidents/{id:1}/patients {"hospital":"cedar","counts":{"minor":1},"acknowledge":true}
dc         POST /api/v1/incidents/{id:1}/hospitals {"hospitals":["cedar"]}
dcav       GET  /api/v1/incidents/{id:1}/proposal
nhodc      GET  /api/v1/patients tag=4471
nhdc       POST /api/v1/patients/{id:1}/tags {"tags":["4471"]}
dc         POST /api/v1/patients/{id:1}/redirect {"hospital":"dunes"}
nhdc       POST /api/v1/patients/{id:1}/arrive
dc         POST /api/v1/patients/{id:1}/withdraw
dc         POST /api/v1/incidents/{id:1}/close
nhodc      POST /api/v1/polls/{poll:havbed}/reports
nhodcavkx  GET  /api/v1/beds?from=2026-01-01&to=2026-01-31
dc         POST /api/v1/rounds {"poll":"havbed"}
dc         POST /api/v1/rounds/{id:1}/close
nh         POST /api/v1/shifts {"hospital":"cedar","until":"2026-01-16T06:00:00Z"}
ndc        POST /api/v1/shifts/{id:1}/end
nhdc       POST /api/v1/notices {"text":"Hello","hospitals":["cedar"]}
nhodcav~   GET  /api/v1/notices/{id:1}
nhdc       POST /api/v1/notices/{id:1}/replies {"text":"Yes","hospital":"cedar"}
nhdc       POST /api/v1/notices/{id:1}/seen {"hospital":"cedar"}
dc         POST /api/v1/surveys {"title":"Flu","due_at":"2026-01-16T06:00:00Z","questions":[{"id":"a","label":"A","kind":"text"}]}
nhodcav~   GET  /api/v1/surveys/{id:1}
nhdc       POST /api/v1/surveys/{id:1}/answers {"hospital":"cedar","answers":{"cases":1},"reported_by":"ED"}
dc         POST /api/v1/surveys/{id:1}/close
dc         POST /api/v1/transports {"unit":"Medic3","hospital":"dunes"}
dc         POST /api/v1/transports/{id:1}/arrive
dc         POST /api/v1/transports/{id:1}/hold
nhdc       POST /api/v1/transports/{id:1}/transfer
dc         POST /api/v1/transports/{id:1}/clear
dc         POST /api/v1/ambulances
nhodcavkx  GET  /api/v1/offload?from=2026-01-01&to=2026-01-31
-nhodcavkx POST /sign-out
-nhodcavkx POST /sign-in username=viewer&password=PASSWORD
"#;

struct Row {
    who: &'static str,
    method: &'static str,
    route: &'static str,
    data: &'static str,
}

fn rows() -> impl Iterator<Item = Row> {
    TABLE.lines().skip(1).map(|line| {
        let mut words = line.split_whitespace();
        let mut next = || words.next().unwrap_or_default();
        Row { who: next(), method: next(), route: next(), data: next() }
    })
}

/// The route with each parameter replaced by what `part` makes of its inside.
fn with_parameters(route: &str, part: impl Fn(&str) -> &str) -> String {
    route
        .split(['{', '}'])
        .enumerate()
        .map(|(index, piece)| if index % 2 == 1 { part(piece) } else { piece })
        .collect()
}

/// Something of every kind, each with the id 1.
fn populated(backend: Backend) -> Region {
    let region = Region::start(backend, "standard");
    region.act(|tx| {
        let (groups, phone) =
            (["field-supervisors".parse().unwrap()].into(), "415-555-0100".parse().ok());
        contacts::save(
            tx,
            None,
            ContactDetails {
                name: "Supervisor".into(),
                groups,
                phone,
                ..ContactDetails::default()
            },
        )?;
        let details = Details { email: "spare@example.org".parse().ok(), ..Details::default() };
        accounts::add(
            tx,
            "spare",
            details,
            Rights { roles: [Role::Coordinator].into(), ..Rights::default() },
            None,
        )?;
        let hospitals = ["cedar".parse().unwrap()].into();
        let rights = Rights { roles: [Role::ChargeNurse].into(), hospitals };
        accounts::add(tx, "spare.nurse", Details::default(), rights, None)?;
        providers::add(tx, crate::security::provider(1, "https://harbor.example"))?;
        neighbors::add(tx, "Ridge", "https://ridge.example/have.xml".to_owned().into(), None)?;
        past_trips::begin(tx, &Trips::new(Vec::new()), &[])?;
        stations::add(tx, &"cedar".parse().unwrap(), "ED desk")
    });
    // Its token is the one that the table revokes.
    let api = region.api(Role::Coordinator, None);
    api.write("/transports", json!({ "unit": "Medic 1", "hospital": "cedar" }));
    api.write("/transports/1/hold", "{}");
    api.write("/ambulances", "{}");
    api.write(
        "/postings",
        json!({ "status": "ed-diversion", "hospital": "cedar", "reported_by": "ED" }),
    );
    api.write("/incidents", json!({ "name": "Ferry", "level": "level-1" }));
    api.write("/incidents/1/patients", json!({ "hospital": "cedar", "counts": { "minor": 1 } }));
    api.write("/notices", json!({ "text": "Hello" }));
    let (until, cases) =
        ("2026-01-16T06:00:00Z", json!({ "id": "cases", "label": "Cases", "kind": "count" }));
    api.write("/surveys", json!({ "title": "Flu", "due_at": until, "questions": [cases] }));
    region
        .api(Role::ChargeNurse, Some("cedar"))
        .write("/shifts", json!({ "hospital": "cedar", "until": until }));
    region
}

struct Caller {
    letter: char,
    person: Person,
    /// What makes a form theirs.
    csrf: Vec<(String, String)>,
    api: Api,
}

impl Caller {
    fn new(region: &Region, (letter, who): (char, Option<Post>)) -> Self {
        let (person, api) = match who {
            Some((role, hospital)) => (region.person(role, hospital), region.api(role, hospital)),
            None => (region.stranger(), region.public_api()),
        };
        let mut csrf = person.get("/sign-in").form("sign-in").fields;
        csrf.retain(|(name, _)| ["_key", "_csrf"].contains(&name.as_str()));
        Self { letter, person, csrf, api }
    }

    fn status(&self, row: &Row) -> u16 {
        let path = with_parameters(row.route, |inside| inside.split_once(':').unwrap().1);
        match (path.strip_prefix("/api/v1"), row.method) {
            (Some("/events"), _) => self.api.events("").map_or_else(|status| status, |_| 200),
            (Some(path), "GET") => self.api.get(&format!("{path}?{}", row.data)).status,
            (Some(path), _) => self.api.post(path, row.data).status,
            (None, _) if path == "/metrics" => {
                let headers = self
                    .api
                    .token
                    .iter()
                    .map(|token| ("authorization", format!("Bearer {token}")))
                    .collect();
                Person { headers, ..Person::at(&self.person.site) }.get(&path).status
            }
            (None, method) => {
                let data = row.data.replace("PASSWORD", PASSWORD);
                let fields: Vec<_> = url::form_urlencoded::parse(data.as_bytes())
                    .into_owned()
                    .chain(self.csrf.clone())
                    .collect();
                let page = if method == "POST" {
                    self.person.post(&path, &fields)
                } else {
                    self.person.get(&format!("{path}?{data}"))
                };
                if page.path.starts_with("/sign-in?next=")
                    || page.path == "/sign-in" && path != page.path
                {
                    401
                } else {
                    page.status
                }
            }
        }
    }
}

fn every_route_admits_exactly_those_in_the_table(backend: Backend) {
    let region = populated(backend);
    let callers = CALLERS.map(|caller| Caller::new(&region, caller));
    let mut wrong = Vec::new();
    for row in rows() {
        let (admitted, refused): (Vec<_>, Vec<_>) =
            callers.iter().partition(|caller| row.who.contains(caller.letter));
        let version = region.site.live.snapshot().version();
        let mut expect = |callers: Vec<&Caller>, statuses: &[u16]| {
            for (letter, status) in
                callers.iter().map(|caller| (caller.letter, caller.status(&row)))
            {
                wrong.extend(
                    (!statuses.contains(&status))
                        .then(|| format!("{} {} as {letter}: {status}", row.method, row.route)),
                );
            }
        };
        expect(refused, if row.who.contains(['?', '~']) { &[401, 403, 404] } else { &[401, 403] });
        assert_eq!(
            region.site.live.snapshot().version(),
            version,
            "{} changed something",
            row.route
        );
        // Those after the first may find it already done, and a form may still lack a file or a field.
        expect(admitted, &[200, 201, 400, 409, 422]);
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The method and path of each `.route(PATH, web::METHOD()` in a folder of source files.
fn routes_in(folder: &Path, found: &mut BTreeSet<(String, String)>) {
    let paths = include_str!("../../src/web/paths.rs");
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            routes_in(&path, found);
            continue;
        }
        let source: String = std::fs::read_to_string(&path).unwrap().split_whitespace().collect();
        for (target, rest) in
            source.split(".route(").skip(1).filter_map(|call| call.split_once(",web::"))
        {
            let defined = |name| paths.split_once(&format!(" {name} = ")).unwrap().1;
            let constant = target.strip_prefix("paths::").map_or(target, defined);
            if let Some(route) = constant.split('"').nth(1).filter(|route| route.starts_with('/')) {
                found.insert((rest.split('(').next().unwrap().to_uppercase(), route.to_owned()));
            }
        }
    }
}

#[test]
fn the_table_has_every_route() {
    let mut served = BTreeSet::new();
    routes_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/web"), &mut served);
    let description =
        Region::start(Backend::Sqlite, "standard").public_api().get("/openapi.json").json;
    for (path, methods) in description["paths"].as_object().unwrap() {
        served.extend(
            methods
                .as_object()
                .unwrap()
                .keys()
                .map(|method| (method.to_uppercase(), format!("/api/v1{path}"))),
        );
    }
    let shape = |method: &str, route: &str| format!("{method} {}", with_parameters(route, |_| "*"));
    let served: BTreeSet<_> = served.iter().map(|(method, route)| shape(method, route)).collect();
    let listed: BTreeSet<_> =
        rows().map(|row| shape(row.method, row.route.split('?').next().unwrap())).collect();
    assert_eq!(served.symmetric_difference(&listed).collect::<Vec<_>>(), Vec::<&String>::new());
}
