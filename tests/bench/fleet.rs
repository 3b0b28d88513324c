//! Many processes of one function. As on Lambda, they share no memory and each has one request at a time.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::ops::Range;
use std::time::Instant;

use ems_tests::{Answer, Calls, GatewayEvent, LambdaProcess};
use futures::future::join_all;
use futures::{StreamExt, stream};

use crate::figures::latencies;
use crate::stack::Stack;

/// The processes of a surge. More than the 300 that must be in flight, since the first answer before the last start.
pub const PROCESSES: usize = 400;

pub struct Fleet(pub Vec<LambdaProcess>);

impl Fleet {
    /// Each process has answered `first`, so it has its secret and a connection.
    pub async fn warm(stack: &Stack, function: &str, size: usize, first: GatewayEvent) -> Self {
        let start = async |_| {
            let mut process = stack.one_of_many(function);
            process.call(first.clone()).await.expect(200);
            process
        };
        Self(stream::iter(0..size).map(start).buffer_unordered(8).collect().await)
    }

    /// Every process takes a request at once, and the next as soon as it has answered.
    pub async fn send(&mut self, requests: impl IntoIterator<Item = GatewayEvent>) -> Surge {
        let waiting = RefCell::new(Vec::from_iter(requests.into_iter().map(|it| it.v2()).enumerate()).into_iter());
        let (next, has_failed) = (|| waiting.borrow_mut().next(), Cell::new(false));
        let work = async |process: &mut LambdaProcess| {
            let mut done = Vec::new();
            while let Some((index, request)) = next() {
                let answer = process.call(request).await;
                if answer.status() >= 500 && !has_failed.replace(true) {
                    println!(
                        "The first 5xx: {}",
                        process.logged(&format!(r#""status":{}"#, answer.status())).await.trim()
                    );
                }
                done.push((index, (answer, process.last_invocation())));
            }
            done
        };
        let mut done = Vec::from_iter(join_all(self.0.iter_mut().map(work)).await.into_iter().flatten());
        done.sort_by_key(|(index, _)| *index);
        let (answers, invocations) = done.into_iter().map(|(_, outcome)| outcome).unzip();
        Surge { answers, invocations }
    }
}

/// In the order of the requests.
pub struct Surge {
    pub answers: Vec<Answer>,
    /// By the Runtime API, so the wait for a free process is not in them.
    pub invocations: Vec<Range<Instant>>,
}

impl Surge {
    pub fn and(mut self, other: Self) -> Self {
        self.answers.extend(other.answers);
        self.invocations.extend(other.invocations);
        self
    }

    pub fn server_errors(&self) -> usize {
        self.answers.iter().filter(|answer| answer.status() >= 500).count()
    }

    /// Answers a second, without the 5xx.
    pub fn rate(&self) -> f64 {
        (self.answers.len() - self.server_errors()) as f64 / self.seconds()
    }

    /// The most requests that were inside a process at one moment.
    pub fn most_in_flight(&self) -> usize {
        let mut steps = Vec::from_iter(self.invocations.iter().flat_map(|it| [(it.start, 1), (it.end, -1)]));
        steps.sort();
        let running = steps.iter().scan(0_usize, |count, (_, step)| {
            *count = count.saturating_add_signed(*step);
            Some(*count)
        });
        running.max().unwrap_or_default()
    }

    fn seconds(&self) -> f64 {
        let first = self.invocations.iter().map(|it| it.start).min().expect("a request");
        (self.invocations.iter().map(|it| it.end).max().expect("a request") - first).as_secs_f64()
    }
}

impl fmt::Display for Surge {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let millis = Vec::from_iter(self.invocations.iter().map(|it| (it.end - it.start).as_secs_f64() * 1000.0));
        let (requests, most, rate) = (millis.len(), self.most_in_flight(), self.rate());
        let (mean, times) = (millis.iter().sum::<f64>() / 1000.0 / self.seconds(), latencies(&millis));
        write!(formatter, "{requests} requests, {most} in flight ({mean:.0} on average), {rate:.0} a second, {times}")
    }
}

/// Writes that DynamoDB refused, for a conflict or a condition.
pub struct Refusals {
    /// The lost races.
    pub transactions: usize,
    pub single_writes: usize,
}

impl Refusals {
    /// Those of requests, and not of the worker.
    pub fn among(calls: &Calls) -> Self {
        let refused = Vec::from_iter(calls.iter().filter(|call| call.function != "worker" && call.status == Some(400)));
        let transactions = refused.iter().filter(|call| call.operation == "TransactWriteItems").count();
        Self { transactions, single_writes: refused.len() - transactions }
    }
}
