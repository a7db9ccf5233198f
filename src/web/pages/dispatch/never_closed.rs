//! Transports that have had no news for so long that they have left the live screens.

use askama::Template;

use super::units::UnitRow;
use crate::{
    rules::facts::{Load, Transport},
    store::Db,
    web::{forms::form_fields, paging::PageSize, respond::Page, view::LoadRow, visit::Visit},
};

const A_PAGE: PageSize = PageSize(50);

form_fields! {
    struct PageQuery { skip }
}

#[derive(Template)]
#[template(path = "never_closed.html")]
struct NeverClosedPage<'a> {
    v: &'a Visit,
    units: Vec<UnitRow>,
    patients: Vec<LoadRow<'a>>,
    /// How many to skip for the next page.
    older: Option<usize>,
}

pub async fn show(visit: Visit) -> Page {
    let v = &visit;
    v.region_reader()?;
    let skip: u32 = PageQuery::of(&v.query()).skip.if_valid().unwrap_or_default();
    let since = v.facts().settled_at - v.policy().forget_after;
    let read = move |db: &mut Db| {
        let mut found = db.transports_never_closed(since, skip.into(), A_PAGE.rows_to_read())?;
        let has_more = A_PAGE.cut(&mut found).is_some();
        let ids: Vec<_> = found.iter().map(|transport| transport.id).collect();
        Ok((db.loads_in(&ids)?, found, has_more))
    };
    let (loads, transports, has_more): (Vec<Load>, Vec<Transport>, _) = v.read(read).await?;
    let open = transports.iter().filter(|each| each.is_on_the_desk() && each.cleared_at.is_none());
    v.render(NeverClosedPage {
        v,
        units: open.map(|transport| UnitRow::busy(v, transport, &loads)).collect(),
        patients: loads
            .iter()
            .filter(|load| load.is_on_the_way())
            .map(|load| LoadRow::of(v, load))
            .collect(),
        older: has_more.then(|| skip as usize + A_PAGE.0),
    })
}
