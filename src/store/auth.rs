//! Credentials and further headers, from the environment.

use std::sync::{Mutex, MutexGuard, PoisonError};

use http_auth::{DigestClient, PasswordParams};
use ureq::http::header::WWW_AUTHENTICATE;
use ureq::http::{HeaderMap, HeaderName, HeaderValue};

use super::variable;
use crate::error::{Error, Result};

/// How the password is sent. A server that has asked for Digest never gets back to Basic.
#[derive(Default)]
enum Scheme {
    /// Not at all, until the server's answer shows how.
    #[default]
    Unknown,
    Basic,
    /// With the server's latest challenge, if that can be met.
    Digest(Option<DigestClient>),
}

/// It has no `Debug`, so that nothing in it can end up in a message.
pub(super) struct Credentials {
    token: Option<String>,
    /// A user and a password.
    login: Option<(String, String)>,
    scheme: Mutex<Scheme>,
    pub headers: Vec<(HeaderName, HeaderValue)>,
}

impl Credentials {
    pub fn from_environment() -> Result<Self> {
        let password = variable("UNASSERT_STORE_PASSWORD").unwrap_or_default();
        let lines = variable("UNASSERT_STORE_HEADERS").unwrap_or_default();
        let header = |(number, line): (usize, &str)| {
            let parse = |(name, value): (&str, &str)| name.trim().parse().ok().zip(value.trim().parse().ok());
            let fault =
                || format!("line {} of UNASSERT_STORE_HEADERS is not of the form `Name: value`", number + 1);
            line.split_once(':').and_then(parse).ok_or_else(|| Error::Input(fault()))
        };
        Ok(Self {
            token: variable("UNASSERT_STORE_TOKEN"),
            login: variable("UNASSERT_STORE_USER").map(|user| (user, password)),
            scheme: Mutex::default(),
            headers: lines
                .lines()
                .enumerate()
                .filter(|(_, line)| !line.trim().is_empty())
                .map(header)
                .collect::<Result<_>>()?,
        })
    }

    pub fn has_password(&self) -> bool {
        self.login.is_some() && self.token.is_none() && !self.has_authorization_header()
    }

    fn has_authorization_header(&self) -> bool {
        self.headers.iter().any(|(name, _)| name == "authorization")
    }

    fn scheme(&self) -> MutexGuard<'_, Scheme> {
        self.scheme.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether there is a password that no request carries yet.
    pub fn awaits_challenge(&self) -> bool {
        self.has_password() && matches!(*self.scheme(), Scheme::Unknown)
    }

    fn basic(&self) -> Option<String> {
        let (user, password) = self.login.as_ref()?;
        Some(data_encoding::BASE64.encode(format!("{user}:{password}").as_bytes()))
    }

    /// What no message may show.
    pub fn secrets(&self) -> impl Iterator<Item = String> {
        let values = self.headers.iter().map(|(_, value)| String::from_utf8_lossy(value.as_bytes()).into());
        let own = [self.basic(), self.token.clone(), self.login.clone().map(|login| login.1)];
        // Blanking out a header's `1` or `true` would only garble the message.
        own.into_iter().flatten().chain(values.filter(|value: &String| value.len() > 5))
    }

    /// The `Authorization` header for one request.
    pub fn authorization(&self, method: &str, target: &str, body: &[u8]) -> Option<String> {
        if self.has_authorization_header() {
            return None;
        } else if let Some(token) = &self.token {
            return Some(format!("Bearer {token}"));
        }
        let (username, password) = self.login.as_ref()?;
        match &mut *self.scheme() {
            Scheme::Unknown | Scheme::Digest(None) => None,
            Scheme::Basic => self.basic().map(|basic| format!("Basic {basic}")),
            Scheme::Digest(Some(digest)) => digest
                .respond(&PasswordParams { username, password, uri: target, method, body: Some(body) })
                .ok(),
        }
    }

    /// Takes the challenges of an answer with status 401. False if another try would be no different.
    pub fn take_challenge(&self, headers: &HeaderMap) -> bool {
        let values = headers.get_all(WWW_AUTHENTICATE).iter();
        let texts = Vec::from_iter(values.map(|value| String::from_utf8_lossy(value.as_bytes())));
        // A challenge that cannot be parsed still shows that the server does not want Basic.
        let mut items = texts.iter().flat_map(|text| text.split(','));
        if !items.any(|item| {
            item.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("digest"))
        }) {
            return self.choose_basic();
        }
        let mut challenges =
            texts.iter().flat_map(|text| http_auth::parse_challenges(text).unwrap_or_default());
        let digest = challenges.find_map(|challenge| DigestClient::try_from(&challenge).ok());
        let can_meet = digest.is_some();
        *self.scheme() = Scheme::Digest(digest);
        can_meet
    }

    /// False if a scheme has been chosen before.
    pub fn choose_basic(&self) -> bool {
        let mut scheme = self.scheme();
        let is_first = matches!(*scheme, Scheme::Unknown);
        if is_first {
            *scheme = Scheme::Basic;
        }
        is_first
    }
}
