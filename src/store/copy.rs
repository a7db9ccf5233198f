//! Backup and restore: every row of one database into another, of either kind.

use diesel::connection::SimpleConnection;
use sha2::{Digest, Sha256};

use super::{Db, Record, Store, StoreError, Stored, record::EachTable, tables::each_table};
use crate::rules::facts::Region;

const PAGE: i64 = 2000;

/// Copies one consistent view into an empty database, reads it back to compare, and returns the number of rows.
pub fn copy(from: &Store, to: &Store) -> Stored<u64> {
    from.read(|from| {
        to.write(|to| {
            for db in [&mut *from, &mut *to] {
                if let Db::Postgres(postgres) = db {
                    postgres.batch_execute("SET LOCAL idle_in_transaction_session_timeout = 0")?;
                }
            }
            to.delete::<Region>(&1)?;
            let mut copier = Copier { from, to, rows: 0 };
            each_table(&mut copier)?;
            Ok(copier.rows)
        })
    })
}

struct Copier<'a> {
    from: &'a mut Db,
    to: &'a mut Db,
    rows: u64,
}

impl EachTable for Copier<'_> {
    fn table<R: Record>(&mut self) -> Stored<()> {
        let source = walk::<R>(self.from, |record| self.to.insert(record))?;
        if walk::<R>(self.to, |_| Ok(()))? != source {
            return Err(StoreError::CopyDiffers(R::TABLE));
        }
        self.rows += source.rows;
        Ok(())
    }
}

/// The same whatever order the rows come in: the two databases sort text differently.
#[derive(Default, PartialEq)]
struct Fingerprint {
    rows: u64,
    hashes: [u8; 32],
}

fn walk<R: Record>(db: &mut Db, mut visit: impl FnMut(&R) -> Stored<()>) -> Stored<Fingerprint> {
    let (mut fingerprint, mut after) = (Fingerprint::default(), None);
    loop {
        let page = R::page(db, after.as_ref(), PAGE)?;
        let Some(last) = page.last() else { return Ok(fingerprint) };
        after = Some(last.id());
        for record in &page {
            visit(record)?;
            let hash = Sha256::digest(format!("{:?}", record.to_row()));
            fingerprint.hashes.iter_mut().zip(hash).for_each(|(all, byte)| *all ^= byte);
            fingerprint.rows += 1;
        }
    }
}
