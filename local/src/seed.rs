//! A generated campus of any size.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use ems_shared::auth::Password;
use ems_shared::domain::account::{Account, Email, NewAccount, PasswordHash, Profile, StudentNumber};
use ems_shared::domain::event::{Organizer, Plan};
use ems_shared::domain::review::OrganizationType;
use ems_shared::domain::schedule::Slot;
use ems_shared::{App, Error};
use futures::{StreamExt, TryStreamExt, stream, try_join};
use jiff::civil::time;
use jiff::{ToSpan, ZonedDateTime};

/// As many as the store has lanes for its account counters. More would only collide on a deployed table.
const ACCOUNTS_AT_ONCE: usize = 8;
const MAJORS: [&str; 4] = ["Computer Science", "Biology", "Economics", "Architecture"];
const VENUES: [&str; 5] = ["Auditorium", "Sports Hall", "Main Square", "Lecture Hall 1", "Student Lounge"];
const TOPICS: [&str; 7] =
    ["Career fair", "Coding workshop", "Charity run", "Film night", "Debate", "Choir concert", "Science talk"];

/// How many of each there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Campus {
    pub students: u32,
    pub organizers: u32,
    pub events: u32,
}

impl Campus {
    /// How often [`seed`] reports progress.
    pub fn size(self) -> u64 {
        u64::from(self.students) + u64::from(self.organizers) + u64::from(self.events)
    }
}

/// Makes whatever of `campus` is missing, and returns how much that was.
///
/// The accounts are `student{n}@university.example` and `organizer{n}@university.example` from n = 1. In an empty
/// store the nth event gets the id n. `progress` is called once for each account and event.
pub async fn seed(app: &App, campus: Campus, password: &str, progress: impl Fn() + Sync) -> Result<Campus> {
    ensure!(campus.events == 0 || campus.organizers > 0, "events need at least one organizer");
    let password = Password::new(Some(password), app.settings().password_min_length)?;
    let seeder = Seeder { app, hash: app.passwords().hash(&password).await?, progress: &progress };
    let organizers = seeder.accounts("organizer", campus.organizers, organizer).await?;
    let (students, events) = try_join!(seeder.accounts("student", campus.students, student), seeder.events(campus))?;
    // So that the worker finds nothing to write when the store is first served.
    app.store().upkeep().await?;
    Ok(Campus { students, organizers, events })
}

struct Seeder<'a> {
    app: &'a App,
    /// One for all: a hash for each would take most of the time.
    hash: PasswordHash,
    progress: &'a (dyn Fn() + Sync),
}

impl Seeder<'_> {
    async fn accounts(&self, kind: &str, count: u32, profile: fn(u32) -> Result<Profile>) -> Result<u32> {
        let made = stream::iter(1..=count).map(|n| async move { self.account(kind, n, profile(n)?).await });
        made.buffer_unordered(ACCOUNTS_AT_ONCE).try_fold(0, async |sum, is_new| Ok(sum + u32::from(is_new))).await
    }

    /// Says whether the account is new.
    async fn account(&self, kind: &str, n: u32, profile: Profile) -> Result<bool> {
        let account = NewAccount {
            email: email(kind, n)?,
            first_name: kind[..1].to_uppercase() + &kind[1..],
            last_name: n.to_string(),
            phone_number: None,
            password_hash: self.hash.clone(),
            profile,
        };
        let is_new = match self.app.store().create_account(account, None).await {
            Ok(_) => true,
            Err(Error::Refused { code: "EMAIL_IN_USE", .. }) => false,
            Err(error) => return Err(anyhow::Error::new(error).context(format!("cannot make {kind} {n}"))),
        };
        (self.progress)();
        Ok(is_new)
    }

    /// One after another: each writes the catalogue's head, and the ids come out in order.
    async fn events(&self, campus: Campus) -> Result<u32> {
        let (store, now) = (self.app.store(), self.app.clock().zoned_now());
        let published: HashSet<String> = store.catalogue().await?.iter().map(|event| event.title.clone()).collect();
        let mut hosts: Vec<Account> = Vec::new();
        for n in 1..=campus.organizers.min(campus.events) {
            hosts.extend(store.account(&email("organizer", n)?).await?);
        }
        let mut made = 0;
        for (n, host) in (1..=campus.events).zip(hosts.iter().cycle()) {
            let plan = plan(n, &now)?;
            if !published.contains(&plan.title) {
                store.publish_event(Organizer::from(host), plan).await?;
                made += 1;
            }
            (self.progress)();
        }
        Ok(made)
    }
}

fn email(kind: &str, n: u32) -> Result<Email> {
    Ok(Email::parse(&format!("{kind}{n}@university.example"))?)
}

fn student(n: u32) -> Result<Profile> {
    let student_id = StudentNumber::parse(Some(&format!("G{n:07}")))?;
    Ok(Profile::Student { student_id, major: Some(pick(&MAJORS, n).into()), year_of_study: Some(n % 4 + 1) })
}

fn organizer(n: u32) -> Result<Profile> {
    Ok(Profile::Organizer { organization_name: Some(format!("Club {n}")), department_affiliation: None })
}

/// Events go round 90 days, from five days ahead, and then round the hours: the first 360 never overlap.
fn plan(n: u32, now: &ZonedDateTime) -> Result<Plan> {
    let index = n - 1;
    let date = now.date().checked_add(i64::from(5 + index % 90).days())?;
    let hour = pick(&[9, 11, 14, 16], index / 90);
    let topic = pick(&TOPICS, index);
    Ok(Plan {
        title: format!("{topic} no. {n}"),
        description: Some(format!("{topic}, free and open to all students.")),
        slot: Slot::new(date, time(hour, 0, 0, 0), time(hour + 2, 0, 0, 0), now.time_zone())?,
        venue: pick(&VENUES, index).into(),
        capacity: match index % 100 {
            0..20 => 10,
            20..50 => 50,
            50..80 => 100,
            _ => 500,
        },
        organization_type: pick(&[OrganizationType::YouthUnion, OrganizationType::StudentAssociation], index),
    })
}

fn pick<T: Copy>(choices: &[T], n: u32) -> T {
    choices[n as usize % choices.len()]
}
