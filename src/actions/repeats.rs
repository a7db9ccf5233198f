//! Entries for what can be repeated at will. A flood of them is counted, so that it cannot fill the disk.

use super::{ActionResult, Tx};
use crate::{
    rules::facts::{Entry, Throttle},
    values::Digest,
};

/// Records the first `listed` of a kind in each hour, and then only the count, each time that it doubles.
pub(super) fn record(tx: &mut Tx, kind: &str, listed: i64, entry: Entry) -> ActionResult<()> {
    let hour = tx.now.whole_hours();
    let id = Digest::of(format!("{kind} in hour {hour}").as_bytes());
    let count = tx.db.find::<Throttle>(&id)?.map_or(0, |so_far| so_far.failures) + 1;
    tx.db.save(&Throttle { id, failures: count, failed_at: tx.now })?;
    let has_doubled = (count - 1) % listed == 0 && ((count - 1) / listed).count_ones() == 1;
    if count <= listed {
        tx.audit_only(entry)
    } else if has_doubled {
        let summary = format!(
            "More than {} {kind} this hour, which are no longer listed one by one",
            count - 1
        );
        tx.audit_only(Entry { summary, ..entry })
    } else {
        Ok(())
    }
}
