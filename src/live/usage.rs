//! When each browser and token was last used. It is stored now and then, so that no read waits for a write.

use std::{
    collections::HashMap,
    mem,
    net::IpAddr,
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::{
    actions::{App, sign_in::browsers},
    store::Stored,
    values::{Digest, Timestamp},
};

#[derive(Default)]
pub struct Usage(Mutex<HashMap<Digest, (Timestamp, IpAddr)>>);

impl Usage {
    /// Only for a credential that is good, which bounds the list.
    pub fn note(&self, credential: Digest, at: Timestamp, from: IpAddr) {
        self.unstored().insert(credential, (at, from));
    }

    pub fn store(&self, app: &App) -> Stored<()> {
        let used = mem::take(&mut *self.unstored());
        if used.is_empty() {
            return Ok(());
        }
        app.store.write(|db| browsers::note_uses(db, &used))
    }

    fn unstored(&self) -> MutexGuard<'_, HashMap<Digest, (Timestamp, IpAddr)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
