//! Every message that the reader may see, newest first.

use askama::Template;

use super::{panels::summary_row, threads::ThreadRow};
use crate::{
    rules::facts::{Audience, Conversation, Hospital},
    web::{paging::PageSize, paths, respond::Page, visit::Visit},
};

const A_PAGE: PageSize = PageSize(20);

#[derive(Template)]
#[template(path = "notices/list.html")]
struct ListPage<'a> {
    v: &'a Visit,
    conversations: &'a [Conversation],
    /// A hospital's staff get each thread whole, and the region's a line that leads to them all.
    sees_the_region: bool,
    /// The hospitals that the reader can write from.
    own: Vec<&'a Hospital>,
    older: Option<String>,
}

pub async fn show(visit: Visit) -> Page {
    let (v, before, audience) = (&visit, visit.before(), visit.staff_reader()?);
    let sees_the_region = audience == Audience::Region;
    let mut conversations = v
        .read(move |db| {
            let own = if let Audience::Staff(own) = &audience {
                Some(Vec::from_iter(own.clone()))
            } else {
                None
            };
            let notices = db.notices_before(before, own.as_deref(), A_PAGE.rows_to_read())?;
            Ok(db.conversations(notices, &audience)?)
        })
        .await?;
    let older = A_PAGE.cut(&mut conversations).map(|last| v.url_of_older(last.notice.id));
    let own = v.actor.iter().flat_map(|actor| actor.own_hospitals());
    let own = own.filter_map(|id| v.facts().hospital(id)).collect();
    v.render(ListPage { v, conversations: &conversations, sees_the_region, own, older })
}
