//! The arguments by which a handler asks for an administrator.

use actix_web::{FromRequest, HttpRequest, dev::Payload};
use futures_util::future::LocalBoxFuture;

use crate::{
    actions::{ActionError, ActionResult},
    rules::access::Actor,
    store::Record,
    values::Role,
    web::{
        Site,
        forms::{FormData, MAX_BODY, Submission, read_body, upload},
        paths,
        respond::PageError,
        visit::Visit,
    },
};

type Extracting<T> = LocalBoxFuture<'static, Result<T, PageError>>;

/// With `OR_HOSPITALS`, a hospital's own administrator is let in too. The action decides what they may touch.
pub struct Admin<const OR_HOSPITALS: bool = false>(pub Visit);

/// A form from an administrator, or from somebody signed out who can still sign in to send it.
/// Only an administrator's may be as large as `LIMIT`.
pub struct AdminForm<const LIMIT: usize = MAX_BODY, const OR_HOSPITALS: bool = false>(
    pub Submission,
);

/// A form with a file of up to `LIMIT` bytes. Nobody else's is read at all.
pub struct AdminUpload<const LIMIT: usize, const OR_HOSPITALS: bool = false>(
    pub Submission,
    pub Vec<u8>,
);

pub type AnyAdmin = Admin<true>;
pub type AnyAdminForm<const LIMIT: usize = MAX_BODY> = AdminForm<LIMIT, true>;
pub type AnyAdminUpload<const LIMIT: usize> = AdminUpload<LIMIT, true>;

fn require_admin(visit: &Visit, or_hospitals: bool) -> Result<(), PageError> {
    let is_admitted = |actor: &Actor| actor.is(Role::Admin) || or_hospitals && actor.keeps_people();
    let who = if visit.is(Role::HospitalAdmin) {
        "the region's administrators"
    } else {
        "administrators"
    };
    visit.only(is_admitted, who).map(drop)
}

/// A form's address may be no page, so signing in leads to Settings.
fn require_admin_to_send(visit: &Visit, or_hospitals: bool) -> Result<(), PageError> {
    let start = if or_hospitals { paths::PEOPLE } else { paths::SETTINGS };
    require_admin(visit, or_hospitals).map_err(|error| match error {
        PageError::To(_) => PageError::To(visit.url(paths::sign_in_then(start))),
        explained => explained,
    })
}

impl<const OR_HOSPITALS: bool> FromRequest for Admin<OR_HOSPITALS> {
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async {
            let visit = Visit::of(request).await;
            require_admin(&visit, OR_HOSPITALS).map(|()| Self(visit))
        })
    }
}

impl<const LIMIT: usize, const OR_HOSPITALS: bool> FromRequest for AdminForm<LIMIT, OR_HOSPITALS> {
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async {
            let visit = Visit::of(request).await;
            let admitted = require_admin_to_send(&visit, OR_HOSPITALS);
            let limit = if admitted.is_ok() { LIMIT } else { MAX_BODY };
            let body = read_body(&visit.request, payload, limit).await;
            if visit.actor.is_some() || body.is_err() {
                admitted?;
            }
            Submission::of_body(visit, body).map(Self)
        })
    }
}

impl<const LIMIT: usize, const OR_HOSPITALS: bool> FromRequest
    for AdminUpload<LIMIT, OR_HOSPITALS>
{
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async {
            let visit = Visit::of(request).await;
            require_admin_to_send(&visit, OR_HOSPITALS)?;
            let mut file = Vec::new();
            let form = upload::receive(visit, payload, LIMIT, &mut file).await?;
            Ok(Self(form, file))
        })
    }
}

/// Slow work that an administrator's form needs before the region's lock is taken.
pub async fn prepare<T: Send + 'static>(
    submission: &mut Submission,
    work: impl FnOnce(&Site, &FormData) -> ActionResult<T> + Send + 'static,
) -> ActionResult<T> {
    if !submission.actor().await?.is(Role::Admin) {
        return Err(ActionError::Forbidden("Only an administrator can do this.".to_owned()));
    }
    let typed = submission.typed.clone();
    submission.visit.site.block_in_turn(move |site| work(site, &typed)).await
}

pub async fn every<R: Record + Send + 'static>(visit: &Visit) -> Result<Vec<R>, PageError> {
    visit.read(|db| Ok(db.all()?)).await
}

pub async fn one<R>(visit: &Visit, kind: &str, id: R::Id) -> Result<R, PageError>
where
    R: Record<Id: Send> + Send + 'static,
{
    visit.read(move |db| Ok(db.find(&id)?)).await?.ok_or_else(|| visit.not_found(kind))
}
