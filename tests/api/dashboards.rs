//! Each role's dashboard, on one small campus.

use ems_tests::fixtures::photos;
use ems_tests::{TestApp, User, days};
use serde_json::{Map, Value, json};

/// The keys that are not null, with each event or proposal reduced to its title and each activity to its action.
async fn figures(user: &User, version: &str, keys: usize) -> Value {
    fn brief(value: &Value) -> Value {
        match value {
            Value::Array(rows) => rows.iter().map(brief).collect(),
            row => row.get("title").or(row.get("action")).unwrap_or(row).clone(),
        }
    }
    let data = user.get(format!("/api/dashboard/{version}")).await.expect_message(200, "Stats fetched").data();
    let data = data.as_object().unwrap();
    assert_eq!(data.len(), keys);
    data.iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(key, value)| (key.clone(), brief(value)))
        .collect::<Map<_, _>>()
        .into()
}

/// Version 2 has every key of version 1.
async fn assert_dashboards(user: &User, v1: Value, v2: Value) {
    assert_eq!(figures(user, "stats", 11).await, v1);
    assert_eq!(figures(user, "stats-v2", 21).await, ems_tests::fixtures::merge(v1, v2));
}

#[tokio::test]
async fn each_role_gets_its_own_figures_and_nulls_for_the_rest() {
    let app = TestApp::new().await;
    let (organizer, student, admin) = (app.organizer().await, app.student().await, app.admin("YOUTH_UNION").await);
    let publish = |title, day, capacity| {
        app.event(&organizer, json!({ "title": title, "proposedDate": app.date(day), "capacity": capacity }))
    };
    let past = publish("Past", 3, 50).await;
    let (cancelled, empty) = (publish("Cancelled", 33, 50).await, publish("Empty", 34, 50).await);
    let (full, _far) = (publish("Full", 40, 1).await, publish("Far", 60, 50).await);
    student.sign_up(past).await.expect(201);
    let rejected = app.propose(&organizer, json!({ "title": "Rejected" })).await;
    admin
        .put(format!("/api/admin/proposals/{rejected}/reject"))
        .json(json!({ "rejectionReason": "No." }))
        .await
        .expect(200);

    app.advance(days(28));
    app.propose(&organizer, json!({ "title": "Pending" })).await;
    app.propose(&app.organizer().await, json!({ "organizationType": "STUDENT_ASSOCIATION" })).await;
    organizer.post(format!("/api/reports/{past}/submit")).form(photos(5)).await.expect(200);
    student.sign_up(cancelled).await.expect(201);
    app.change_event(&organizer, cancelled, json!({ "updatedStatus": "CANCELLED" })).await;
    app.request_change(&organizer, empty, json!({ "updatedVenue": "Gym" })).await;

    // The first of April.
    app.advance(days(3));
    student.sign_up(full).await.expect(201);
    let undecided = app.student().await;
    undecided.sign_up(empty).await.expect(201);
    undecided.delete(format!("/api/registrations/{}", undecided.registration(empty).await)).await.expect(200);

    let v1 = json!({ "myTotalRegistrations": 3, "activeEvents": ["Past", "Cancelled", "Full"] });
    let v2 =
        json!({ "nextEvent": "Full", "upcomingEventsCount": 1, "pastEventsCount": 2, "thisMonthRegistrations": 1 });
    assert_dashboards(&student, v1, v2).await;

    let v1 = json!({
        "myActiveEvents": 5, "activeEvents": ["Empty", "Full", "Far", "Past"], "totalRegistrationsForMyEvents": 3,
        "myProposalStats": { "APPROVED": 0, "PENDING": 1, "REJECTED": 1 }, "myProposals": ["Rejected", "Pending"],
    });
    let v2 = json!({
        "myActiveEvents": 3, "activeEvents": ["Empty", "Full", "Far"], "totalParticipantsAllTime": 3,
        "eventsNeedingAttention": ["Empty", "Full"], "oldestPendingProposalDays": 3,
    });
    assert_dashboards(&organizer, v1, v2).await;

    let campus = |proposals, updates| {
        json!({
            "totalStudents": 2, "totalOrganizers": 2, "pendingProposalsCount": proposals, "pendingUpdatesCount": updates,
            "activeEventsCount": 3, "activeEvents": ["Empty", "Full", "Far", "Past"],
        })
    };
    let more = |reports, activity: &[&str]| json!({ "pendingReportsCount": reports, "weeklyRegistrationCount": 2, "recentActivity": activity });
    assert_dashboards(&admin, campus(1, 1), more(1, &[])).await;
    assert_dashboards(&app.admin("FACULTY").await, campus(0, 0), more(0, &[])).await;
    let activity = [
        "EVENT_UPDATE_APPROVED",
        "EVENT_UPDATE_APPROVED_L2",
        "EVENT_UPDATE_APPROVED_L1",
        "REPORT_SUBMITTED",
        "PROPOSAL_REJECTED_L1",
    ];
    let root = app.super_admin().await;
    assert_dashboards(&root, campus(2, 1), more(0, &activity)).await;

    let expected = json!({
        "actorName": organizer.email, "actorRole": "ORGANIZER", "action": "REPORT_SUBMITTED",
        "targetName": "PostEventReport", "timestamp": "2027-03-29T09:00:00", "navigationUrl": "/dashboard",
    });
    assert_eq!(root.get("/api/dashboard/stats-v2").await.data()["recentActivity"][3], expected);
}
