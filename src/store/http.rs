//! Requests of the SPARQL 1.1 Protocol. No redirect is followed.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ureq::Body;
use ureq::http::{Request, Response, Uri};

use super::auth::Credentials;
use super::connection::Route;
use crate::control::Control;
use crate::document::{Remote, Traffic};
use crate::error::{Error, Result};

/// Bytes of a refusal that are read, and characters of it that are shown.
const REFUSAL: (u64, usize) = (64 << 10, 300);
/// How often a query is repeated while the store is busy, the first pause, and the longest.
const BACK_OFF: (u32, Duration, Duration) = (5, Duration::from_millis(500), Duration::from_secs(60));
/// How RDF4J, GraphDB and AllegroGraph are asked to leave out inferred triples.
const NO_INFERENCE: (&str, &str) = ("infer", "false");
/// The second is Blazegraph's, and has no effect on an update.
const STATED_ONLY: [(&str, &str); 2] = [NO_INFERENCE, ("includeInferred", "false")];
/// Without a charset, Tomcat and Blazegraph read a body as Latin-1.
const FORM: &str = "application/x-www-form-urlencoded; charset=utf-8";
const UPDATE: &str = "application/sparql-update; charset=utf-8";
/// The bytes of a body that a server can be expected to read before it turns the request down.
const SMALL_BODY: usize = 64 << 10;

/// It has no `Debug`, so that the credentials cannot end up in a message.
pub(super) struct Endpoint {
    uri: Uri,
    /// The URL without its query, which may hold a key.
    pub name: String,
    pub traffic: Arc<Traffic>,
    patience: Duration,
    route: Route,
    credentials: Credentials,
    secrets: Vec<String>,
    /// Whether requests carry `STATED_ONLY`. Some servers refuse parameters that they do not know.
    asks_for_stated: AtomicBool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    /// No byte of the request has left.
    Unsent,
    /// The server has answered with this status.
    Refused(u16),
    /// The server may have the request and still be working on it.
    Open,
}

impl Progress {
    /// A gateway can give any status from 500 on, and nothing tells its answer from the store's.
    pub fn may_go_on(self) -> bool {
        matches!(self, Self::Open | Self::Refused(500..))
    }
}

pub(super) struct Failure {
    pub error: Error,
    pub progress: Progress,
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

pub(super) type Sent<T> = std::result::Result<T, Failure>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    /// As `application/sparql-update`, on whose size servers put no such limit as on a form's.
    Direct,
    Form,
}

/// The URL without user, password and query.
fn public(url: &str) -> String {
    let url = url.split(['?', '#']).next().unwrap_or_default();
    match (url.split_once("://"), url.rsplit_once('@')) {
        (Some((scheme, _)), Some((_, rest))) => format!("{scheme}://{rest}"),
        _ => url.into(),
    }
}

fn form(name: &str, text: &str) -> String {
    format!("{name}={}", percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC))
}

impl Endpoint {
    pub fn new(url: &str, Remote { patience, traffic, .. }: &Remote) -> Result<Self> {
        let (patience, traffic) = (*patience, Arc::clone(traffic));
        let is_http = |uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https")) && uri.host().is_some();
        let uri = url.parse::<Uri>().ok().filter(is_http);
        let uri = uri.ok_or_else(|| Error::Input("the endpoint is no valid http or https URL".into()))?;
        if uri.authority().is_some_and(|authority| authority.as_str().contains('@')) {
            return Err(Error::Input(
                "the endpoint's URL holds credentials; put them in UNASSERT_STORE_USER and UNASSERT_STORE_PASSWORD".into(),
            ));
        }
        let (credentials, route) = (Credentials::from_environment()?, Route::new(&uri, patience)?);
        let others = [
            uri.query().filter(|&query| query != "infer=false").map(String::from),
            route.proxy_authorization(),
        ];
        let secrets = credentials
            .secrets()
            .chain(others.into_iter().flatten())
            .filter(|secret| !secret.is_empty())
            .collect();
        let name = url.split(['?', '#']).next().unwrap_or_default().into();
        Ok(Self { uri, name, traffic, patience, route, credentials, secrets, asks_for_stated: true.into() })
    }

    /// The value of a parameter in the URL that the user gave.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn stop_asking_for_stated(&self) {
        self.asks_for_stated.store(false, Ordering::Relaxed);
    }

    pub fn asks_for_stated(&self) -> bool {
        self.asks_for_stated.load(Ordering::Relaxed)
    }

    /// Those of some parameters that a request gets, beside the ones in the URL.
    fn further<'a>(&self, parameters: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
        let is_wanted = |(name, _): &(&str, &str)| self.asks_for_stated() && self.parameter(name).is_none();
        parameters.iter().copied().filter(is_wanted).collect()
    }

    /// This query endpoint, told no more about inference than the updates to another are.
    pub fn seeing_as(&self, writing: &Self, remote: &Remote) -> Result<Self> {
        let is_kept = |pair: &&str| !STATED_ONLY.iter().any(|(name, _)| pair.split('=').next() == Some(name));
        let mut pairs = Vec::from_iter(
            self.uri.query().into_iter().flat_map(|query| query.split('&')).filter(is_kept).map(String::from),
        );
        let (name, value) = NO_INFERENCE;
        let value = writing.parameter(name).or(writing.asks_for_stated().then_some(value));
        pairs.extend(value.map(|value| format!("{name}={value}")));
        let endpoint = Self::new(format!("{}?{}", self.name, pairs.join("&")).trim_end_matches('?'), remote)?;
        endpoint.stop_asking_for_stated();
        Ok(endpoint)
    }

    /// A server may quote the request in its answer.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {}", self.name, self.redacted(cause.to_string())))
    }

    fn redacted(&self, text: String) -> String {
        self.secrets.iter().fold(text, |text, secret| text.replace(secret, "***"))
    }

    fn silence(&self) -> Error {
        let seconds = self.patience.as_secs_f64();
        Error::Timeout(format!("{}: the store was silent for {seconds} s", self.name))
    }

    pub fn read_error(&self, error: io::Error) -> Error {
        match ureq::Error::from(error) {
            ureq::Error::Timeout(_) => self.silence(),
            other => self.error(format!("the answer broke off: {other}")),
        }
    }

    /// The answer to a query. While the store says that it is busy, the query is repeated after growing pauses.
    pub fn query(&self, text: &str, control: &Control) -> Sent<Response<Body>> {
        let (uri, body, mut repeats) = (self.with_parameters(&STATED_ONLY), form("query", text), 0);
        loop {
            let response = self.send(&uri, "application/sparql-results+json", Some((FORM, &body)))?;
            // A store that lets everybody in may show more to a user, and TLS keeps the password safe.
            if response.status().is_success()
                && self.is_secure()
                && self.credentials.has_password()
                && self.credentials.choose_basic()
            {
                continue;
            }
            if !matches!(response.status().as_u16(), 429 | 503) || repeats == BACK_OFF.0 {
                return self.accepted("query", response);
            }
            let asked = response
                .headers()
                .get("retry-after")
                .and_then(|value| value.to_str().ok()?.trim().parse().ok());
            let until = Instant::now()
                + asked.map_or(BACK_OFF.1 * (1 << repeats), Duration::from_secs).min(BACK_OFF.2);
            while let Some(left) = until.checked_duration_since(Instant::now()) {
                control.check().map_err(|error| Failure { error, progress: Progress::Unsent })?;
                std::thread::sleep(left.min(Duration::from_millis(50)));
            }
            repeats += 1;
        }
    }

    /// Sends an update once.
    pub fn update(&self, text: &str, encoding: Encoding) -> Sent<()> {
        let uri = self.with_parameters(&[NO_INFERENCE]);
        let response = match encoding {
            Encoding::Direct => self.send(&uri, "*/*", Some((UPDATE, text))),
            Encoding::Form => self.send(&uri, "*/*", Some((FORM, &form("update", text)))),
        };
        self.accepted("update", response?).map(drop)
    }

    /// What the endpoint says of itself, in N-Triples.
    pub fn service_description(&self) -> Option<String> {
        let response = self.accepted("query", self.send(&self.uri, "application/n-triples", None).ok()?);
        response.ok()?.body_mut().read_to_string().ok()
    }

    fn with_parameters(&self, parameters: &[(&str, &str)]) -> Uri {
        let parameters = self.further(parameters);
        let added = parameters.iter().map(|(name, value)| format!("{name}={value}"));
        let query: Vec<String> = self.uri.query().map(String::from).into_iter().chain(added).collect();
        let extended = format!("{}?{}", self.name, query.join("&")).parse().ok();
        extended.filter(|_| !parameters.is_empty()).unwrap_or_else(|| self.uri.clone())
    }

    fn is_secure(&self) -> bool {
        self.uri.scheme_str() == Some("https")
    }

    /// Posts the content, or else gets. A server that wants a password has done nothing, so it is asked again.
    fn send(&self, uri: &Uri, accept: &str, content: Option<(&str, &str)>) -> Sent<Response<Body>> {
        let (was_bare, credentials) = (self.credentials.awaits_challenge(), &self.credentials);
        let response = self.send_once(uri, accept, content, true)?;
        let can_log_in = credentials.has_password()
            && match response.status().as_u16() {
                401 => {
                    // Virtuoso gives its challenge only to a request without credentials.
                    let is_silent = !was_bare && !response.headers().contains_key("www-authenticate");
                    let bare = is_silent.then(|| self.send_once(uri, accept, None, false).ok()).flatten();
                    credentials.take_challenge(bare.as_ref().unwrap_or(&response).headers())
                }
                403 => credentials.choose_basic(),
                // Some servers hide from a stranger, or send them to a login page.
                300..=399 | 404 => self.is_secure() && credentials.choose_basic(),
                _ => false,
            };
        if can_log_in { self.send_once(uri, accept, content, true) } else { Ok(response) }
    }

    fn send_once(
        &self,
        uri: &Uri,
        accept: &str,
        content: Option<(&str, &str)>,
        logs_in: bool,
    ) -> Sent<Response<Body>> {
        self.traffic.add_request();
        let (method, body) = content.map_or(("GET", ""), |(_, body)| ("POST", body));
        let target = uri.path_and_query().map_or("/", |target| target.as_str());
        let optional = [
            ("Content-Type", content.map(|(media_type, _)| media_type.into())),
            (
                "Authorization",
                self.credentials.authorization(method, target, body.as_bytes()).filter(|_| logs_in),
            ),
            ("Proxy-Authorization", self.route.proxy_authorization()),
            // Else a server that hangs up after its challenge would seem to have lost the request.
            (
                "Expect",
                (body.len() > SMALL_BODY && self.credentials.awaits_challenge())
                    .then(|| "100-continue".into()),
            ),
        ];
        let mut request = Request::builder().method(method).uri(uri).header("Accept", accept);
        for (name, value) in optional.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            request = request.header(name, value);
        }
        for (name, value) in &self.credentials.headers {
            request = request.header(name, value);
        }
        let (agent, has_sent) = self.route.agent(uri);
        let response = match content {
            Some(_) => request.body(body).map(|request| agent.run(request)),
            None => request.body(()).map(|request| agent.run(request)),
        };
        response.unwrap_or_else(|error| Err(error.into())).map_err(|error| {
            let progress = if has_sent.load(Ordering::Relaxed) { Progress::Open } else { Progress::Unsent };
            let error = match error {
                _ if progress == Progress::Unsent => {
                    let is_about_trust = error.to_string().contains("UnknownIssuer");
                    let remedy = if is_about_trust {
                        "; SSL_CERT_FILE can name the certificates to trust"
                    } else {
                        ""
                    };
                    self.error(format!("the store cannot be reached: {error}{remedy}"))
                }
                ureq::Error::Timeout(_) => self.silence(),
                _ => self.error(format!("the store gave no answer: {error}")),
            };
            Failure { error, progress }
        })
    }

    fn accepted(&self, kind: &str, response: Response<Body>) -> Sent<Response<Body>> {
        let status = response.status();
        let header =
            |name| response.headers().get(name).map(|value| String::from_utf8_lossy(value.as_bytes()));
        let cause = if status.is_redirection() {
            let place = header("location").map_or("another place".into(), |location| public(&location));
            format!("the store redirects to {place}, which is not followed; name that URL if you trust it")
        } else if matches!(status.as_u16(), 401 | 403) {
            format!(
                "the store refuses the {kind} ({status}); check UNASSERT_STORE_USER and UNASSERT_STORE_PASSWORD, or UNASSERT_STORE_TOKEN"
            )
        } else if !status.is_success() {
            let verb = if status.as_u16() > 501 { "does not answer" } else { "refuses" };
            let mut bytes = Vec::new();
            // The status says enough if the reason cannot be read.
            let _ = response.into_body().into_reader().take(REFUSAL.0).read_to_end(&mut bytes);
            let reason = self.redacted(String::from_utf8_lossy(&bytes).into());
            let reason = reason.split_whitespace().collect::<Vec<_>>().join(" ");
            format!("the store {verb} the {kind} ({status}): {reason:.shown$}", shown = REFUSAL.1)
        } else if header("x-sql-state").is_some_and(|state| state == "S1TAT") {
            // Virtuoso's sign that it ran out of time, which makes even a count too small.
            "the store ran out of time and gave only a part of the answer".into()
        } else {
            return Ok(response);
        };
        // A gateway that gives up says nothing about the store behind it.
        let progress =
            if status.as_u16() > 501 { Progress::Open } else { Progress::Refused(status.as_u16()) };
        Err(Failure { error: self.error(cause), progress })
    }
}
