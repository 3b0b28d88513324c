//! `ems serve` under load, with its store on disk and its worker sending mail meanwhile.
//!
//! It is one process that lets 48 requests into a function at once, and has no TLS and no conflicts.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use ems_tests::shell::{Running, Shell};
use ems_tests::{Answer, Caller, PASSWORD};
use futures::future::join_all;
use futures::{StreamExt, stream};
use tokio::time::sleep;

use crate::figures::{latencies, timed};

/// In a seeded campus, events 1 to 50 have 1,700 seats between them, and 51 has 100.
const SMALL_EVENTS: u64 = 50;
const HUNDRED_SEATS: u64 = 51;
/// Seconds from the start, and how many users are active by then.
const RAMP: [(f64, f64); 6] = [(0.0, 0.0), (30.0, 100.0), (90.0, 300.0), (150.0, 500.0), (270.0, 500.0), (300.0, 0.0)];

struct Campus {
    /// Student n is at n - 1.
    students: Vec<Caller>,
    admin: Caller,
    _server: Running,
    /// Owns the data folder.
    _shell: Shell,
}

impl Campus {
    async fn start(students: usize) -> Self {
        let shell = Shell::default();
        shell.run("seed --students 10000 --organizers 50 --events 100").await;
        shell.run("admin create --email admin@university.example --super").await;
        let server = shell.serve().await;
        let guest = Caller::guest_of(&server.api.url);
        let log_in = async |name: String| guest.with_token(server.api.token(&name, PASSWORD).await);
        let students = stream::iter(1..=students).map(|n| log_in(format!("student{n}"))).buffered(8).collect().await;
        let admin = log_in("admin".into()).await;
        Self { students, admin, _server: server, _shell: shell }
    }

    /// The roster must be exactly those who heard yes, and the count its length. Gives the seats taken.
    async fn check(&self, event: u64, heard_yes: &BTreeSet<usize>) -> u64 {
        let roster = self.admin.get(format!("/api/registrations/event/{event}/participants")).await.column("email");
        let expected = heard_yes.iter().map(|index| format!("student{}@university.example", index + 1));
        assert_eq!(
            BTreeSet::from_iter(roster.iter().filter_map(|email| email.as_str().map(str::to_owned))),
            expected.collect()
        );
        let shown = self.admin.get(format!("/api/events/{event}")).await;
        let taken = shown.id("currentRegistrations");
        assert!(taken == roster.len() as u64 && taken <= shown.id("capacity"), "{shown:?}");
        taken
    }

    async fn surge(&self, event: u64, seats: usize) {
        let path = format!("/api/registrations/event/{event}");
        let (answers, millis) = timed(join_all(self.students.iter().map(|student| timed(student.post(&path))))).await;
        let heard_yes = (0..answers.len()).filter(|index| is_seated(&answers[*index].0)).collect();
        assert_eq!(self.check(event, &heard_yes).await, seats as u64);
        let (rate, times) =
            (answers.len() as f64 / millis * 1000.0, Vec::from_iter(answers.iter().map(|(_, millis)| *millis)));
        println!(
            "{} students, {seats} seats: {rate:.0} answers a second, {}; no 5xx, exact counts",
            answers.len(),
            latencies(&times)
        );
    }
}

/// Anything but a seat or "full" stops the benchmark.
fn is_seated(answer: &Answer) -> bool {
    assert!(answer.status() == 201 || answer.code() == "EVENT_FULL", "{answer:?}");
    answer.status() == 201
}

pub async fn ramp() {
    println!("On `ems serve`, which handles at most 48 requests of a function at once");
    let campus = Campus::start(500).await;
    campus.surge(HUNDRED_SEATS, 100).await;

    let started = Instant::now();
    let visits =
        join_all(campus.students.iter().enumerate().map(|(index, student)| browse(student, index, started))).await;
    let mut seats: BTreeMap<u64, BTreeSet<usize>> = (1..=SMALL_EVENTS).map(|event| (event, BTreeSet::new())).collect();
    for (index, visit) in visits.iter().enumerate() {
        visit.seats.iter().for_each(|event| _ = seats.entry(*event).or_default().insert(index));
    }
    let mut taken = 0;
    for (event, heard_yes) in &seats {
        taken += campus.check(*event, heard_yes).await;
    }
    let sign_ups: Vec<f64> = visits.iter().flat_map(|visit| visit.sign_ups.clone()).collect();
    let all: Vec<f64> = visits.iter().flat_map(|visit| visit.reads.clone()).chain(sign_ups.clone()).collect();
    println!("Ramp to 500 users, {} requests: {}; no 5xx, exact counts", all.len(), latencies(&all));
    println!("Its {} sign-ups, for {taken} seats taken: {}", sign_ups.len(), latencies(&sign_ups));
}

#[derive(Default)]
struct Visit {
    reads: Vec<f64>,
    sign_ups: Vec<f64>,
    seats: Vec<u64>,
}

/// `None` once the ramp is over.
fn active_users(started: Instant) -> Option<f64> {
    let now = started.elapsed().as_secs_f64();
    let &[(from, before), (to, after)] = RAMP.array_windows().find(|[_, (to, _)]| now < *to)?;
    Some(before + (after - before) * (now - from) / (to - from))
}

/// Lists events, thinks, asks for a seat, looks at it, rests, and starts again.
async fn browse(student: &Caller, index: usize, started: Instant) -> Visit {
    let (mut visit, mut rng) = (Visit::default(), fastrand::Rng::with_seed(index as u64));
    let pause = |millis| sleep(Duration::from_millis(millis));
    let read = async |path| {
        let (answer, millis) = timed(student.get(path)).await;
        answer.expect(200);
        millis
    };
    while let Some(active) = active_users(started) {
        if active <= index as f64 {
            pause(100).await;
            continue;
        }
        visit.reads.push(read("/api/events").await);
        pause(rng.u64(500..2000)).await;
        let event = rng.u64(1..=SMALL_EVENTS);
        let (answer, millis) = timed(student.post(format!("/api/registrations/event/{event}"))).await;
        visit.sign_ups.push(millis);
        if is_seated(&answer) {
            visit.seats.push(event);
            pause(rng.u64(300..1000)).await;
            visit.reads.push(read("/api/registrations/me").await);
        }
        pause(rng.u64(1000..3000)).await;
    }
    visit
}
