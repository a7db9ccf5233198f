//! Says what an edit changed. It goes by the stored fields, so a new field is covered with no work.

use crate::store::Record;

/// `changed: phone from "1" to "2"`, unless nothing did.
pub(super) fn changes<R: Record>(before: &R, after: &R) -> Option<String> {
    let pairs = before.fields().into_iter().zip(after.fields());
    let changed = pairs.filter(|(old, new)| old.stored != new.stored).map(|(old, new)| {
        let name = old.name.replace('_', " ");
        match old.shown == new.shown {
            true => format!("{name} replaced"),
            false => format!("{name} from \"{}\" to \"{}\"", old.shown, new.shown),
        }
    });
    let changed = itertools::join(changed, ", ");
    (!changed.is_empty()).then(|| format!("changed: {changed}"))
}
