//! A SPARQL endpoint on loopback, over Oxigraph's in-memory store, that can be made to misbehave.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

use oxigraph::model::Quad;
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QueryResults, QuerySolutionIter, SparqlEvaluator};
use oxigraph::store::Store;
use serde_json::Value;

use crate::support::canonical;

#[derive(Clone)]
pub struct Request {
    pub is_update: bool,
    pub text: String,
    pub headers: String,
    /// As it was sent.
    pub body: String,
}

pub enum Reply {
    Rows(Value),
    /// A status with any further header lines, and a body.
    Raw(String, String),
    HangUp,
    /// Says nothing until the client leaves.
    Silence,
}

pub struct MockStore {
    pub url: String,
    store: Store,
    requests: Arc<Mutex<Vec<Request>>>,
}

/// What a sound store does.
pub fn answer(store: &Store, request: &Request) -> Reply {
    if request.is_update {
        store.update(&request.text).unwrap();
        return Reply::Raw("204 No Content".into(), String::new());
    }
    let results = SparqlEvaluator::new().parse_query(&request.text).unwrap().on_store(store).execute();
    let Ok(QueryResults::Solutions(rows)) = results else { panic!("no rows for {}", request.text) };
    self::rows(rows)
}

/// Asks for Basic, and lets in whoever has credentials.
pub fn with_login(
    mut behave: impl FnMut(&Store, &Request) -> Reply,
) -> impl FnMut(&Store, &Request) -> Reply {
    move |store, request| match request.headers.contains("\nauthorization:") {
        true => behave(store, request),
        false => Reply::Raw("401 Unauthorized\r\nWWW-Authenticate: Basic realm=\"kb\"".into(), String::new()),
    }
}

pub fn rows(rows: QuerySolutionIter<'_>) -> Reply {
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Json);
    let mut writer = serializer.serialize_solutions_to_writer(Vec::new(), rows.variables().into()).unwrap();
    rows.for_each(|row| writer.serialize(&row.unwrap()).unwrap());
    Reply::Rows(serde_json::from_slice(&writer.finish().unwrap()).unwrap())
}

impl MockStore {
    pub fn start(
        quads: Vec<Quad>,
        mut behave: impl FnMut(&Store, &Request) -> Reply + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/sparql", listener.local_addr().unwrap());
        let mock = Self { url, store: Store::new().unwrap(), requests: Arc::default() };
        mock.store.extend(quads).unwrap();
        let (store, requests) = (mock.store.clone(), Arc::clone(&mock.requests));
        thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let request = read(&stream);
                requests.lock().unwrap().push(request.clone());
                let (status, body) = match behave(&store, &request) {
                    Reply::Rows(rows) => ("200 OK".into(), rows.to_string()),
                    Reply::Raw(status, body) => (status, body),
                    Reply::HangUp => continue,
                    Reply::Silence => {
                        thread::spawn(move || stream.read(&mut [0]));
                        continue;
                    }
                };
                let head = format!(
                    "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                    body.len()
                );
                let _ = stream.write_all((head + &body).as_bytes());
            }
        });
        mock
    }

    pub fn graph(&self) -> Vec<String> {
        canonical(self.store.iter().map(Result::unwrap))
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    pub fn updates(&self) -> usize {
        self.requests().iter().filter(|request| request.is_update).count()
    }
}

/// A request that is no form has its body as its text.
pub fn read(stream: impl Read) -> Request {
    let (mut reader, mut headers) = (BufReader::new(stream), String::new());
    while reader.read_line(&mut headers).unwrap_or(0) > 2 {}
    let length =
        headers.lines().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut form = String::new();
    let _ = reader.take(length.unwrap_or(0)).read_to_string(&mut form);
    let Some((kind, encoded)) = form.split_once('=').filter(|_| headers.contains("x-www-form-urlencoded"))
    else {
        return Request {
            is_update: headers.contains("application/sparql-update"),
            text: form.clone(),
            headers,
            body: form,
        };
    };
    let encoded = encoded.replace('+', " ");
    let mut pieces = encoded.split('%');
    let mut text = pieces.next().unwrap().as_bytes().to_vec();
    for (code, rest) in pieces.map(|piece| piece.split_at(2)) {
        text.push(u8::from_str_radix(code, 16).unwrap());
        text.extend(rest.bytes());
    }
    Request { is_update: kind == "update", text: String::from_utf8(text).unwrap(), headers, body: form }
}
