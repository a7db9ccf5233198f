//! Reading the database for a page.

use super::{respond::PageError, visit::Visit};
use crate::{actions::ActionResult, store::Db};

impl Visit {
    /// For what the snapshot does not hold.
    pub async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&mut Db) -> ActionResult<T> + Send + 'static,
    ) -> Result<T, PageError> {
        let outcome = self.site.read(query).await;
        self.turn.give_way().await;
        outcome.map_err(|error| self.failure(&error))
    }

    /// For a page that shows when something was last used. If this fails, it shows an earlier use.
    pub async fn store_usage(&self) {
        drop(self.site.block(|site| Ok(site.usage.store(&site.app)?)).await);
    }

    /// For reports and searches.
    pub async fn read_history<T: Send + 'static>(
        &self,
        query: impl FnOnce(&mut Db) -> ActionResult<T> + Send + 'static,
    ) -> Result<T, PageError> {
        let read = self.site.block_in_turn(|site| site.app.store.read(query));
        read.await.map_err(|error| self.failure(&error))
    }

    /// For the report of an incident that is going on. These take turns only with each other.
    pub async fn read_open_incident<T: Send + 'static>(
        &self,
        query: impl FnOnce(&mut Db) -> ActionResult<T> + Send + 'static,
    ) -> Result<T, PageError> {
        let turn = self.site.incident_reads.clone().acquire_owned().await;
        let read = self.site.block_holding(turn, |site| site.app.store.read(query));
        read.await.map_err(|error| self.failure(&error))
    }
}
