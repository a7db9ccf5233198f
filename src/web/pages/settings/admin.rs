//! The arguments by which a handler asks for an administrator.

use crate::web::paths;
use actix_web::{FromRequest, HttpRequest, dev::Payload};
use futures_util::future::LocalBoxFuture;

use crate::{
    store::Record,
    values::Role,
    web::{
        forms::{MAX_BODY, Submission, read_body, upload},
        respond::PageError,
        visit::Visit,
    },
};

type Extracting<T> = LocalBoxFuture<'static, Result<T, PageError>>;

pub struct Admin(pub Visit);

/// A form from an administrator, or from somebody signed out who can still sign in to send it.
/// Only an administrator's may be as large as `LIMIT`.
pub struct AdminForm<const LIMIT: usize = MAX_BODY>(pub Submission);

/// A form with a file of up to `LIMIT` bytes. Nobody else's is read at all.
pub struct AdminUpload<const LIMIT: usize>(pub Submission, pub Vec<u8>);

fn require_admin(visit: &Visit) -> Result<(), PageError> {
    visit.only(|actor| actor.is(Role::Admin), "administrators").map(drop)
}

/// A form's address may be no page, so signing in leads to Settings.
fn require_admin_to_send(visit: &Visit) -> Result<(), PageError> {
    require_admin(visit).map_err(|error| match error {
        PageError::To(_) => PageError::To(visit.url(paths::sign_in_then(paths::SETTINGS))),
        explained => explained,
    })
}

impl FromRequest for Admin {
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
        let request = request.clone();
        Box::pin(async {
            let visit = Visit::of(request).await;
            require_admin(&visit).map(|()| Self(visit))
        })
    }
}

impl<const LIMIT: usize> FromRequest for AdminForm<LIMIT> {
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async {
            let visit = Visit::of(request).await;
            let limit = if visit.is(Role::Admin) { LIMIT } else { MAX_BODY };
            let body = read_body(&visit.request, payload, limit).await;
            if visit.actor.is_some() || body.is_err() {
                require_admin_to_send(&visit)?;
            }
            Submission::of_body(visit, body).map(Self)
        })
    }
}

impl<const LIMIT: usize> FromRequest for AdminUpload<LIMIT> {
    type Error = PageError;
    type Future = Extracting<Self>;

    fn from_request(request: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let (request, payload) = (request.clone(), payload.take());
        Box::pin(async {
            let visit = Visit::of(request).await;
            require_admin_to_send(&visit)?;
            let mut file = Vec::new();
            let form = upload::receive(visit, payload, LIMIT, &mut file).await?;
            Ok(Self(form, file))
        })
    }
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
