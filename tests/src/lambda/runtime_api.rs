//! The Lambda Runtime API, from which a function fetches its events and to which it posts its results.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use bytes::Bytes;
use tokio::sync::{Mutex, mpsc, watch};

use crate::loopback::Server;

/// The most that Lambda carries in a response.
const PAYLOAD_LIMIT: usize = 6 * 1024 * 1024;
pub(super) const TIMEOUT: Duration = Duration::from_secs(120);

/// A function's response, or its report of why it has none.
pub(super) type Outcome = Result<Bytes, Bytes>;

pub(super) struct RuntimeApi {
    pub server: Server,
    pub events: mpsc::UnboundedSender<Bytes>,
    pub outcomes: mpsc::UnboundedReceiver<Outcome>,
    /// From handing out the latest event to receiving its response.
    pub invocation: watch::Receiver<Range<Instant>>,
}

struct Queues {
    events: Mutex<mpsc::UnboundedReceiver<Bytes>>,
    outcomes: mpsc::UnboundedSender<Outcome>,
    invocation: watch::Sender<Range<Instant>>,
}

impl RuntimeApi {
    pub fn start() -> Self {
        let (events, waiting_events) = mpsc::unbounded_channel();
        let (posted_outcomes, outcomes) = mpsc::unbounded_channel();
        let (times, invocation) = watch::channel(Instant::now()..Instant::now());
        let queues = Queues { events: Mutex::new(waiting_events), outcomes: posted_outcomes, invocation: times };
        let router = Router::new()
            .route("/2018-06-01/runtime/invocation/next", get(next))
            .route("/2018-06-01/runtime/invocation/{id}/response", post(succeed))
            .route("/2018-06-01/runtime/invocation/{id}/error", post(fail))
            .route("/2018-06-01/runtime/init/error", post(fail))
            .layer(DefaultBodyLimit::disable())
            .with_state(Arc::new(queues));
        Self { server: Server::start(router), events, outcomes, invocation }
    }
}

async fn next(State(queues): State<Arc<Queues>>) -> Response {
    let Some(event) = queues.events.lock().await.recv().await else { return StatusCode::GONE.into_response() };
    queues.invocation.send_replace(Instant::now()..Instant::now());
    let deadline = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default() + TIMEOUT;
    let headers = [
        ("lambda-runtime-aws-request-id", format!("{:032x}", fastrand::u128(..))),
        ("lambda-runtime-deadline-ms", deadline.as_millis().to_string()),
        ("lambda-runtime-invoked-function-arn", "arn:aws:lambda:us-east-1:123456789012:function:ems".to_owned()),
        ("content-type", "application/json".to_owned()),
    ];
    (headers, event).into_response()
}

async fn succeed(State(queues): State<Arc<Queues>>, response: Bytes) -> StatusCode {
    queues.invocation.send_modify(|invocation| invocation.end = Instant::now());
    if response.len() > PAYLOAD_LIMIT {
        _ = queues
            .outcomes
            .send(Err(format!("a response of {} bytes is more than Lambda carries", response.len()).into()));
        return StatusCode::PAYLOAD_TOO_LARGE;
    }
    _ = queues.outcomes.send(Ok(response));
    StatusCode::ACCEPTED
}

async fn fail(State(queues): State<Arc<Queues>>, report: Bytes) -> StatusCode {
    _ = queues.outcomes.send(Err(report));
    StatusCode::ACCEPTED
}
