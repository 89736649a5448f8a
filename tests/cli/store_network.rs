//! Reaching a store as company networks have it: TLS, proxies, Digest, headers and a busy server. All on loopback.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use md5::{Digest, Md5};
use oxigraph::store::Store;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};

use crate::mock_store::{MockStore, Reply, Request, answer, read, with_login};
use crate::support::Folder;

/// Self-signed for 127.0.0.1, with the Ed25519 key whose 32 bytes are all 7.
const CERTIFICATE: &str = include_str!("data/loopback.crt");
const NETWORK: [&str; 10] = [
    "http_proxy",
    "https_proxy",
    "HTTPS_PROXY",
    "all_proxy",
    "ALL_PROXY",
    "no_proxy",
    "NO_PROXY",
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "UNASSERT_STORE_TOKEN",
];

fn scene(behave: impl FnMut(&Store, &Request) -> Reply + Send + 'static) -> (Folder, MockStore) {
    let kb = Folder::new(":a a :A .");
    let store = MockStore::start(kb.quads("kb.ttl"), behave);
    std::fs::write(kb.path("trusted.crt"), CERTIFICATE).unwrap();
    (kb, store)
}

/// Deletes the one fact, with just these settings, and gives the exit code and the messages.
fn delete(kb: &Folder, [query, update]: [&str; 2], variables: &[(&str, &str)]) -> (i32, String) {
    let mut command = kb.command(&format!("delete {query} A(a) --in-place --update-endpoint {update}"));
    NETWORK.iter().for_each(|name| _ = command.env_remove(name));
    let output = command.envs(variables.iter().copied()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn address(url: &str) -> String {
    url.split('/').nth(2).unwrap().into()
}

/// Serves each connection in a thread of its own, and gives the address.
fn listen(serve: impl Fn(TcpStream) -> io::Result<()> + Send + Sync + 'static) -> String {
    let (listener, serve) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(serve));
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for stream in listener.incoming().map(Result::unwrap) {
            let serve = Arc::clone(&serve);
            thread::spawn(move || serve(stream));
        }
    });
    address
}

/// The URL of a TLS front for the store.
fn behind_tls(store: &MockStore) -> String {
    let key = [&b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20"[..], &[7; 32]].concat();
    #[expect(deprecated, reason = "the program uses this provider too")]
    let builder =
        rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let chain = vec![CertificateDer::from_pem_slice(CERTIFICATE.as_bytes()).unwrap()];
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let (config, back) = (
        Arc::new(builder.with_single_cert(chain, PrivatePkcs8KeyDer::from(key).into()).unwrap()),
        address(&store.url),
    );
    let front = listen(move |stream| {
        let mut client =
            rustls::StreamOwned::new(rustls::ServerConnection::new(Arc::clone(&config)).unwrap(), stream);
        let Request { headers, body, .. } = read(&mut client);
        if !headers.is_empty() {
            let mut server = TcpStream::connect(&back)?;
            server.write_all((headers + &body).as_bytes())?;
            io::copy(&mut server, &mut client)?;
        }
        client.flush()
    });
    format!("https://{front}/sparql")
}

/// A proxy in front of one address, and the heads of the requests that it has seen.
fn proxy_to(back: String) -> (String, Arc<Mutex<Vec<String>>>) {
    let heads = Arc::<Mutex<Vec<String>>>::default();
    let seen = Arc::clone(&heads);
    let address = listen(move |mut client| {
        let (mut incoming, mut head) = (BufReader::new(client.try_clone()?), String::new());
        while incoming.read_line(&mut head)? > 2 {}
        seen.lock().unwrap().push(head.clone());
        let mut server = TcpStream::connect(&back)?;
        match head.starts_with("CONNECT") {
            true => client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?,
            false => server.write_all(head.as_bytes())?,
        }
        let mut outgoing = server.try_clone()?;
        thread::spawn(move || io::copy(&mut incoming, &mut outgoing));
        io::copy(&mut server, &mut client).map(drop)
    });
    (address, heads)
}

#[test]
fn a_certificate_is_trusted_once_it_is_named_and_a_failed_handshake_has_sent_nothing() {
    let (kb, store) = scene(answer);
    let secure = behind_tls(&store);
    let (code, said) = delete(&kb, [&store.url, &secure], &[]);
    assert!(code == 2 && said.contains("SSL_CERT_FILE") && said.contains("nothing was sent"), "{said}");
    let (code, said) = delete(&kb, [&secure; 2], &[("SSL_CERT_FILE", "kb.ttl")]);
    assert!(code == 2 && said.contains("SSL_CERT_FILE holds no certificate"), "{said}");
    let (code, said) = delete(&kb, [&secure; 2], &[("SSL_CERT_FILE", "trusted.crt")]);
    assert_eq!((code, store.updates(), store.graph().len()), (0, 1, 0), "{said}");
}

#[test]
fn plain_requests_are_handed_to_the_proxy_and_secure_ones_tunnel_through_it() {
    let (kb, store) = scene(answer);
    let (proxy, heads) = proxy_to(address(&store.url));
    let (code, said) = delete(&kb, [&store.url; 2], &[("http_proxy", &format!("http://ann:s3cret@{proxy}"))]);
    let heads = heads.lock().unwrap().clone();
    assert_eq!((code, heads.len()), (0, store.requests().len()), "{said}");
    assert!(
        heads.iter().all(|head| head.starts_with(&format!("POST {}", store.url))
            && head.contains("Basic YW5uOnMzY3JldA=="))
    );

    let (kb, store) = scene(answer);
    let secure = behind_tls(&store);
    let (proxy, heads) = proxy_to(address(&secure));
    let (code, said) =
        delete(&kb, [&secure; 2], &[("https_proxy", &proxy), ("SSL_CERT_FILE", "trusted.crt")]);
    let heads = heads.lock().unwrap().clone();
    assert_eq!((code, heads.len()), (0, store.requests().len()), "{said}");
    assert!(heads.iter().all(|head| head.starts_with("CONNECT")));
}

#[test]
fn a_proxy_is_not_used_for_another_scheme_or_an_excepted_host() {
    for (name, exceptions) in [("https_proxy", ""), ("http_proxy", "localhost, 127.0.0.0/8")] {
        let (kb, store) = scene(answer);
        let (proxy, heads) = proxy_to(address(&store.url));
        let (code, said) = delete(&kb, [&store.url; 2], &[(name, &proxy), ("no_proxy", exceptions)]);
        assert_eq!((code, heads.lock().unwrap().len()), (0, 0), "{said}");
    }
}

#[test]
fn a_digest_challenge_is_met() {
    let (kb, store) = scene(|store, request| {
        let md5 = |text: String| data_encoding::HEXLOWER.encode(&Md5::digest(text));
        let field = |name: &str| {
            Some(
                request
                    .headers
                    .split(&format!(" {name}="))
                    .nth(1)?
                    .split([',', '\r'])
                    .next()?
                    .trim_matches('"'),
            )
        };
        let expected = || {
            let (login, target) =
                (md5("ann:kb:s3cret".into()), md5(format!("POST:{}", request.headers.split(' ').nth(1)?)));
            Some(md5(format!("{login}:n1:{}:{}:auth:{target}", field("nc")?, field("cnonce")?)))
        };
        match expected().is_some_and(|expected| field("response") == Some(&expected)) {
            true => answer(store, request),
            false => Reply::Raw(
                "401 Unauthorized\r\nWWW-Authenticate: Digest realm=\"kb\", nonce=\"n1\", qop=\"auth\""
                    .into(),
                String::new(),
            ),
        }
    });
    let login = |password| {
        delete(&kb, [&store.url; 2], &[("UNASSERT_STORE_USER", "ann"), ("UNASSERT_STORE_PASSWORD", password)])
    };
    assert_eq!((login("wrong").0, store.requests().len()), (2, 2));
    assert_eq!((login("s3cret").0, store.graph().len()), (0, 0));
    assert_eq!(with_basic(&store), 0);
}

const LOGIN: [(&str, &str); 3] =
    [("UNASSERT_STORE_USER", "ann"), ("UNASSERT_STORE_PASSWORD", "s3cret"), ("SSL_CERT_FILE", "trusted.crt")];

/// The number of requests that have carried the password itself.
fn with_basic(store: &MockStore) -> usize {
    store.requests().iter().filter(|request| request.headers.contains("Basic YW5uOnMzY3JldA==")).count()
}

#[test]
fn basic_follows_a_challenge_or_a_refusal() {
    let (kb, store) = scene(with_login(answer));
    assert_eq!((delete(&kb, [&store.url; 2], &LOGIN).0, store.graph().len()), (0, 0));
    assert!(!store.requests()[0].headers.contains("authorization") && with_basic(&store) > 0);
    for status in ["401 Unauthorized", "403 Forbidden"] {
        let (kb, store) =
            scene(move |store, request| match request.is_update && !request.headers.contains("Basic") {
                true => Reply::Raw(status.into(), String::new()),
                false => answer(store, request),
            });
        assert_eq!(
            (delete(&kb, [&store.url; 2], &LOGIN).0, store.graph().len(), with_basic(&store)),
            (0, 0, 1)
        );
    }
}

#[test]
fn a_store_that_names_digest_never_gets_basic() {
    let challenges = [
        r#"Basic realm="kb", Digest realm="kb", nonce="1""#,
        "Basic realm=\"kb\"\r\nWWW-Authenticate: digest realm=\"kb\", nonce=\"1\", algorithm=unheard-of",
        r#"Digest realm="broken"#,
    ];
    for challenge in challenges {
        let (kb, store) = scene(move |_, _| {
            Reply::Raw(format!("401 Unauthorized\r\nWWW-Authenticate: {challenge}"), String::new())
        });
        for url in [store.url.clone(), behind_tls(&store)] {
            assert_eq!((delete(&kb, [&url; 2], &LOGIN).0, with_basic(&store)), (2, 0), "{challenge}");
        }
    }
}

#[test]
fn under_tls_a_store_that_shows_strangers_less_is_read_as_the_user() {
    let (kb, store) = scene(|store, request| match (request.headers.contains("Basic"), request.is_update) {
        (true, _) => answer(store, request),
        (false, true) => Reply::Raw("404 Not Found".into(), String::new()),
        (false, false) => answer(&Store::new().unwrap(), request),
    });
    let (code, said) = delete(&kb, [&behind_tls(&store); 2], &LOGIN);
    assert_eq!((code, store.graph().len()), (0, 0), "{said}");
}

#[test]
fn every_body_names_its_charset() {
    let (kb, store) = scene(|store, request| match request.headers.contains("application/sparql-update") {
        true => Reply::Raw("415 Unsupported Media Type".into(), String::new()),
        false => answer(store, request),
    });
    assert_eq!((delete(&kb, [&store.url; 2], &[]).0, store.updates()), (0, 2));
    assert!(store.requests().iter().all(|request| request.headers.contains("; charset=utf-8\r\n")));
}

#[test]
fn headers_come_from_the_environment_and_are_never_printed() {
    let headers = [("UNASSERT_STORE_HEADERS", "X-Api-Key: s3cret-key\nX-Team: 7\n")];
    let (kb, store) = scene(answer);
    assert_eq!(delete(&kb, [&store.url; 2], &headers).0, 0);
    assert!(
        store.requests().iter().all(|request| request.headers.contains("x-api-key: s3cret-key\r\nx-team: 7"))
    );
    let (kb, quoting) = scene(|_, request| Reply::Raw("400 Bad Request".into(), request.headers.clone()));
    for variables in [headers, [("UNASSERT_STORE_HEADERS", "s3cret-key")]] {
        let (code, said) = delete(&kb, [&quoting.url; 2], &variables);
        assert!(code == 2 && !said.contains("s3cret"), "{said}");
    }
}

#[test]
fn a_busy_store_is_asked_again_but_never_updated_again() {
    let busy = |status: &str| Reply::Raw(format!("{status}\r\nRetry-After: 0"), String::new());
    let mut count = 0;
    let (kb, store) = scene(move |store, request| {
        count += 1;
        match count % 3 {
            _ if request.is_update => busy("503 Service Unavailable"),
            0 => answer(store, request),
            1 => busy("429 Too Many Requests"),
            _ => busy("503 Service Unavailable"),
        }
    });
    let (code, said) = delete(&kb, [&store.url; 2], &[]);
    assert!(code == 5 && said.contains("may still apply it") && store.updates() == 1, "{said}");
    let (kb, store) = scene(move |_, _| busy("429 Too Many Requests"));
    assert_eq!((delete(&kb, [&store.url; 2], &[]).0, store.requests().len()), (2, 6));
}
