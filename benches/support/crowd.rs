//! Open pages, all on one thread. The same client listens to Bayboard and to nchan.

use std::{
    cell::RefCell,
    io::{ErrorKind, Write},
    net::SocketAddr,
    rc::Rc,
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use actix_web::rt::{self, net::TcpStream};
use bayboard::values::Timestamp;
use chrono::{DateTime, Utc};
use serde::Deserialize;
use tokio::sync::{Semaphore, oneshot};

use super::http::{self, PATIENCE, Response};

pub const SCREENS: usize = 10_000;
/// Of each twenty screens: eleven boards, of which four are filtered, two walls and seven destination checks.
const MIX: [(&str, usize); 12] = [
    ("/", 7),
    ("/?zone=north", 1),
    ("/?zone=south", 1),
    ("/?tag=trauma", 1),
    ("/?tag=stroke", 1),
    ("/wall", 1),
    ("/wall?zone=east", 1),
    ("/destinations", 2),
    ("/destinations?stemi=true", 1),
    ("/destinations?stroke=true", 1),
    ("/destinations?mci=true&category=immediate&_incident=1", 2),
    ("/destinations?mci=true&category=minor&_incident=1", 1),
];
/// Fetches share these, as behind a proxy. One each would need over 20,000 open files.
const FETCH_CONNECTIONS: usize = 250;
const CONNECTING_AT_ONCE: usize = 100;

#[derive(Clone)]
pub struct Screen {
    /// What it fetches at each change, with one fetch in flight as the page's script has. With none, it only listens.
    pub page: Option<&'static str>,
    /// As a header. Empty for a crew.
    pub cookie: String,
}

pub fn listeners() -> Vec<Screen> {
    vec![Screen { page: None, cookie: String::new() }; SCREENS]
}

pub fn public_pages() -> [&'static str; 12] {
    MIX.map(|(page, _)| page)
}

pub fn crews() -> Vec<Screen> {
    let pages = MIX.into_iter().flat_map(|(page, screens)| std::iter::repeat_n(page, screens));
    let crew = |page| Screen { page: Some(page), cookie: String::new() };
    pages.cycle().take(SCREENS).map(crew).collect()
}

#[derive(Clone, Default, Deserialize)]
pub struct Event {
    version: i64,
    /// When the server had the change.
    #[serde(deserialize_with = "utc")]
    pub now: DateTime<Utc>,
}

fn utc<'de, D: serde::Deserializer<'de>>(text: D) -> Result<DateTime<Utc>, D::Error> {
    Timestamp::deserialize(text).map(Timestamp::utc)
}

/// What one screen holds.
#[derive(Clone, Default)]
pub struct Held {
    pub event: Event,
    /// Whether its last fetch gave a page that it did not have.
    pub had_news: bool,
    pub since: DateTime<Utc>,
}

type Screens = Arc<Mutex<Vec<Held>>>;

/// Disconnects when dropped.
pub struct Crowd {
    screens: Screens,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Crowd {
    /// Returns once every screen holds `version`. The servers share them.
    pub fn gather(servers: &[SocketAddr], wanted: Vec<Screen>, version: i64) -> Self {
        rlimit::increase_nofile_limit(u64::MAX).unwrap();
        let screens = Arc::new(Mutex::new(vec![Held::default(); wanted.len()]));
        let servers = servers.to_vec();
        let (shared, (stop, stopped)) = (screens.clone(), oneshot::channel());
        let thread = thread::spawn(move || {
            rt::System::new().block_on(async {
                open_screens(servers, wanted, shared).await;
                let _ = stopped.await;
            });
        });
        let crowd = Self { screens, running: Some((stop, thread)) };
        crowd.last_to_hold(version);
        crowd
    }

    /// Waits for all, and gives the screen that was last.
    pub fn last_to_hold(&self, version: i64) -> Held {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(50));
            let screens = self.screens.lock().unwrap();
            if screens.iter().all(|held| held.event.version >= version) {
                return screens.iter().max_by_key(|held| held.since).unwrap().clone();
            }
        }
        panic!("some screens never got version {version}");
    }

    pub fn all_had_news(&self) -> bool {
        self.screens.lock().unwrap().iter().all(|held| held.had_news)
    }
}

impl Drop for Crowd {
    fn drop(&mut self) {
        let (stop, thread) = self.running.take().unwrap();
        drop(stop);
        let _ = thread.join();
    }
}

async fn open_screens(servers: Vec<SocketAddr>, wanted: Vec<Screen>, screens: Screens) {
    let fetcher = |&server| Rc::new(Fetcher::new(server, FETCH_CONNECTIONS / servers.len()));
    let fetchers: Vec<_> = servers.iter().map(fetcher).collect();
    let mut wanted = wanted.into_iter().enumerate().zip(fetchers.into_iter().cycle()).peekable();
    while wanted.peek().is_some() {
        let connect = |((number, screen), fetcher): ((usize, Screen), Rc<Fetcher>)| {
            let headers = format!("accept: text/event-stream\r\n{}", screen.cookie);
            (open(fetcher.server, &http::get("/api/v1/events", &headers)), screen, fetcher, number)
        };
        let some: Vec<_> = wanted.by_ref().take(CONNECTING_AT_ONCE).map(connect).collect();
        for (stream, screen, fetcher, number) in some {
            stream.readable().await.unwrap();
            rt::spawn(follow(stream, screen, fetcher, screens.clone(), number));
        }
    }
}

async fn follow(
    stream: TcpStream,
    screen: Screen,
    fetcher: Rc<Fetcher>,
    screens: Screens,
    number: usize,
) {
    let (mut received, mut version, mut held) = (Vec::new(), 0, String::new());
    while receive(&stream, &mut received).await {
        let Some(event) = take_newest_event(&mut received).filter(|e| e.version > version) else {
            continue;
        };
        version = event.version;
        let mut had_news = false;
        if let Some(page) = screen.page {
            let headers =
                format!("bayboard-script: 1\r\nbayboard-refresh: 1\r\n{held}{}", screen.cookie);
            let now_held = fetcher.fetch(&http::get(page, &headers)).await.as_held();
            had_news = std::mem::replace(&mut held, now_held) != held;
        }
        screens.lock().unwrap()[number] = Held { event, had_news, since: Utc::now() };
    }
}

fn take_newest_event(received: &mut Vec<u8>) -> Option<Event> {
    let text = str::from_utf8(received).unwrap();
    let whole = text.rfind("\n\n")?;
    let data = text[..whole].lines().rev().find_map(|line| line.strip_prefix("data: "));
    let event = data.map(|data| serde_json::from_str(data).unwrap());
    received.drain(..whole + 2);
    event
}

struct Fetcher {
    server: SocketAddr,
    idle: RefCell<Vec<TcpStream>>,
    turns: Semaphore,
}

impl Fetcher {
    fn new(server: SocketAddr, connections: usize) -> Self {
        Self { server, idle: RefCell::default(), turns: Semaphore::new(connections) }
    }

    async fn fetch(&self, request: &str) -> Response {
        let _turn = self.turns.acquire().await.unwrap();
        let socket = self.idle.borrow_mut().pop().unwrap_or_else(|| open(self.server, ""));
        let mut received = Vec::new();
        socket.writable().await.unwrap();
        assert_eq!(socket.try_write(request.as_bytes()).unwrap(), request.len());
        while receive(&socket, &mut received).await {
            if let Some(page) = Response::parse(&received) {
                assert!(page.is_success());
                self.idle.borrow_mut().push(socket);
                return page;
            }
        }
        panic!("the server hung up on a fetch");
    }
}

fn open(server: SocketAddr, request: &str) -> TcpStream {
    let mut socket = std::net::TcpStream::connect_timeout(&server, PATIENCE).unwrap();
    socket.write_all(request.as_bytes()).unwrap();
    socket.set_nonblocking(true).unwrap();
    TcpStream::from_std(socket).unwrap()
}

/// Adds what comes next. False once the connection has closed.
async fn receive(socket: &TcpStream, received: &mut Vec<u8>) -> bool {
    thread_local!(static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; 65536]));
    loop {
        socket.readable().await.unwrap();
        let read = BUFFER.with_borrow_mut(|buffer| {
            socket.try_read(buffer).inspect(|&length| received.extend_from_slice(&buffer[..length]))
        });
        match read {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            read => return read.is_ok_and(|length| length > 0),
        }
    }
}
