//! Tickets, the door, and the transcript that follows.

use ems_tests::fixtures::photos;
use ems_tests::{Event, Faults, Request, TestApp, User, at_once, count, days, hours, minutes};
use serde_json::{Value, json};

async fn ticket(student: &User, event: Event) -> ems_tests::Answer {
    student.sign_up(event).await.expect(201);
    student.get(format!("/api/registrations/{}/ticket", student.registration(event).await)).await.expect(200)
}

fn check_in(organizer: &User, event: Event, arrival: Value) -> Request {
    organizer.post(format!("/api/checkins/event/{event}")).json(arrival)
}

/// Draws the SVG's dark squares, each of which is written `M{x} {y}h{side}...`, and reads the picture.
fn scan(svg: &str) -> String {
    let attribute = |name: &str| svg.rsplit(&format!(" {name}=\"")).next().unwrap().split('"').next().unwrap();
    let size: usize = attribute("width").parse().unwrap();
    let mut picture = vec![vec![255; size]; size];
    for square in attribute("d").split('M').skip(1) {
        let numbers: Vec<usize> = square.split([' ', 'h', 'v']).take(3).map(|it| it.parse().unwrap()).collect();
        let [x, y, side] = numbers[..] else { panic!("{square}") };
        picture[y..y + side].iter_mut().for_each(|row| row[x..x + side].fill(0));
    }
    rqrr::PreparedImage::prepare_from_greyscale(size, size, |x, y| picture[y][x]).detect_grids()[0].decode().unwrap().1
}

#[tokio::test]
async fn a_scanned_ticket_admits_once_on_the_events_day_though_two_doors_scan_at_once() {
    let app = TestApp::with(&[("TIME_ZONE", "Asia/Ho_Chi_Minh")]).await;
    let (organizer, student) = (app.organizer().await, app.student().await);
    let event = app.event(&organizer, json!({})).await;
    let ticket = ticket(&student, event).await;
    let code = scan(&ticket.string("qrSvg"));
    assert_eq!(code, ticket.string("code"));
    let (door, midnight) = (check_in(&organizer, event, json!({ "code": code })), event.start - hours(14));

    for closed in [midnight - minutes(1), midnight + days(1)] {
        app.set(closed);
        assert_eq!(door.clone().await.expect(400).code(), "CHECK_IN_CLOSED");
    }
    app.set(midnight);
    app.proxy().inject(Faults::all());
    let answers = at_once(vec![door.clone(); 4]).await;
    assert_eq!((count(&answers, 201), count(&answers, 400)), (1, 3));
    app.advance(hours(23));
    door.await.expect_message(400, "Already checked in at 2027-03-08T00:00:00.");
}

#[tokio::test]
async fn a_guessed_a_cancelled_and_another_events_ticket_are_refused_and_nobody_reads_anothers() {
    let app = TestApp::new().await;
    let (organizer, student, quitter) = (app.organizer().await, app.student().await, app.student().await);
    let (event, other) = (app.event(&organizer, json!({})).await, app.event(&organizer, json!({})).await);
    let (code, cancelled) =
        (ticket(&student, event).await.string("code"), ticket(&quitter, event).await.string("code"));
    let id = student.registration(event).await;
    quitter.get(format!("/api/registrations/{id}/ticket")).await.expect(403);
    quitter.delete(format!("/api/registrations/{}", quitter.registration(event).await)).await.expect(200);

    app.set(event.start);
    for guess in [format!("{id}-{}", "0".repeat(32)), id.to_string(), cancelled] {
        check_in(&organizer, event, json!({ "code": guess })).await.expect_message(404, "This ticket is not valid.");
    }
    check_in(&organizer, other, json!({ "code": code })).await.expect_message(400, "This ticket is for another event.");
    check_in(&organizer, event, json!({ "studentID": "S9" })).await.expect_message(404, "No student has the ID S9");
    check_in(&organizer, event, json!({})).await.expect_message(400, "Send either code or studentID");
    check_in(&organizer, event, json!({ "code": format!(" {}\n", code.to_lowercase()) })).await.expect(201);
}

#[tokio::test]
async fn the_roster_opens_in_excel_with_names_as_typed_and_check_in_times() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({})).await;
    for (first, last, number) in [("=1+1", "X", "0012"), ("Zoë", "Y", "S2"), ("Doe,", "Jr.", "")] {
        let details = json!({ "firstName": first, "lastName": last, "studentID": number, "email": format!("{number}a@u.example") });
        app.register(details).await.sign_up(event).await.expect(201);
    }
    app.set(event.start);
    check_in(&organizer, event, json!({ "studentID": "s2" })).await.expect(201);

    let roster = organizer.get(format!("/api/registrations/event/{event}/participants.csv")).await.expect(200);
    let expected = "\u{feff}Name,Email,Student ID,Registered at,Checked in at\r\n\
        \"\t=1+1 X\",0012a@u.example,\"\t0012\",2027-03-01 09:00:00,\r\n\
        Zoë Y,s2a@u.example,S2,2027-03-01 09:00:00,2027-03-08 14:00:00\r\n\
        \"Doe, Jr.\",a@u.example,,2027-03-01 09:00:00,\r\n";
    assert_eq!(roster.text(), expected);
}

#[tokio::test]
async fn check_ins_walk_ins_included_become_the_reports_attendance_and_the_students_transcripts() {
    let app = TestApp::new().await;
    let (organizer, [came, walked_in, absent]) =
        (app.organizer().await, [app.student().await, app.student().await, app.student().await]);
    let event = app.event(&organizer, json!({ "endTime": "15:30" })).await;
    at_once([came.sign_up(event), absent.sign_up(event)]).await;
    app.set(event.start);
    for (student, kind) in [(&came, "REGISTERED"), (&walked_in, "WALK_IN")] {
        let admitted = check_in(&organizer, event, json!({ "studentID": student.student_id })).await.expect(201);
        assert_eq!([admitted.string("name"), admitted.string("attendanceType")], [&student.name(), kind]);
    }
    assert_eq!(came.get("/api/transcript").await.data()["totalHours"], 0.0);

    app.set(event.end);
    let report = organizer.post(format!("/api/reports/{event}/submit")).form(photos(5)).await.expect(200);
    assert_eq!([report.id("attendeeCountTotal"), report.id("certEligibleCount")], [2, 2]);
    assert_eq!(report.data()["walkInAttendees"][0]["fullName"], walked_in.name());
    let line = json!({ "eventID": event.id, "title": "Spring Chess Open", "eventDate": "2027-03-08", "organizerName": "Club 1", "hours": 1.5, "earnedAs": null });
    for (student, events) in [(&came, json!([line])), (&walked_in, json!([line])), (&absent, json!([]))] {
        assert_eq!(student.get("/api/transcript").await.data()["events"], events);
    }
}

#[tokio::test]
async fn an_approved_sheet_credits_everyone_on_it_once() {
    let app = TestApp::new().await;
    let (organizer, students) = (app.organizer().await, app.students(95).await);
    let event = app.event(&organizer, json!({})).await;
    app.set(event.end);
    check_in(&organizer, event, json!({ "studentID": students[0].student_id })).await.expect(201);
    let rows = students.iter().map(|student| format!("{},{}\n", student.student_id.as_ref().unwrap(), student.name()));
    let form =
        photos(5).file("attendanceExcel", "a.csv", "text/csv", format!("MSSV,Name\n{}", String::from_iter(rows)));
    organizer.post(format!("/api/reports/{event}/submit")).form(form).await.expect(200);
    app.admin("YOUTH_UNION").await.post(format!("/api/reports/{event}/approve")).await.expect(200);
    app.run_worker().await;

    for transcript in at_once(students.iter().map(|student| student.get("/api/transcript"))).await {
        assert_eq!(transcript.data()["totalHours"], 2.0);
    }
}

#[tokio::test]
async fn the_verification_link_stays_the_same_and_gives_json_to_a_program_and_a_safe_page_to_a_browser() {
    let app = TestApp::new().await;
    let (organizer, student) =
        (app.organizer().await, app.register(json!({ "lastName": "<script>", "studentID": "<i>" })).await);
    let event = app.event(&organizer, json!({ "title": "<img src=x> & {rows}" })).await;
    let link = student.get("/api/transcript").await.string("verificationUrl");
    app.set(event.end);
    check_in(&organizer, event, json!({ "studentID": "<i>" })).await.expect(201);

    assert_eq!(app.guest().get(&link).await.expect(200).data(), student.get("/api/transcript").await.data());
    let page = app.guest().get(&link).header("accept", "text/html,*/*").await.expect(200);
    assert_eq!(page.header("content-type"), Some("text/html; charset=utf-8"));
    assert!(page.text().contains("Jane &lt;script&gt;") && page.text().contains("&lt;img src=x&gt; &amp; {rows}"));
    assert!(!["<script", "<img", "<i>", &student.email].iter().any(|markup| page.text().contains(markup)));
    app.guest().get(format!("{link}0")).await.expect(404);
}
