use actix_web::{
    HttpMessage, HttpRequest,
    cookie::{Cookie, SameSite, time::Duration},
    dev::ServiceResponse,
    http::header::{COOKIE, HeaderMap, HeaderValue, SET_COOKIE},
};

use super::Site;
use crate::{
    actions::sign_in::{Admitted, Step, TIME_FOR_A_CODE},
    urls::Urls,
    values::Secret,
};

/// The longest that browsers keep a cookie. The server decides when a sign-in ends.
const LONGEST: Duration = Duration::days(400);
/// Enough for everyone who shares a ward's computer.
const LIST_LENGTH: usize = 20;
/// In the name of each of our cookies.
const OURS: &str = "bayboard-";

#[derive(Clone, Copy)]
pub enum CookieName {
    SignIn,
    /// A shared computer's own sign-in, which a person signing in and out on it leaves alone.
    Computer,
    /// Shows which accounts this browser has signed in to before.
    Marks,
    /// A sign-in that still needs its code.
    Challenge,
    /// Spares this browser the code, for each account that has trusted it.
    Trust,
    /// A single sign-on that is under way at the provider.
    SingleSignOn,
    /// Somebody signed out here, and a provider may still remember them.
    SignedOut,
    /// A confirmation, for the next page to show.
    Flash,
}

impl CookieName {
    fn name(self, urls: &Urls) -> String {
        let prefix = match (urls.is_https(), urls.base()) {
            (false, _) => "",
            (true, "") => "__Host-",
            (true, _) => "__Secure-",
        };
        let name = match self {
            Self::SignIn => "sign-in",
            Self::Computer => "computer",
            Self::Marks => "browser",
            Self::Challenge => "code",
            Self::Trust => "trust",
            Self::SingleSignOn => "sso",
            Self::SignedOut => "signed-out",
            Self::Flash => "flash",
        };
        format!("{prefix}{OURS}{name}")
    }

    pub fn read(self, request: &HttpRequest) -> Option<String> {
        request.headers().get("cookie")?;
        let value = request.cookie(&self.name(&Site::of(request).urls))?.value().to_owned();
        Some(value).filter(|value| !value.is_empty())
    }

    /// The value of a `Set-Cookie` header. An empty value removes the cookie.
    pub fn set(self, urls: &Urls, value: &str) -> String {
        let lasts = match self {
            _ if value.is_empty() => Duration::ZERO,
            Self::Flash => Duration::minutes(1),
            Self::Challenge | Self::SingleSignOn => {
                Duration::seconds(TIME_FOR_A_CODE.whole_seconds())
            }
            Self::SignIn | Self::Computer | Self::Marks | Self::Trust | Self::SignedOut => LONGEST,
        };
        let cookie = Cookie::build(self.name(urls), value).path(urls.to("/")).max_age(lasts);
        cookie
            .http_only(true)
            .secure(urls.is_https())
            .same_site(SameSite::Lax)
            .finish()
            .encoded()
            .to_string()
    }

    /// For a cookie that holds a list, newest first.
    pub fn read_list(self, request: &HttpRequest) -> Vec<String> {
        let list = self.read(request);
        list.iter().flat_map(|list| list.split('~')).take(LIST_LENGTH).map(str::to_owned).collect()
    }

    fn add_to_list(self, request: &HttpRequest, new: &str) -> String {
        let list = [new.to_owned()].into_iter().chain(self.read_list(request)).take(LIST_LENGTH);
        self.set(&Site::of(request).urls, &itertools::join(list, "~"))
    }
}

/// A load balancer or another site on the host may have set others.
pub fn has_any_of_ours(headers: &HeaderMap) -> bool {
    headers.get_all(COOKIE).any(|list| list.to_str().map_or(true, |list| list.contains(OURS)))
}

pub fn trust(request: &HttpRequest) -> Vec<Secret> {
    CookieName::Trust.read_list(request).into_iter().map(Secret::from).collect()
}

pub fn for_step(request: &HttpRequest, step: &Step) -> Vec<String> {
    match step {
        Step::In(admitted) => for_admitted(request, admitted),
        Step::NeedsCode { challenge, .. } => {
            vec![CookieName::Challenge.set(&Site::of(request).urls, challenge.expose())]
        }
    }
}

/// The cookies of a browser that has just been signed in.
pub fn for_admitted(request: &HttpRequest, admitted: &Admitted) -> Vec<String> {
    let urls = &Site::of(request).urls;
    if admitted.actor.station.is_some() {
        return vec![
            CookieName::Computer.set(urls, admitted.token.expose()),
            CookieName::SignIn.set(urls, ""),
        ];
    }
    let cookies = [
        Some(CookieName::SignIn.set(urls, admitted.token.expose())),
        admitted.browser_mark.as_ref().map(|mark| CookieName::Marks.add_to_list(request, mark)),
        admitted.trust.as_ref().map(|trust| CookieName::Trust.add_to_list(request, trust.expose())),
        CookieName::Challenge.read(request).map(|_| CookieName::Challenge.set(urls, "")),
    ];
    cookies.into_iter().flatten().collect()
}

/// Left on a request that came from a shared computer, for [`renew_enrollment`].
pub struct Enrollment(pub Secret);

/// Browsers drop a cookie after 400 days, so each answer to a shared computer sets it afresh.
/// That also moves it out of the sign-in cookie, where a computer enrolled by an earlier release has it.
pub fn renew_enrollment<B>(mut response: ServiceResponse<B>) -> ServiceResponse<B> {
    let request = response.request();
    let token = request.extensions().get::<Enrollment>().map(|Enrollment(token)| token.clone());
    let Some(token) = token else { return response };
    let urls = &Site::of(request).urls;
    let (name, cookie) =
        (CookieName::Computer.name(urls), CookieName::Computer.set(urls, token.expose()));
    let is_being_replaced = response
        .headers()
        .get_all(SET_COOKIE)
        .any(|set| set.as_bytes().starts_with(name.as_bytes()));
    if let Some(cookie) = HeaderValue::try_from(cookie).ok().filter(|_| !is_being_replaced) {
        response.headers_mut().append(SET_COOKIE, cookie);
    }
    response
}
