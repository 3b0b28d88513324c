//! Random rounds of simultaneous sign-ups, cancellations, removals, joins, leaves and changes of capacity, team and
//! organizer, with all faults on.
//!
//! The model is what each student has been told. After each round the API must agree with it, and the only thing
//! that may have happened to a student unasked is that their turn on a waitlist came.

use std::collections::{BTreeMap, BTreeSet};

use ems_tests::{Answer, Event, Faults, TestApp, User};
use fastrand::Rng;
use futures::future::join_all;
use serde_json::json;

const STUDENTS: usize = 16;
const ROUNDS: usize = 10;
/// The middle one overlaps both of the others.
const TIMES: [(&str, &str); 3] = [("10:00", "12:00"), ("11:00", "13:00"), ("12:00", "14:00")];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Standing {
    Out,
    Waiting { position: u64 },
    Seated { registration: u64 },
}

impl Standing {
    fn is_seated(self) -> bool {
        matches!(self, Self::Seated { .. })
    }

    fn position(self) -> Option<u64> {
        if let Self::Waiting { position } = self { Some(position) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
enum Action {
    SignUp,
    Join,
    Leave,
    Cancel { registration: u64 },
    BeRemoved { registration: u64 },
}

/// Each student's standing at each event.
type Standings = Vec<Vec<Standing>>;

struct Campus {
    app: TestApp,
    organizer: User,
    reviewers: [User; 3],
    students: Vec<User>,
    events: Vec<Event>,
}

#[tokio::test]
async fn seats_and_waitlists_keep_their_invariants_through_random_races() {
    let mut seen = BTreeSet::new();
    for seed in 1..=3 {
        let (campus, mut rng) = (Campus::new(seed).await, Rng::with_seed(seed));
        let mut before = campus.standings().await;
        for round in 0..ROUNDS {
            println!("seed {seed}, round {round}");
            let acts = campus.play_round(&before, &mut rng, &mut seen).await;
            campus.app.run_worker().await;
            let after = campus.standings().await;
            for event in 0..TIMES.len() {
                campus.check_counts(event, &after).await;
                check_students(event, (&before, &after), &acts, &mut seen);
                check_order(event, (&before, &after), &acts);
            }
            for standings in &after {
                assert!(!standings.windows(2).any(|pair| pair[0].is_seated() && pair[1].is_seated()), "an overlap");
            }
            before = after;
        }
    }
    for outcome in
        ["promoted", "passed over", "EVENT_FULL", "SCHEDULE_CONFLICT", "Removed from the waitlist", "resized"]
    {
        assert!(seen.contains(outcome), "no round led to {outcome:?}, only to {seen:?}");
    }
}

/// What a student did at an event this round, by student and event.
type Acts = BTreeMap<(usize, usize), (Action, Answer)>;

fn check_students(event: usize, (before, after): (&Standings, &Standings), acts: &Acts, seen: &mut BTreeSet<String>) {
    for student in 0..STUDENTS {
        let (was, is, act) = (before[student][event], after[student][event], acts.get(&(student, event)));
        let held_overlap = |other: usize| {
            other.abs_diff(event) == 1 && (before[student][other].is_seated() || after[student][other].is_seated())
        };
        // Their turn came, or it did not; they leave the line with no seat only because of a clash.
        let may_follow_a_wait = is != Standing::Out || (0..TIMES.len()).any(held_overlap);
        let is_right = match act.map(|(action, answer)| (*action, answer.status(), answer)) {
            Some((Action::Cancel { .. } | Action::BeRemoved { .. } | Action::Leave, 200, _)) => is == Standing::Out,
            Some((Action::Join, 201, answer)) if answer.data()["status"] == "WAITING" => may_follow_a_wait,
            Some((Action::SignUp | Action::Join, 201, _)) => is.is_seated(),
            Some((Action::Leave, 404, _)) => is.position().is_none() && may_follow_a_wait,
            Some((Action::SignUp | Action::Join, 400, _)) | None if was.position().is_some() => may_follow_a_wait,
            // A join is refused if the student's turn came at once, at an event that now clashes.
            Some((Action::SignUp | Action::Join, 400, _)) | None => is == was,
            Some(_) => false,
        };
        assert!(is_right, "student {student} at event {event} was {was:?}, did {act:?}, and is {is:?}");
        match (was, is, act) {
            (_, _, Some((_, answer))) if answer.status() >= 400 => seen.insert(answer.code().into()),
            (_, _, Some((_, answer))) => seen.insert(answer.message().into()),
            (Standing::Waiting { .. }, Standing::Seated { .. }, None) => seen.insert("promoted".into()),
            (Standing::Waiting { .. }, Standing::Out, None) => seen.insert("passed over".into()),
            _ => false,
        };
    }
}

/// Nobody gets a seat, or a place further forward, past someone who was waiting before them and still is.
fn check_order(event: usize, (before, after): (&Standings, &Standings), acts: &Acts) {
    for patient in 0..STUDENTS {
        let Some((then, now)) = before[patient][event].position().zip(after[patient][event].position()) else {
            continue;
        };
        for other in (0..STUDENTS).filter(|other| *other != patient) {
            let (was, is) = (before[other][event], after[other][event]);
            let was_behind = !was.is_seated() && was.position().is_none_or(|position| position > then);
            let is_ahead = is.is_seated() || is.position().is_some_and(|position| position < now);
            assert!(
                !(was_behind && is_ahead),
                "{other} passed {patient} at event {event} by {:?}",
                acts.get(&(other, event))
            );
        }
    }
}

impl Campus {
    async fn new(seed: u64) -> Self {
        let app = TestApp::setup().seed(seed).start().await;
        let organizer = app.organizer().await;
        let mut events = Vec::new();
        for (start, end) in TIMES {
            events.push(app.event(&organizer, json!({ "startTime": start, "endTime": end, "capacity": 3 })).await);
        }
        let (reviewers, students) = (app.reviewers("YOUTH_UNION").await, app.students(STUDENTS).await);
        app.proxy().inject(Faults::all());
        Self { app, organizer, reviewers, students, events }
    }

    async fn play_round(&self, standings: &Standings, rng: &mut Rng, seen: &mut BTreeSet<String>) -> Acts {
        let mut planned = Vec::new();
        for (student, standings) in standings.iter().enumerate() {
            for (event, standing) in standings.iter().enumerate() {
                let action = match (*standing, rng.u8(..10)) {
                    (Standing::Out, 0..2) | (Standing::Waiting { .. }, 0) => Action::SignUp,
                    (Standing::Out, 2..5) => Action::Join,
                    (Standing::Waiting { .. }, 1) => Action::Leave,
                    (Standing::Seated { registration }, 0..3) => Action::Cancel { registration },
                    (Standing::Seated { registration }, 3) => Action::BeRemoved { registration },
                    _ => continue,
                };
                planned.push(((student, event), action));
            }
        }
        rng.shuffle(&mut planned);
        let resize = self.prepare_resize(self.events[rng.usize(..TIMES.len())], rng.u32(1..=7)).await;
        let acts = join_all(planned.iter().map(async |&(who, action)| (who, (action, self.act(who, action).await))));
        let resize = async {
            let Some(approval) = resize else { return };
            let answer = approval.await;
            assert!(answer.status() == 200 || answer.code() == "CAPACITY_BELOW_REGISTRATIONS", "{answer:?}");
            seen.extend((answer.status() == 200).then(|| "resized".to_owned()));
        };
        let team = self.change_hands(self.events[rng.usize(..TIMES.len())]);
        tokio::join!(acts, resize, team).0.into_iter().collect()
    }

    /// The last approval of a change of capacity, unless the request is refused outright.
    async fn prepare_resize(&self, event: Event, capacity: u32) -> Option<ems_tests::Request> {
        let update = ems_tests::Form::update(&json!({ "updatedCapacity": capacity, "updateReason": "Another room." }));
        let asked = self.organizer.post(format!("/api/updates/event/{event}")).form(update).await;
        if asked.status() == 400 {
            return None;
        }
        let path = format!("/api/updates/{}/approve", asked.expect(201).id("requestID"));
        for reviewer in &self.reviewers[..2] {
            reviewer.put(&path).await.expect(200);
        }
        Some(self.reviewers[2].put(&path))
    }

    async fn act(&self, (student, event): (usize, usize), action: Action) -> Answer {
        let (student, event) = (&self.students[student], self.events[event]);
        match action {
            Action::SignUp => student.sign_up(event).await,
            Action::Join => student.join_waitlist(event).await,
            Action::Leave => student.delete(format!("/api/waitlist/event/{event}")).await,
            Action::Cancel { registration } => student.delete(format!("/api/registrations/{registration}")).await,
            Action::BeRemoved { registration } => {
                self.reviewers[0].delete(format!("/api/registrations/{registration}")).await
            }
        }
    }

    /// Each of these rewrites the event with all its seats, as a change of capacity does.
    async fn change_hands(&self, event: Event) {
        let (team, helper) = (format!("/api/teams/event/{event}"), &self.students[0]);
        self.organizer.post(&team).json(json!({ "email": helper.email, "role": "DOOR" })).await.expect(201);
        self.organizer.delete(format!("{team}/{}", helper.id)).await.expect(200);
        for to in [&self.app.organizer().await, &self.organizer] {
            let hand_over = self.reviewers[0].put(format!("/api/admin/events/{event}/organizer"));
            hand_over.json(json!({ "userID": to.id })).await.expect(200);
        }
    }

    /// As each student sees them.
    async fn standings(&self) -> Standings {
        join_all(self.students.iter().map(async |student| {
            let seats = student.get("/api/registrations/me").await.expect(200).list();
            let waits = student.get("/api/waitlist/me").await.expect(200).list();
            let standing = |event: &Event| {
                let numbers = |rows: &[serde_json::Value], key: &str| -> Vec<u64> {
                    rows.iter().filter(|row| row["eventID"] == event.id).map(|row| row[key].as_u64().unwrap()).collect()
                };
                match (&numbers(&seats, "registrationID")[..], &numbers(&waits, "position")[..]) {
                    ([], []) => Standing::Out,
                    (&[registration], []) => Standing::Seated { registration },
                    ([], &[position]) => Standing::Waiting { position },
                    both => panic!("{} has more than one place at event {event}: {both:?}", student.email),
                }
            };
            self.events.iter().map(standing).collect()
        }))
        .await
    }

    async fn check_counts(&self, index: usize, standings: &Standings) {
        let (event, at_event) = (self.events[index], || standings.iter().map(|row| row[index]));
        let seated = self.students.iter().zip(at_event()).filter(|(_, standing)| standing.is_seated());
        let seated: BTreeSet<String> = seated.map(|(student, _)| student.email.clone()).collect();
        let mut positions: Vec<u64> = at_event().filter_map(Standing::position).collect();
        positions.sort_unstable();

        let shown = self.app.guest().get(format!("/api/events/{event}")).await.expect(200);
        let (capacity, taken) = (shown.id("capacity"), shown.id("currentRegistrations"));
        assert_eq!(self.app.roster(&self.organizer, event).await, seated);
        assert_eq!(taken, seated.len() as u64);
        assert_eq!(positions, Vec::from_iter(1..=shown.id("waitlistCount")));
        assert!(taken <= capacity, "oversold: {shown:?}");
        assert!(taken == capacity || positions.is_empty(), "a seat is empty while someone waits: {shown:?}");
    }
}
