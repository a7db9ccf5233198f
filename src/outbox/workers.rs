use std::{
    sync::mpsc,
    thread::{self, Scope},
    time::Duration,
};

use super::Outbox;
use crate::{rules::facts::Channel, store::Stored, values::Word};

pub const SENDERS_PER_CHANNEL: usize = 24;
const LOOK_EVERY: Duration = Duration::from_millis(200);

impl Outbox {
    /// Sends until `stopping` says so, and then waits for the sends in flight.
    pub fn run(&self, stopping: &(dyn Fn() -> bool + Sync)) {
        if self.sends_useless_links() {
            tracing::warn!("links in messages will open only on this machine: set --public-url");
        }
        thread::scope(|scope| {
            for &channel in Channel::ALL {
                scope.spawn(move || self.run_channel(scope, channel, stopping));
            }
        });
    }

    fn run_channel<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        channel: Channel,
        stopping: &dyn Fn() -> bool,
    ) {
        let (finished, completions) = mpsc::channel();
        let mut sending = 0;
        while !stopping() {
            let lease = || -> Stored<_> {
                let has_room = sending < SENDERS_PER_CHANNEL && self.has_work(channel)?;
                if has_room {
                    self.lease(channel, SENDERS_PER_CHANNEL - sending)
                } else {
                    Ok(Vec::new())
                }
            };
            // The live loop reports a lost database, and the messages wait for it.
            for parcel in lease().unwrap_or_default() {
                sending += 1;
                let finished = finished.clone();
                scope.spawn(move || {
                    if let Err(error) = self.deliver(&parcel) {
                        tracing::error!(%error, "a message's outcome was not stored, so it will be sent again");
                    }
                    finished.send(())
                });
            }
            sending -= completions
                .recv_timeout(LOOK_EVERY)
                .into_iter()
                .chain(completions.try_iter())
                .count();
        }
    }
}
