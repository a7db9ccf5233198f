use std::{
    sync::mpsc,
    thread::{self, Scope, ScopedJoinHandle},
    time::Duration,
};

use super::Outbox;
use crate::{
    rules::facts::Channel,
    values::{Span, Word},
};

const LOOK_EVERY: Duration = Duration::from_millis(200);

impl Outbox {
    /// Sends until `stopping` says so, and then waits for the sends in flight.
    pub fn run(&self, stopping: &(dyn Fn() -> bool + Sync)) {
        if self.sends_useless_links() {
            tracing::warn!("links in messages will open only on this machine: set --public-url");
        }
        thread::scope(|scope| {
            // A channel has a thread only while it has work, because each thread and its connection take memory.
            let mut threads: Vec<_> = Channel::ALL.iter().map(|&channel| (channel, None)).collect();
            while !stopping() {
                for (channel, thread) in &mut threads {
                    let channel = *channel;
                    // The live loop reports a lost database, and the messages wait for it.
                    if thread.as_ref().is_none_or(ScopedJoinHandle::is_finished)
                        && matches!(self.ready_in(channel), Ok(Some(_)))
                    {
                        *thread =
                            Some(scope.spawn(move || self.run_channel(scope, channel, stopping)));
                    }
                }
                thread::sleep(LOOK_EVERY);
            }
        });
    }

    /// Until nothing is due or being sent.
    fn run_channel<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        channel: Channel,
        stopping: &dyn Fn() -> bool,
    ) {
        let (finished, completions) = mpsc::channel();
        let (mut sending, mut is_failing) = (0, false);
        while !stopping() {
            let room = self.services.limits.of(channel).at_once - sending;
            let ready_in = if room > 0 { self.ready_in(channel).unwrap_or_default() } else { None };
            let (parcels, wait) = match ready_in {
                Some(Span::ZERO) => {
                    let leased = self.lease(channel, room);
                    if let (Err(error), false) = (&leased, is_failing) {
                        tracing::error!(%error, %channel, "no message can be taken to send");
                    }
                    is_failing = leased.is_err();
                    (leased.unwrap_or_default(), LOOK_EVERY)
                }
                // Any later than that, and the service would stand idle.
                Some(span) => (Vec::new(), Duration::from_micros(span.whole_micros() as u64)),
                None if sending == 0 => return,
                None => (Vec::new(), LOOK_EVERY),
            };
            let wait = if parcels.is_empty() { wait.min(LOOK_EVERY) } else { Duration::ZERO };
            for parcel in parcels {
                sending += 1;
                let finished = finished.clone();
                scope.spawn(move || {
                    if let Err(error) = self.deliver(&parcel) {
                        tracing::error!(%error, "a message's outcome was not stored, so it will be sent again");
                    }
                    finished.send(())
                });
            }
            sending -=
                completions.recv_timeout(wait).into_iter().chain(completions.try_iter()).count();
        }
    }
}
