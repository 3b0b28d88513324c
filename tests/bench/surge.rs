//! Sign-up day on real processes: seats, one waitlist, cancellations with their promotions, and profile edits.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ems_tests::{Calls, Event, Faults, GatewayEvent, User, count};
use futures::{StreamExt, stream};
use serde_json::json;

use crate::figures::{at_least, at_most, holds, under};
use crate::fleet::{Fleet, PROCESSES, Refusals, Surge};
use crate::stack::{Stack, Via};

pub const STUDENTS: usize = 2500;
const IN_FLIGHT: f64 = 300.0;
const SEATED: usize = 300;
const WAITING: usize = 600;
const LATECOMERS: usize = 200;
const EDITORS: usize = 40;

pub fn sign_up(student: &User, event: Event) -> GatewayEvent {
    GatewayEvent::post(format!("/api/registrations/event/{event}")).token(&student.token)
}

fn join(student: &User, event: Event) -> GatewayEvent {
    GatewayEvent::post(format!("/api/waitlist/event/{event}")).token(&student.token)
}

/// Warm processes of `registrations` or `waitlist`.
pub async fn fleet(stack: &Stack, function: &str, size: usize) -> Fleet {
    let first = GatewayEvent::get(format!("/api/{function}/me")).token(&stack.student().await.token);
    Fleet::warm(stack, function, size, first).await
}

/// Runs a surge with conflicts on and a worker beside it, and prints the targets of every surge. Gives it back with
/// the lost races for each request.
async fn measure(stack: &Stack, name: &str, surge: impl Future<Output = Surge>) -> (Surge, f64) {
    stack.proxy().inject(Faults::conflicts());
    let (meter, mut worker, is_over) = (stack.proxy().meter(), stack.process("worker"), Cell::new(false));
    let surge = async {
        let surge = surge.await;
        is_over.set(true);
        (surge, meter.stop())
    };
    let work = async {
        // Its last run begins after the surge, and finds nothing left.
        while !(is_over.get() & (worker.invoke(&json!({})).await["jobs"] == 0)) {
            tokio::time::sleep(Duration::from_millis(250)).await;
        }
    };
    let ((surge, calls), ()) = tokio::join!(surge, work);
    stack.proxy().heal();

    let Refusals { transactions, single_writes } = Refusals::among(&calls);
    println!("{name}: {surge}; {transactions} lost races, {single_writes} other writes refused");
    println!("{name}: {}", per_request(&calls, surge.answers.len()));
    at_least(&format!("{name}: in flight"), surge.most_in_flight() as f64, IN_FLIGHT);
    at_most(&format!("{name}: answers of 5xx"), surge.server_errors() as f64, 0.0);
    let lost_races = transactions as f64 / surge.answers.len() as f64;
    (surge, lost_races)
}

pub async fn seats() {
    let stack = Stack::start(Via::Proxy).await;
    let (organizer, students) = (stack.organizer().await, stack.logged_in(STUDENTS).await);
    let mut fleet = fleet(&stack, "registrations", PROCESSES).await;
    for (day, seats) in [(7, 100), (8, STUDENTS)] {
        let event = stack.event(&organizer, json!({ "capacity": seats, "proposedDate": stack.date(day) })).await;
        let name = format!("{seats} seats");
        let (surge, lost_races) =
            measure(&stack, &name, fleet.send(students.iter().map(|it| sign_up(it, event)))).await;
        under(&format!("{name}: lost races a request"), lost_races, 1.0);

        for answer in &surge.answers {
            assert!(matches!(answer.status(), 201 | 500..) || answer.code() == "EVENT_FULL", "{answer:?}");
        }
        let heard_yes = students.iter().zip(&surge.answers).filter(|(_, answer)| answer.status() == 201);
        let (heard_yes, roster) = (addresses(heard_yes.map(|(it, _)| it)), stack.roster(&organizer, event).await);
        let is_exact = roster == heard_yes && roster.len() == seats && stack.seats_taken(event).await == seats;
        holds(&format!("{name}: all taken, by exactly those who heard yes"), is_exact);
    }
}

pub async fn waitlist() {
    let stack = Stack::start(Via::Proxy).await;
    let (organizer, students) = (stack.organizer().await, stack.logged_in(SEATED + WAITING + LATECOMERS).await);
    let event = stack.event(&organizer, json!({ "capacity": SEATED })).await;
    let (seated, others) = students.split_at(SEATED);
    let (waiting, latecomers) = others.split_at(WAITING);
    let mut cancellations = Vec::new();
    for student in seated {
        student.sign_up(event).await.expect(201);
        let path = format!("/api/registrations/{}", student.registration(event).await);
        cancellations.push(GatewayEvent::new("DELETE", path).token(&student.token));
    }
    while stack.run_worker().await > 0 {}

    let mut joins = fleet(&stack, "waitlist", PROCESSES).await;
    let (surge, lost_races) = measure(&stack, "Waitlist", joins.send(waiting.iter().map(|it| join(it, event)))).await;
    under("Waitlist: lost races a join", lost_races, 1.0);
    assert_eq!(count(&surge.answers, 201) + surge.server_errors(), WAITING, "a join was refused");
    let told = Vec::from_iter(surge.answers.iter().map(|answer| answer.json()["data"]["position"].as_u64()));
    let before = places(waiting).await;
    holds("Waitlist: places in the answers are exactly 1 to n", is_one_to(WAITING, &told));
    holds("Waitlist: /api/waitlist/me gives those places", is_one_to(WAITING, &before) && before == told);
    let joined = || surge.invocations.iter().zip(&before).filter(|(_, place)| place.is_some());
    let is_fair =
        joined().all(|(first, ahead)| joined().all(|(then, behind)| first.end >= then.start || ahead < behind));
    holds("Waitlist: answered before another was sent is ahead", is_fair);

    // Everyone with a seat gives it back, while more students join.
    joins.0.truncate(LATECOMERS);
    let mut seats = fleet(&stack, "registrations", SEATED).await;
    let both = async {
        let late = joins.send(latecomers.iter().map(|it| join(it, event)));
        let (cancelled, joined) = tokio::join!(seats.send(cancellations), late);
        cancelled.and(joined)
    };
    let (surge, lost_races) = measure(&stack, "Cancellations", both).await;
    under("Cancellations: lost races a request", lost_races, 1.0);
    let (freed, late) = (count(&surge.answers, 200), count(&surge.answers, 201));
    assert_eq!(freed + late + surge.server_errors(), SEATED + LATECOMERS, "a request was refused");

    let kept = seated.iter().zip(&surge.answers).filter(|(_, answer)| answer.status() != 200).map(|(it, _)| it);
    let promoted = waiting.iter().zip(&before).filter(|(_, place)| place.is_some_and(|place| place <= freed as u64));
    let expected = addresses(kept.chain(promoted.map(|(it, _)| it)));
    let is_exact = stack.roster(&organizer, event).await == expected && stack.seats_taken(event).await == SEATED;
    holds(&format!("Cancellations: the {freed} seats go to the first in line"), is_exact);
    let left = (before.iter().flatten().count() + late).saturating_sub(freed);
    holds("Cancellations: the places left are exactly 1 to n", is_one_to(left, &places(others).await));
}

pub async fn profiles() {
    let stack = Stack::start(Via::Proxy).await;
    let students = stack.logged_in(EDITORS).await;
    let profile = |method, student: &User| GatewayEvent::new(method, "/api/auth/me").token(&student.token);
    let mut fleet = Fleet::warm(&stack, "account", EDITORS, profile("GET", &students[0])).await;
    stack.proxy().inject(Faults::conflicts());
    let meter = stack.proxy().meter();
    let surge = fleet.send(students.iter().map(|it| profile("PATCH", it).json(&json!({ "major": "Law" })))).await;
    let Refusals { transactions, single_writes } = Refusals::among(&meter.stop());
    println!("Profile edits: {surge}");
    at_most("Profile edits: collisions", (transactions + single_writes) as f64, 0.0);
    holds("Profile edits: all succeed", count(&surge.answers, 200) == EDITORS);
}

/// The calls of each kind and the bytes read, without the worker's.
fn per_request(calls: &Calls, requests: usize) -> String {
    let (mut kinds, mut bytes, share) = (BTreeMap::<&str, f64>::new(), 0.0, 1.0 / requests as f64);
    for call in calls.iter().filter(|call| call.function != "worker") {
        *kinds.entry(&call.operation).or_default() += share;
        bytes += call.bytes_out as f64 * share;
    }
    let kinds = Vec::from_iter(kinds.iter().map(|(kind, count)| format!("{count:.1} {kind}")));
    format!("a request makes {} and reads {:.1} kB", kinds.join(", "), bytes / 1000.0)
}

fn addresses<'a>(students: impl Iterator<Item = &'a User>) -> BTreeSet<String> {
    students.map(|student| student.email.clone()).collect()
}

/// Each student's place on the one waitlist, if they have one.
async fn places(students: &[User]) -> Vec<Option<u64>> {
    let place = async |student: &User| student.get("/api/waitlist/me").await.column("position").first()?.as_u64();
    stream::iter(students).map(place).buffered(8).collect().await
}

fn is_one_to(last: usize, places: &[Option<u64>]) -> bool {
    let mut places = Vec::from_iter(places.iter().flatten().copied());
    places.sort_unstable();
    places.into_iter().eq(1..=last as u64)
}
