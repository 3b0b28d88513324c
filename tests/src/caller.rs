//! Someone who calls the API, and one request of theirs.

use std::future::IntoFuture;
use std::net::Ipv4Addr;
use std::ops::Deref;

use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, header};
use bytes::Bytes;
use futures::future::BoxFuture;
use serde_json::Value;

use crate::{Answer, Form, loopback};

/// A guest, or the holder of a token. Cheap to clone, and so are its requests to send from other tasks.
#[derive(Clone, Debug)]
pub struct Caller {
    client: reqwest::Client,
    base_url: String,
    token: Option<String>,
}

impl Caller {
    /// A guest of the API at `base_url`, such as `http://127.0.0.1:8080`.
    pub fn guest_of(base_url: &str) -> Self {
        Self { client: loopback::client(None), base_url: base_url.to_owned(), token: None }
    }

    pub fn with_token(&self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self.clone() }
    }

    /// The same caller, connecting from `127.0.0.{host}`.
    pub fn at_address(&self, host: u8) -> Self {
        Self { client: loopback::client(Some(Ipv4Addr::new(127, 0, 0, host).into())), ..self.clone() }
    }

    /// `target` is a path, or a whole loopback address that the API handed out. The token goes only with a path.
    pub fn request(&self, method: &str, target: impl AsRef<str>) -> Request {
        let target = target.as_ref();
        let is_path = target.starts_with('/');
        assert!(is_path || target.starts_with("http://127.0.0.1:"), "{target} is neither a path nor on loopback");
        let request = Request {
            client: self.client.clone(),
            method: method.parse().expect("an HTTP method"),
            url: if is_path { format!("{}{target}", self.base_url) } else { target.to_owned() },
            headers: HeaderMap::new(),
            body: Bytes::new(),
        };
        if is_path { self.lend_token_to(request) } else { request }
    }

    pub fn lend_token_to(&self, request: Request) -> Request {
        match &self.token {
            Some(token) => request.header("authorization", format!("Bearer {token}")),
            None => request,
        }
    }

    pub fn get(&self, target: impl AsRef<str>) -> Request {
        self.request("GET", target)
    }

    pub fn head(&self, target: impl AsRef<str>) -> Request {
        self.request("HEAD", target)
    }

    pub fn post(&self, target: impl AsRef<str>) -> Request {
        self.request("POST", target)
    }

    pub fn put(&self, target: impl AsRef<str>) -> Request {
        self.request("PUT", target)
    }

    pub fn patch(&self, target: impl AsRef<str>) -> Request {
        self.request("PATCH", target)
    }

    pub fn delete(&self, target: impl AsRef<str>) -> Request {
        self.request("DELETE", target)
    }

    /// Gets a file, and follows the redirect to S3 that a big one is answered with.
    pub async fn download(&self, target: impl AsRef<str>) -> Answer {
        let answer = self.get(target).await;
        match answer.header("location") {
            Some(location) => self.get(location).await,
            None => answer,
        }
    }
}

/// A caller with an account.
#[derive(Clone, Debug)]
pub struct User {
    pub id: u64,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
    /// The `studentID` of a student.
    pub student_id: Option<String>,
    pub token: String,
    pub(crate) caller: Caller,
}

impl User {
    pub fn name(&self) -> String {
        format!("{} {}", self.first_name, self.last_name)
    }
}

impl Deref for User {
    type Target = Caller;

    fn deref(&self) -> &Caller {
        &self.caller
    }
}

/// A request that is sent when awaited.
#[derive(Clone, Debug)]
#[must_use = "a request is sent only when awaited"]
pub struct Request {
    client: reqwest::Client,
    method: Method,
    url: String,
    headers: HeaderMap,
    body: Bytes,
}

impl Request {
    /// Sets a header, replacing any of that name.
    pub fn header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        let name = HeaderName::try_from(name).expect("a header name");
        self.headers.insert(name, HeaderValue::from_bytes(value.as_ref()).expect("a header value"));
        self
    }

    /// Adds a query parameter, encoded as a browser would.
    pub fn query(mut self, name: &str, value: impl ToString) -> Self {
        let mut url = reqwest::Url::parse(&self.url).expect("a URL");
        url.query_pairs_mut().append_pair(name, &value.to_string());
        self.url = url.into();
        self
    }

    pub fn body(mut self, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        self.body = body.into().into();
        self.header(header::CONTENT_TYPE.as_str(), content_type)
    }

    /// Takes a `Value` or a reference to one.
    pub fn json(self, body: impl std::borrow::Borrow<Value>) -> Self {
        self.body("application/json", body.borrow().to_string())
    }

    pub fn form(self, form: Form) -> Self {
        self.body(&form.content_type(), form.into_bytes())
    }

    async fn send(self) -> Answer {
        let description = format!("{} {}", self.method, self.url);
        let exchange = async {
            let response =
                self.client.request(self.method, self.url).headers(self.headers).body(self.body).send().await?;
            reqwest::Result::Ok((response.status().as_u16(), response.headers().clone(), response.bytes().await?))
        };
        match exchange.await {
            Ok((status, headers, body)) => Answer::new(description, status, headers, body),
            Err(error) => panic!("{description} got no answer: {error:?}"),
        }
    }
}

impl IntoFuture for Request {
    type Output = Answer;
    type IntoFuture = BoxFuture<'static, Answer>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(self.send())
    }
}

/// Sends all the requests at the same moment. The answers come back in the order of the requests.
pub async fn at_once(requests: impl IntoIterator<Item = Request>) -> Vec<Answer> {
    futures::future::join_all(requests.into_iter().map(Request::into_future)).await
}

/// How many of the answers have this status.
pub fn count(answers: &[Answer], status: u16) -> usize {
    answers.iter().filter(|answer| answer.status() == status).count()
}
