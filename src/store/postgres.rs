//! A connection to PostgreSQL that can be given up on.
//!
//! libpq waits forever for a peer that acknowledges packets and never answers, such as a stuck proxy.
//! So each connection lives on a thread of its own, and its caller waits with a time limit.

use std::{
    any::Any,
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender},
    thread,
    time::Duration,
};

use diesel::{
    Connection as _, PgConnection, RunQueryDsl,
    connection::SimpleConnection,
    dsl::sql,
    sql_types::{Bool, Text},
};

use super::{StoreError, Stored, connection::Connection, unreachable};
use crate::values::Secret;

// An instance that hangs while it holds the region's lock must not stop the others for long.
const SETTINGS: &str = "SET lock_timeout = '10s'; SET idle_in_transaction_session_timeout = '30s'; SET client_min_messages = warning;";
/// Names a server process. A process id alone can be used again.
const PROCESS: &str = "pid || '/' || extract(epoch FROM backend_start)";

/// After this long with no answer, the server is asked whether it is still working on the statement.
const SILENCE: Duration = Duration::from_secs(10);
/// Time for an answer that was on its way while the server was being asked.
const LAST_CHANCE: Duration = Duration::from_secs(2);

/// Of any type, or a channel would be compiled again for each kind of record.
type Answer = Box<dyn Any + Send>;
type Work = Box<dyn FnOnce(&mut Connection) -> Answer + Send>;
type Job = (Work, Sender<Answer>);

pub struct Remote {
    settings: Secret,
    process: String,
    /// `None` once it is given up. Its thread ends when libpq returns.
    jobs: Option<Sender<Job>>,
}

impl Remote {
    pub fn connect(settings: Secret) -> Stored<Self> {
        let ((jobs, inbox), (report, connected)) = (mpsc::channel::<Job>(), mpsc::channel());
        let own_settings = settings.clone();
        let serve = move || match establish(&own_settings) {
            Ok((mut connection, process)) => {
                let _ = report.send(Ok(process));
                inbox.into_iter().for_each(|(work, reply)| drop(reply.send(work(&mut connection))));
            }
            Err(error) => drop(report.send(Err(error))),
        };
        thread::Builder::new().name("postgres".into()).spawn(serve).map_err(unreachable)?;
        // libpq gives each of several hosts its own time to connect.
        let process = connected.recv_timeout(2 * SILENCE).map_err(|_| no_answer())??;
        Ok(Self { settings, process, jobs: Some(jobs) })
    }

    pub fn is_lost(&self) -> bool {
        self.jobs.is_none()
    }

    pub fn give_up(&mut self) {
        if self.jobs.take().is_some() {
            tracing::warn!("a connection to PostgreSQL was lost, and will be replaced");
        }
    }

    pub fn call<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Connection) -> Stored<T> + Send + 'static,
    ) -> Stored<T> {
        let answer = self.send(Box::new(|connection| Box::new(work(connection))));
        self.wait(&answer).and_then(unboxed).unwrap_or_else(|| Err(no_answer()))
    }

    fn send(&self, work: Work) -> Receiver<Answer> {
        let (reply, answer) = mpsc::channel();
        if let Some(jobs) = &self.jobs {
            let _ = jobs.send((work, reply));
        }
        answer
    }

    /// Waits for as long as the server is working, so that a migration or a long report is not cut short.
    fn wait(&mut self, answer: &Receiver<Answer>) -> Option<Answer> {
        let witness = loop {
            match answer.recv_timeout(SILENCE) {
                Ok(answer) => return Some(answer),
                Err(RecvTimeoutError::Disconnected) => {
                    self.give_up();
                    return None;
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let witness = Self::connect(self.settings.clone()).ok();
            let working = "state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'";
            if !witness.as_ref().is_some_and(|witness| witness.ask_about(&self.process, working)) {
                break witness;
            }
        };
        let late = answer.recv_timeout(LAST_CHANCE).ok();
        if late.is_none() {
            tracing::error!("a connection to PostgreSQL stopped answering, and will be replaced");
            self.jobs = None;
            // It may hold the region's lock.
            witness.inspect(|witness| {
                witness.ask_about(&self.process, "pg_terminate_backend(pid)");
            });
        }
        late
    }

    /// False if there is no such process, or no prompt answer.
    fn ask_about(&self, process: &str, question: &'static str) -> bool {
        let others = "pg_stat_activity WHERE pid <> pg_backend_pid()";
        let query = format!("SELECT coalesce({question}, false) FROM {others} AND {PROCESS} = ");
        let query = sql::<Bool>(&query).bind::<Text, _>(process.to_owned());
        let ask = move |connection: &mut Connection| query.get_result(connection).unwrap_or(false);
        let answer = self.send(Box::new(|connection| Box::new(ask(connection))));
        answer.recv_timeout(LAST_CHANCE).ok().and_then(unboxed) == Some(true)
    }
}

fn unboxed<T: 'static>(answer: Answer) -> Option<T> {
    answer.downcast().ok().map(|answer| *answer)
}

fn establish(settings: &Secret) -> Stored<(Connection, String)> {
    let mut postgres = PgConnection::establish(settings.expose()).map_err(unreachable)?;
    postgres.batch_execute(SETTINGS).map_err(unreachable)?;
    let own = format!("SELECT {PROCESS} FROM pg_stat_activity WHERE pid = pg_backend_pid()");
    let process = sql::<Text>(&own).get_result(&mut postgres).map_err(unreachable)?;
    Ok((Connection::Postgres(postgres), process))
}

fn no_answer() -> StoreError {
    unreachable("PostgreSQL did not answer")
}
