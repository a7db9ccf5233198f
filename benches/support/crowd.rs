//! Ten thousand open boards, on one thread. The same client listens to Bayboard and to nchan.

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

use super::http::{GET_BOARD, PATIENCE, Response};

pub const SCREENS: usize = 10_000;
/// Fetches share these, as behind a proxy. One each would need over 20,000 open files.
const FETCH_CONNECTIONS: usize = 250;
const CONNECTING_AT_ONCE: usize = 100;
const GET_EVENTS: &str =
    "GET /api/v1/events HTTP/1.1\r\nhost: localhost\r\naccept: text/event-stream\r\n\r\n";

#[derive(Clone, Copy, PartialEq)]
pub enum OnChange {
    Listen,
    /// With one fetch in flight for each screen, as the page's script has.
    Fetch,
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
    pub etag: Option<String>,
    pub since: DateTime<Utc>,
}

type Screens = Arc<Mutex<Vec<Held>>>;

/// Disconnects when dropped.
pub struct Crowd {
    screens: Screens,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Crowd {
    /// Returns once every screen holds `version`.
    pub fn gather(server: SocketAddr, on_change: OnChange, version: i64) -> Self {
        rlimit::increase_nofile_limit(u64::MAX).unwrap();
        let screens = Arc::new(Mutex::new(vec![Held::default(); SCREENS]));
        let (shared, (stop, stopped)) = (screens.clone(), oneshot::channel());
        let thread = thread::spawn(move || {
            rt::System::new().block_on(async {
                open_screens(server, on_change, shared).await;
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

    pub fn any_shows(&self, board: &Response) -> bool {
        self.screens.lock().unwrap().iter().any(|held| held.etag.as_deref() == board.header("etag"))
    }
}

impl Drop for Crowd {
    fn drop(&mut self) {
        let (stop, thread) = self.running.take().unwrap();
        drop(stop);
        let _ = thread.join();
    }
}

async fn open_screens(server: SocketAddr, on_change: OnChange, screens: Screens) {
    let fetcher = (on_change == OnChange::Fetch).then(|| Rc::new(Fetcher::new(server)));
    for first in (0..SCREENS).step_by(CONNECTING_AT_ONCE) {
        let streams: Vec<_> = (0..CONNECTING_AT_ONCE).map(|_| open(server, GET_EVENTS)).collect();
        for (stream, number) in streams.into_iter().zip(first..) {
            stream.readable().await.unwrap();
            rt::spawn(follow(stream, fetcher.clone(), screens.clone(), number));
        }
    }
}

async fn follow(stream: TcpStream, fetcher: Option<Rc<Fetcher>>, screens: Screens, number: usize) {
    let (mut received, mut version) = (Vec::new(), 0);
    while receive(&stream, &mut received).await {
        let Some(event) = take_newest_event(&mut received).filter(|e| e.version > version) else {
            continue;
        };
        version = event.version;
        let etag = match &fetcher {
            Some(fetcher) => fetcher.board().await.header("etag").map(str::to_owned),
            None => None,
        };
        screens.lock().unwrap()[number] = Held { event, etag, since: Utc::now() };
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
    fn new(server: SocketAddr) -> Self {
        Self { server, idle: RefCell::default(), turns: Semaphore::new(FETCH_CONNECTIONS) }
    }

    async fn board(&self) -> Response {
        let _turn = self.turns.acquire().await.unwrap();
        let socket = self.idle.borrow_mut().pop().unwrap_or_else(|| open(self.server, ""));
        let mut received = Vec::new();
        socket.writable().await.unwrap();
        assert_eq!(socket.try_write(GET_BOARD.as_bytes()).unwrap(), GET_BOARD.len());
        while receive(&socket, &mut received).await {
            if let Some(board) = Response::parse(&received) {
                assert!(board.is_success());
                self.idle.borrow_mut().push(socket);
                return board;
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
