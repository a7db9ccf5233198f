//! The HTTP server under each mock: it records, delays and fails on request.

use std::{
    collections::{HashMap, VecDeque},
    net::{SocketAddr, TcpListener},
    sync::{Arc, Mutex, mpsc},
    thread,
    time::Duration,
};

use actix_web::{App, HttpRequest, HttpResponse, HttpServer, http::StatusCode, rt, web};
use tokio::sync::oneshot;

pub struct Request {
    pub method: String,
    /// With its query.
    pub path: String,
    headers: HashMap<String, String>,
    pub body: String,
}

impl Request {
    /// Empty if it was not sent. `name` is in lower case.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }
}

pub struct Reply {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: String,
}

impl Reply {
    pub fn new(status: u16, body: impl ToString) -> Self {
        Self { status, headers: Vec::new(), body: body.to_string() }
    }

    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned()));
        self
    }
}

/// Accepts a request, with what to record and answer, or refuses it.
type Rules<T> = Box<dyn Fn(&Request) -> Result<(T, Reply), Reply> + Send>;

struct State<T> {
    rules: Rules<T>,
    delay: Duration,
    scripted: VecDeque<Reply>,
    requests: usize,
    received: Vec<T>,
    watchers: Vec<mpsc::Sender<()>>,
}

impl<T> State<T> {
    fn answer(&mut self, request: &Request) -> (Reply, Duration) {
        self.requests += 1;
        self.watchers.retain(|watcher| watcher.send(()).is_ok());
        let outcome = self.scripted.pop_front().map_or_else(|| (self.rules)(request), Err);
        let reply = match outcome {
            Ok((message, reply)) => {
                self.received.push(message);
                reply
            }
            Err(refusal) => refusal,
        };
        (reply, self.delay)
    }
}

pub struct Mock<T> {
    pub address: SocketAddr,
    state: Arc<Mutex<State<T>>>,
    _stop_on_drop: oneshot::Sender<()>,
}

impl<T: Clone + Send + 'static> Mock<T> {
    pub fn serve(rules: impl Fn(&Request) -> Result<(T, Reply), Reply> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let state = web::Data::new(Mutex::new(State {
            rules: Box::new(rules),
            delay: Duration::ZERO,
            scripted: VecDeque::new(),
            requests: 0,
            received: Vec::new(),
            watchers: Vec::new(),
        }));
        let (stop, stopped) = oneshot::channel();
        let mock = Self { address, state: state.clone().into_inner(), _stop_on_drop: stop };
        thread::spawn(move || {
            rt::System::new().block_on(async {
                let app = move || {
                    App::new().app_data(state.clone()).default_service(web::to(handle::<T>))
                };
                let server = HttpServer::new(app).workers(1).shutdown_timeout(0);
                server
                    .shutdown_signal(async { _ = stopped.await })
                    .listen(listener)
                    .unwrap()
                    .run()
                    .await
            })
        });
        mock
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Holds each reply back, without holding up other requests. A message is recorded before the wait.
    pub fn delay_replies(&self, delay: Duration) {
        self.state.lock().unwrap().delay = delay;
    }

    /// Gives this reply to one request, in place of accepting it.
    pub fn reply_next(&self, reply: Reply) {
        self.state.lock().unwrap().scripted.push_back(reply);
    }

    /// The messages accepted, oldest first.
    pub fn received(&self) -> Vec<T> {
        self.state.lock().unwrap().received.clone()
    }

    /// Blocks until that many requests have arrived. The limit only keeps a failure from hanging.
    pub fn await_requests(&self, wanted: usize) {
        let (watcher, arrivals) = mpsc::channel();
        self.state.lock().unwrap().watchers.push(watcher);
        while self.requests() < wanted {
            arrivals.recv_timeout(Duration::from_secs(120)).expect("another request arrives");
        }
    }

    /// How many requests arrived, accepted or not.
    pub fn requests(&self) -> usize {
        self.state.lock().unwrap().requests
    }
}

async fn handle<T>(
    head: HttpRequest,
    body: String,
    state: web::Data<Mutex<State<T>>>,
) -> HttpResponse {
    let headers = head
        .headers()
        .iter()
        .map(|(name, value)| (name.to_string(), value.to_str().unwrap().to_owned()));
    let request = Request {
        method: head.method().to_string(),
        path: head.uri().to_string(),
        headers: headers.collect(),
        body,
    };
    let (reply, delay) = state.lock().unwrap().answer(&request);
    rt::time::sleep(delay).await;
    let mut response = HttpResponse::build(StatusCode::from_u16(reply.status).unwrap());
    for header in reply.headers {
        response.insert_header(header);
    }
    response.body(reply.body)
}
