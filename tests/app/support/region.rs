use std::{
    net::TcpListener,
    sync::{Arc, LazyLock, mpsc},
    thread,
};

use actix_web::{dev::ServerHandle, rt::System};
use bayboard::{
    actions::{
        ActionResult, App, Tx,
        accounts::{self, Details, Rights},
        hospitals,
        password::Hashed,
        region::{self, Written},
        tokens,
    },
    clock::Clock,
    policy::presets,
    rules::{
        access::Actor,
        facts::{Entry, Hospital, SignIn, SignInRules, Topic},
    },
    store::Store,
    urls::Urls,
    values::{Role, Secret, Span},
    web::{self, Options, Site},
};

use super::{Api, Backend, Person, TestDatabase, eventually, spare_listener};

pub const PASSWORD: &str = "lantern gravel orchid";
/// 14:00 on the Pacific coast.
const START: &str = "2026-01-15T22:00:00Z";
/// Id, name, zone and tags. All invented.
const ROSTER: [(&str, &str, &str, &[&str]); 3] = [
    ("bayview", "Bayview General", "north", &["trauma", "stemi", "stroke"]),
    ("cedar", "Cedar Hill", "north", &["stemi"]),
    ("dunes", "Dunes Community", "south", &["no-immediate"]),
];

/// One instance of the server. No background loop runs: [`Region::wait`] steps time.
pub struct Region {
    pub site: Arc<Site>,
    pub url: String,
    server: ServerHandle,
    pub database: Arc<TestDatabase>,
}

impl Region {
    /// Three hospitals under a preset, or under the text of a policy.
    pub fn start(backend: Backend, policy: &str) -> Self {
        Self::start_with(backend, policy, |_| {})
    }

    pub fn start_with(backend: Backend, policy: &str, adjust: impl FnOnce(&mut Options)) -> Self {
        let region = Self::empty(backend, adjust);
        let written =
            Written::parse("policy", presets::source(policy).unwrap_or(policy.to_owned())).unwrap();
        let roster = ROSTER.iter().zip(1..).map(|((id, name, zone, tags), number)| Hospital {
            zone: zone.parse().ok(),
            tags: tags.iter().map(|tag| tag.parse().unwrap()).collect(),
            phone: format!("(415) 555-010{number}").parse().ok(),
            latitude: Some(37.0 + f64::from(number) / 10.0),
            longitude: Some(-122.0),
            ..Hospital::new(id.parse().unwrap(), *name)
        });
        region.act(|tx| {
            region::found(tx, &written)
                .and_then(|()| hospitals::import(tx, roster.collect(), Vec::new()))
        });
        region
    }

    /// A server on a database that has not been set up.
    pub fn empty(backend: Backend, adjust: impl FnOnce(&mut Options)) -> Self {
        Self::serve(
            Arc::new(TestDatabase::new(backend)),
            Clock::stopped_at(START.parse().unwrap()),
            adjust,
        )
    }

    /// Another server on the same database and clock.
    pub fn another_instance(&self) -> Self {
        Self::serve(self.database.clone(), self.site.app.clock.clone(), |_| {})
    }

    /// Stops the server, and starts another at the same address.
    pub fn restart(self, meanwhile: impl FnOnce()) -> Self {
        let database = self.database.clone();
        self.restart_on(database, meanwhile)
    }

    pub fn restart_on(self, database: Arc<TestDatabase>, meanwhile: impl FnOnce()) -> Self {
        let clock = self.site.app.clock.clone();
        let address = self.url.replace("http://", "");
        drop(self);
        drop(listen_again(&address));
        meanwhile();
        Self::serve_on(listen_again(&address), None, database, clock, |_| {})
    }

    pub fn serve(
        database: Arc<TestDatabase>,
        clock: Clock,
        adjust: impl FnOnce(&mut Options),
    ) -> Self {
        Self::serve_on(spare_listener(), None, database, clock, adjust)
    }

    pub fn serve_on(
        listener: TcpListener,
        plain: Option<TcpListener>,
        database: Arc<TestDatabase>,
        clock: Clock,
        adjust: impl FnOnce(&mut Options),
    ) -> Self {
        let address = listener.local_addr().unwrap();
        let mut options = Options::bare(Urls::local(address), 100);
        adjust(&mut options);
        let site = Site::new(App::new(Store::open(&database.location()).unwrap(), clock), options)
            .unwrap();
        let (served, (started, handle)) = (site.clone(), mpsc::channel());
        thread::spawn(move || {
            System::new().block_on(async move {
                let server = web::serve(served, web::Listeners { board: listener, plain }).unwrap();
                started.send(server.handle()).unwrap();
                server.await
            })
        });
        Self { site, url: format!("http://{address}"), server: handle.recv().unwrap(), database }
    }

    /// Runs an action with every right, as the command line would.
    pub fn act<T>(&self, action: impl FnOnce(&mut Tx) -> ActionResult<T>) -> T {
        let outcome = self.site.app.write(&Actor::cli(), action).unwrap();
        self.site.live.step();
        outcome
    }

    /// Moves the clock, by a duration like `15m`, and lets the timer run.
    pub fn wait(&self, duration: &str) {
        self.site.app.clock.advance(duration.parse::<Span>().unwrap());
        self.site.live.step();
    }

    /// Sets the server's clock back, as a correction of its time would.
    pub fn step_back(&self, duration: &str) {
        self.site.app.clock.advance(Span::ZERO - duration.parse::<Span>().unwrap());
        self.site.live.step();
    }

    /// A hospital's remaining beds, as the crew's board shows them.
    pub fn remaining(&self, hospital: &str) -> String {
        self.stranger().get("/").texts(&format!("#hospital-{hospital} .triage b")).join("/")
    }

    /// Adds an account with [`PASSWORD`], unless there is one. Its name is its role and hospital.
    pub fn account(&self, role: Role, hospital: Option<&str>) -> String {
        let username = hospital.map_or(role.to_string(), |hospital| format!("{role}.{hospital}"));
        self.account_named(username, role, hospital)
    }

    fn account_named(&self, username: String, role: Role, hospital: Option<&str>) -> String {
        static HASHED: LazyLock<Hashed> =
            LazyLock::new(|| Hashed::new(&PASSWORD.into(), &[]).unwrap());
        let rights = Rights {
            roles: [role].into(),
            hospitals: hospital.iter().map(|id| id.parse().unwrap()).collect(),
        };
        self.act(|tx| {
            accounts::named(tx, &username).or_else(|_| {
                accounts::add(tx, &username, Details::default(), rights, Some(HASHED.clone()))
            })
        });
        username
    }

    /// A crew: somebody who has not signed in.
    pub fn stranger(&self) -> Person {
        Person::at(&self.url)
    }

    /// Already signed in, with no password checked: that is slow on purpose. [`Person::sign_in`] uses the form.
    pub fn person(&self, role: Role, hospital: Option<&str>) -> Person {
        let (username, token) = (self.account(role, hospital), Secret::random());
        let now = self.site.app.clock.now();
        let stored = self.site.app.store.write(|db| {
            let account = db.user_named(&username)?.map(|user| user.id);
            db.insert(&SignIn {
                id: token.digest(),
                account,
                station: None,
                started_at: now,
                expires_at: Some(now + SignInRules::LONGEST),
                awaits_code: false,
                proved_at: Some(now),
                browser: None,
                used_at: None,
                used_from: None,
            })
        });
        stored.unwrap();
        let person = self.stranger();
        let prefix = match (self.site.urls.is_https(), self.site.urls.base()) {
            (false, _) => "",
            (true, "") => "__Host-",
            (true, _) => "__Secure-",
        };
        person
            .cookies
            .borrow_mut()
            .insert(format!("{prefix}bayboard-sign-in"), token.expose().into());
        person
    }

    pub fn nurse(&self, hospital: &str) -> Person {
        self.person(Role::ChargeNurse, Some(hospital))
    }

    /// A second charge nurse at the hospital.
    pub fn colleague(&self, hospital: &str) -> Person {
        let person = self.stranger();
        assert_eq!(person.sign_in(&self.colleagues_account(hospital), PASSWORD).status, 200);
        person
    }

    pub fn colleagues_account(&self, hospital: &str) -> String {
        self.account_named(format!("colleague.{hospital}"), Role::ChargeNurse, Some(hospital))
    }

    pub fn coordinator(&self) -> Person {
        self.person(Role::Coordinator, None)
    }

    pub fn api(&self, role: Role, hospital: Option<&str>) -> Api {
        let username = self.account(role, hospital);
        let token = self.act(|tx| {
            accounts::named(tx, &username)
                .and_then(|user| tokens::add(tx, user.id, tokens::NewToken::default()))
        });
        Api::at(&self.url, Some(token.expose()))
    }

    /// The summaries of the audit log's entries on one topic, oldest first.
    pub fn entries(&self, topic: Topic) -> Vec<String> {
        let all = self.site.app.store.read(|db| db.all::<Entry>()).unwrap();
        all.into_iter().filter(|entry| entry.topic == topic).map(|entry| entry.summary).collect()
    }

    pub fn public_api(&self) -> Api {
        Api::at(&self.url, None)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        self.site.live.hang_up();
        let stopped = self.server.stop(false);
        thread::spawn(|| System::new().block_on(stopped)).join().unwrap();
    }
}

/// Waits until the last listener at this address has gone.
pub fn listen_again(address: &str) -> TcpListener {
    let mut listener = None;
    eventually("the port is free", || {
        listener = TcpListener::bind(address).ok();
        listener.is_some()
    });
    listener.unwrap()
}
