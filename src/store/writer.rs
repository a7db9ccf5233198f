//! Writes wait in line for the one connection that writes, and those that can be run again share a commit.
//!
//! Each runs on its caller's thread and hands the open transaction to the next. None returns until that has
//! been committed. If it must be rolled back instead, each runs again alone, so only the one at fault fails.

use std::{
    collections::VecDeque,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        mpsc::{self, Sender},
    },
    thread::{self, ThreadId},
    time::Duration,
};

use super::{
    Db, StoreError, Stored,
    db::Access,
    pool::{Pool, Source, Transaction},
    unreachable,
};

/// The first write of a commit waits for the last, and so do other instances.
const MOST_IN_A_COMMIT: usize = 50;
const LONGEST_IN_LINE: Duration = Duration::from_secs(30);

pub struct Writer {
    source: Arc<Source>,
    pool: Pool,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    is_busy: bool,
    waiting: VecDeque<Waiter>,
}

struct Waiter {
    thread: ThreadId,
    shares: bool,
    signal: Sender<Signal>,
}

enum Signal {
    Begin,
    Join(Box<Group>),
    GiveUp(Arc<StoreError>),
}

/// An open transaction. Dropping it rolls it back, and its members take the silence as "run again".
struct Group {
    db: Transaction,
    members: Vec<Sender<Result<(), Arc<StoreError>>>>,
}

/// Calls the next in line when it is dropped, even by a panic.
struct Turn<'a>(&'a Writer);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut line = self.0.line();
        match line.waiting.pop_front() {
            Some(next) => drop(next.signal.send(Signal::Begin)),
            None => line.is_busy = false,
        }
    }
}

/// What became of a write's first run.
enum Ending {
    /// What the work returned holds: it was committed, or it was a refusal and left nothing behind.
    Settled,
    /// It was rolled back, perhaps for a neighbor's fault.
    RunAgain,
}

impl Writer {
    pub fn new(source: Arc<Source>, pool: Pool) -> Self {
        Self { source, pool, line: Mutex::default() }
    }

    pub fn alone<T, E: From<StoreError>>(
        &self,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let (_turn, mut group) = self.take_turn(false)?;
        let outcome = work(&mut group.db)?;
        self.commit(group.db)?;
        Ok(outcome)
    }

    pub fn shared<T, E: From<StoreError>>(
        &self,
        mut work: impl FnMut(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut outcome = None;
        let ending = self.run_in_group(&mut |db| outcome.insert(work(db)).is_ok())?;
        match (ending, outcome) {
            (Ending::Settled, Some(outcome)) => outcome,
            _ => self.alone(work),
        }
    }

    /// `work` says whether it succeeded.
    fn run_in_group(&self, work: &mut dyn FnMut(&mut Db) -> bool) -> Stored<Ending> {
        let (turn, mut group) = self.take_turn(true)?;
        group.db.begin_action();
        let (succeeded, is_first) = (work(&mut group.db), group.members.is_empty());
        if is_first && !succeeded {
            return Ok(Ending::Settled);
        }
        if group.db.has_failed() || !(succeeded || group.db.undo_action()) {
            return Ok(Ending::RunAgain);
        }
        // A refusal waits for the commit too, because its reason may be a neighbor's change.
        if let Some(next) = self.next_to_join(&group) {
            let (member, news) = mpsc::channel();
            group.members.push(member);
            // The turn goes with the transaction.
            std::mem::forget(turn);
            drop(next.signal.send(Signal::Join(Box::new(group))));
            return match news.recv() {
                Ok(committed) => committed.map(|()| Ending::Settled).map_err(StoreError::Shared),
                Err(_) => Ok(Ending::RunAgain),
            };
        }
        if let Err(error) = group.db.flush() {
            return if is_first { Err(error) } else { Ok(Ending::RunAgain) };
        }
        // A commit that reports failure may have happened all the same, so nobody runs again after this.
        let committed = self.commit(group.db).map_err(Arc::new);
        group.members.iter().for_each(|member| drop(member.send(committed.clone())));
        committed.map(|()| Ending::Settled).map_err(StoreError::Shared)
    }

    fn commit(&self, db: Transaction) -> Stored<()> {
        db.commit()?;
        self.source.check_file()
    }

    fn take_turn(&self, shares: bool) -> Stored<(Turn<'_>, Group)> {
        let turn = match self.wait_in_line(shares)? {
            Signal::Begin => Turn(self),
            Signal::Join(group) => return Ok((Turn(self), *group)),
            Signal::GiveUp(error) => return Err(StoreError::Shared(error)),
        };
        match self.source.check_file().and_then(|()| self.pool.begin(Access::Write)) {
            Ok(db) => Ok((turn, Group { db, members: Vec::new() })),
            Err(error) => {
                // Otherwise everybody in line would wait out the same time-out, one after another.
                let error = Arc::new(error);
                for waiter in self.line().waiting.drain(..) {
                    drop(waiter.signal.send(Signal::GiveUp(error.clone())));
                }
                Err(StoreError::Shared(error))
            }
        }
    }

    fn wait_in_line(&self, shares: bool) -> Stored<Signal> {
        let (mut line, me) = (self.line(), thread::current().id());
        if !std::mem::replace(&mut line.is_busy, true) {
            return Ok(Signal::Begin);
        }
        let (signal, called) = mpsc::channel();
        line.waiting.push_back(Waiter { thread: me, shares, signal });
        drop(line);
        called.recv_timeout(LONGEST_IN_LINE).or_else(|_| {
            self.line().waiting.retain(|waiter| waiter.thread != me);
            // If somebody took this waiter from the line first, their call is on its way.
            called.recv().map_err(|_| unreachable("too many writes were waiting"))
        })
    }

    fn next_to_join(&self, group: &Group) -> Option<Waiter> {
        let mut line = self.line();
        let next = line.waiting.iter().position(|waiter| waiter.shares)?;
        if group.members.len() + 1 < MOST_IN_A_COMMIT { line.waiting.remove(next) } else { None }
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn waiting(&self) -> usize {
        self.line().waiting.len()
    }
}
