//! Proposals, events and changes to them, described by the JSON that the API takes.

use std::{collections::BTreeSet, fmt};

use ems_shared::domain::{
    event::{Organizer, Plan},
    schedule::Slot,
};
use jiff::{Timestamp, civil::Date};
use serde_json::{Value, json};

use super::TestApp;
use crate::{Form, User, fixtures::merge};

/// An event as it was published. It displays as its id, so `format!("/api/events/{event}")` is its path.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub id: u64,
    pub start: Timestamp,
    pub end: Timestamp,
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(formatter)
    }
}

impl TestApp {
    /// A valid proposal with `changes` laid over it. Unchanged, it is the Youth Union's `Spring Chess Open` for 50
    /// people in the `Main Hall`, 7 days from today, 14:00 to 16:00. So two events overlap unless one is moved.
    pub fn proposal(&self, changes: Value) -> Value {
        let valid = json!({
            "title": "Spring Chess Open",
            "description": "Five rounds, all levels.",
            "proposedDate": self.date(7),
            "startTime": "14:00:00",
            "endTime": "16:00:00",
            "venue": "Main Hall",
            "capacity": 50,
            "organizationType": "YOUTH_UNION",
        });
        merge(valid, changes)
    }

    /// Submits a [`proposal`](Self::proposal) and returns its id.
    pub async fn propose(&self, organizer: &User, changes: Value) -> u64 {
        organizer
            .post("/api/proposals")
            .form(Form::proposal(&self.proposal(changes)))
            .await
            .expect(201)
            .id("proposalID")
    }

    /// Publishes a [`proposal`](Self::proposal) straight in the store, on any date, with no review, mail or audit.
    pub async fn event(&self, organizer: &User, changes: Value) -> Event {
        let plan = self.plan(&self.proposal(changes));
        let organizer = Organizer::from(&self.account(&organizer.email).await);
        let event = self.direct.store().publish_event(organizer, plan).await.expect("the event is published");
        Event { id: event.id.0, start: event.period().start, end: event.period().end }
    }

    /// Takes a [`proposal`](Self::proposal) through the API and three new [`reviewers`](Self::reviewers).
    pub async fn approved_event(&self, organizer: &User, changes: Value) -> Event {
        let managed = async || organizer.get("/api/events/managed").await.expect(200).column("eventID");
        let earlier = managed().await;
        let proposal = self.proposal(changes);
        let id = self.propose(organizer, proposal.clone()).await;
        for reviewer in self.reviewers(text(&proposal, "organizationType")).await {
            reviewer
                .put(format!("/api/admin/proposals/{id}/approve"))
                .json(json!({ "comment": null }))
                .await
                .expect(200);
        }
        let id = managed().await.into_iter().find(|id| !earlier.contains(id)).and_then(|id| id.as_u64());
        let period = self.plan(&proposal).slot.period;
        Event { id: id.expect("the last approval makes an event"), start: period.start, end: period.end }
    }

    /// Asks for a change such as `{"updatedCapacity": 6}`, with a reason unless it has one, and returns its id.
    pub async fn request_change(&self, organizer: &User, event: Event, update: Value) -> u64 {
        let update = merge(json!({ "updateReason": "Plans have changed." }), update);
        organizer
            .post(format!("/api/updates/event/{event}"))
            .form(Form::update(&update))
            .await
            .expect(201)
            .id("requestID")
    }

    /// Asks for a change and has three new reviewers approve it, with `notify`. The worker has not run yet.
    pub async fn change_event(&self, organizer: &User, event: Event, update: Value) {
        let organization = self.guest.get(format!("/api/events/{event}")).await.expect(200).string("organizationType");
        let id = self.request_change(organizer, event, update).await;
        for reviewer in self.reviewers(&organization).await {
            reviewer.put(format!("/api/updates/{id}/approve?notify=true")).await.expect(200);
        }
    }

    /// The event's `currentRegistrations`.
    pub async fn seats_taken(&self, event: Event) -> usize {
        self.guest.get(format!("/api/events/{event}")).await.expect(200).id("currentRegistrations") as usize
    }

    /// The addresses of the event's participants, none of whom may be listed twice.
    pub async fn roster(&self, organizer: &User, event: Event) -> BTreeSet<String> {
        let rows = organizer.get(format!("/api/registrations/event/{event}/participants")).await.expect(200).list();
        let addresses: BTreeSet<String> = rows.iter().map(|row| text(row, "email").to_owned()).collect();
        assert_eq!(addresses.len(), rows.len(), "someone has two seats");
        addresses
    }

    fn plan(&self, proposal: &Value) -> Plan {
        let date: Date = text(proposal, "proposedDate").parse().expect("a date");
        let end_date: Date = proposal["endDate"].as_str().map_or(date, |day| day.parse().expect("a date"));
        let [start, end] = ["startTime", "endTime"].map(|key| text(proposal, key).parse().expect("a time"));
        Plan {
            title: text(proposal, "title").to_owned(),
            description: proposal["description"].as_str().map(str::to_owned),
            slot: Slot::between(date.to_datetime(start), end_date.to_datetime(end), self.clock.zone())
                .expect("a valid time slot"),
            venue: text(proposal, "venue").to_owned(),
            capacity: serde_json::from_value(proposal["capacity"].clone()).expect("a capacity"),
            organization_type: serde_json::from_value(proposal["organizationType"].clone()).expect("an organization"),
        }
    }
}

fn text<'a>(proposal: &'a Value, key: &str) -> &'a str {
    proposal[key].as_str().unwrap_or_else(|| panic!("{key} is not a string in {proposal}"))
}

impl User {
    /// The request for a seat.
    pub fn sign_up(&self, event: Event) -> crate::Request {
        self.post(format!("/api/registrations/event/{event}"))
    }

    /// The request for a place in line.
    pub fn join_waitlist(&self, event: Event) -> crate::Request {
        self.post(format!("/api/waitlist/event/{event}"))
    }

    /// The id of this student's registration for the event.
    pub async fn registration(&self, event: Event) -> u64 {
        let registrations = self.get("/api/registrations/me").await.expect(200).list();
        let registration = registrations.iter().find(|registration| registration["eventID"] == event.id);
        registration.and_then(|it| it["registrationID"].as_u64()).expect("the student is registered for the event")
    }

    /// Sends a file straight to S3 as a browser does, and returns its `uploadID`.
    pub async fn upload(&self, name: &str, content_type: &str, content: impl Into<Vec<u8>>) -> String {
        let content = content.into();
        let description = json!({ "name": name, "size": content.len(), "contentType": content_type });
        let signed = self.post("/api/uploads").json(description).await.expect(201);
        self.put(signed.string("url")).body(content_type, content).await.expect(200);
        signed.string("uploadID")
    }
}
