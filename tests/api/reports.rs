//! Post-event reports. How sheets are read is in `sheets`.

use ems_tests::fixtures::{merge, padded, pdf, photos, png};
use ems_tests::{Answer, Event, Faults, Form, Request, TestApp, User, at_once, count, days, seconds};
use serde_json::{Value, json};

/// An event that has just ended.
struct Ended {
    app: TestApp,
    organizer: User,
    admin: User,
    event: Event,
    /// The first had a seat, and the second has only an account.
    students: Vec<User>,
}

impl Ended {
    async fn new(organization: &str) -> Self {
        let app = TestApp::new().await;
        let (organizer, admin, students) =
            (app.organizer().await, app.admin(organization).await, vec![app.student().await, app.student().await]);
        let event = app.event(&organizer, json!({ "title": "Hội thảo 1", "organizationType": organization })).await;
        students[0].sign_up(event).await.expect(201);
        app.set(event.end);
        Self { app, organizer, admin, event, students }
    }

    fn path(&self, rest: &str) -> String {
        format!("/api/reports/{}{rest}", self.event)
    }

    fn send(&self, action: &str, form: Form) -> Request {
        self.organizer.post(self.path(action)).form(form)
    }

    async fn reject(&self, reason: &str) -> Answer {
        self.admin.post(self.path("/reject")).query("reason", reason).await
    }

    async fn shown(&self) -> Value {
        self.organizer.get(self.path("")).await.expect_message(200, "Report retrieved successfully").data()
    }
}

fn with_sheet(form: Form, content: impl AsRef<[u8]>) -> Form {
    form.file("attendanceExcel", "list.xlsx", "application/octet-stream", content)
}

#[tokio::test]
async fn a_report_starts_blank_and_then_holds_what_was_sent() {
    let ended = Ended::new("YOUTH_UNION").await;
    let blank = json!({
        "reportID": 1, "eventID": 1, "eventTitle": "Hội thảo 1", "eventType": "YOUTH_UNION", "affiliatedOrg": "Club 1",
        "submitterEmail": null, "submitterName": null, "submitterRole": null, "organizerCount": null,
        "attendeeCount": null, "walkInCount": null, "iuyouthArticleURL": null, "socialMediaURL": null, "driveLink": null,
        "attendanceAccount": null, "totalBudget": null, "feedbackFileID": null, "feedbackCount": null, "status": "NOT_SUBMITTED",
        "submittedAt": null, "deadlineAt": "2027-03-22T16:00:00", "isLate": false, "approvedAt": null,
        "approvedBy": null, "rejectionReason": null, "previousRejectionReason": null, "certExportLocked": false,
        "certTemplateFileID": null, "createdAt": "2027-03-08T16:00:00", "updatedAt": null, "photos": [],
        "walkInAttendees": [], "attendeeCountTotal": 0, "certEligibleCount": 0,
    });
    assert_eq!(ended.shown().await, blank);
    let listed = ended.admin.get("/api/reports").await.expect_message(200, "Reports retrieved successfully");
    assert_eq!(listed.data(), json!([blank]));

    let sheet = "MSSV,Họ và tên,Khoa/Bộ môn,Nhận GCN\nS000003,An,Law,Y\nS000004,Bình,Art,N\n007,Chi,,x\n";
    let form =
        with_sheet(photos(5), sheet).text("submitterName", "Lan").text("attendeeCount", " 3 ").text("walkInCount", "");
    let form = form.text("totalBudget", "1,500,000.505").text("driveLink", "https://drive.example/x");
    let form = form.file("feedbackFile", "feedback.pdf", "application/pdf", pdf());
    let shown = ended.send("/submit", form).await.expect_message(200, "Report submitted successfully").data();

    let walk_in = |record, id, name, class: Option<&str>| json!({ "recordID": 1_000_000 + record, "studentID": id, "fullName": name, "className": class, "attendanceType": "WALK_IN" });
    let sent = json!({
        "submitterEmail": ended.organizer.email, "submitterName": "Lan", "attendeeCount": 3, "totalBudget": 1_500_000.51,
        "driveLink": "https://drive.example/x", "status": "SUBMITTED", "submittedAt": "2027-03-08T16:00:00",
        "updatedAt": "2027-03-08T16:00:00", "attendeeCountTotal": 3, "certEligibleCount": 2,
        "walkInAttendees": [walk_in(2, "S000004", "Bình", Some("Art")), walk_in(3, "007", "Chi", None)],
        "photos": shown["photos"], "feedbackFileID": shown["feedbackFileID"],
        "attendanceAccount": shown["attendanceAccount"],
    });
    assert_eq!(shown, merge(blank, sent));
    let (last, feedback) = (&shown["photos"][4], shown["feedbackFileID"].as_str().unwrap());
    assert_eq!(json!([last["label"], last["orderIndex"]]), json!(["Photo 5", 4]));
    let photo = last["fileID"].as_str().unwrap();
    assert!(photo.starts_with("uploads/reports/1/photos/") && photo.ends_with("_EVT1_H_i_th_o_1_05.png"), "{photo}");
    assert_eq!(ended.admin.get(format!("/api/{feedback}")).await.expect(200).bytes(), pdf());
    assert_eq!(ended.admin.get("/api/reports/detail/1").await.expect_message(200, "Report retrieved").data(), shown);
}

#[tokio::test]
async fn a_refused_submission_names_its_cause_and_leaves_nothing_behind() {
    let ended = Ended::new("STUDENT_ASSOCIATION").await;
    let counted = || photos(10).text("attendeeCount", 5);
    let valid = || counted().text("feedbackCount", 3);
    let too_few = |got| format!("Feedback count insufficient. Required: at least 3 (50% of 5 attendees), got {got}");
    for (form, cause) in [
        (photos(9), "Photo count validation failed. STUDENT_ASSOCIATION requires exactly 10 photos, but got 9"),
        (photos(9).file("photos", "a.png", "image/png", "<svg/>"), "a.png is not a JPEG"),
        (counted().text("feedbackCount", 2), &too_few(2)),
        (counted().text("feedbackCount", 0), &too_few(0)),
        (photos(10).text("feedbackCount", 3), "attendeeCount is required"),
        (valid().text("walkInCount", -1), "walkInCount must be at least 0"),
        (valid().text("organizerCount", "many"), "organizerCount must be a whole number"),
        (valid().text("totalBudget", "1,500"), "totalBudget is ambiguous"),
        (valid().text("submitterName", "x".repeat(256)), "submitterName must be at most 255"),
        (valid().text("driveLink", "JavaScript:alert(1)"), "driveLink must be a web address"),
        (valid().file("feedbackFile", "f.pdf", "application/pdf", "<html>"), "f.pdf is not a PDF"),
        (with_sheet(valid(), "MSSV,Họ tên\n1,An\n2,\n"), "Failed to parse attendance Excel: row 3"),
        (with_sheet(valid(), pdf()), "Failed to parse attendance Excel"),
    ] {
        ended.send("/submit", form).await.expect_mention(400, cause);
    }
    assert_eq!((ended.shown().await["status"].as_str(), ended.app.files("").await.len()), (Some("NOT_SUBMITTED"), 0));
    ended.send("/submit", valid()).await.expect(200);
    ended.send("/submit", valid()).await.expect_message(400, "Report has already been submitted");
}

#[tokio::test]
async fn a_sheet_in_each_format_gives_the_same_report() {
    let semicolons = "\u{feff}Danh sách;;\r\n Student ID ; Full name ;Certificate\r\n;;\r\n0012345;Nguyễn Văn An;Y\r\n\
        20260002;Trần Thị Bình;N\r\nITITIU21003;Zoë Doe, Jr.;Y\r\n";
    let utf16: Vec<u8> = semicolons.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let ended = Ended::new("YOUTH_UNION").await;
    ended.send("/submit", photos(5)).await.expect(200);
    let (xlsx, xls) =
        (include_bytes!("../fixtures/sheets/titled.xlsx"), include_bytes!("../fixtures/sheets/titled.xls"));
    for file in [xlsx, &xls[..], semicolons.as_bytes(), &utf16] {
        ended.reject("Again.").await.expect(200);
        let shown = ended.send("/resubmit", with_sheet(Form::new(), file)).await.expect(200).data();
        let rows =
            shown["walkInAttendees"].as_array().unwrap().iter().map(|row| json!([row["studentID"], row["fullName"]]));
        let expected =
            json!([["0012345", "Nguyễn Văn An"], ["20260002", "Trần Thị Bình"], ["ITITIU21003", "Zoë Doe, Jr."]]);
        assert_eq!((rows.collect(), shown["certEligibleCount"].as_u64()), (expected, Some(2)));
    }
    let blank = ended.organizer.get("/api/reports/templates/youth_union").await.expect(200);
    ended.reject("Again.").await.expect(200);
    ended.send("/resubmit", with_sheet(Form::new(), blank.bytes())).await.expect_mention(400, "has no students");
}

#[tokio::test]
async fn resubmitting_keeps_what_is_left_out_replaces_what_is_sent_and_may_be_late() {
    let ended = Ended::new("YOUTH_UNION").await;
    let form = with_sheet(photos(5), "MSSV,Họ và tên\n1,An\n").text("submitterName", "Lan").text("organizerCount", 4);
    let first = ended.send("/submit", form).await.expect(200).data();
    ended.send("/resubmit", photos(5)).await.expect_message(400, "Report can only be resubmitted after rejection");
    ended.reject(" ").await.expect_message(400, "Rejection reason is required");
    ended.reject("Blurred.").await.expect_message(200, "Report rejected");
    ended.send("/resubmit", photos(4)).await.expect_mention(400, "exactly 5 photos");
    ended.send("/resubmit", with_sheet(photos(5), "nothing")).await.expect(400);

    ended.app.advance(days(14));
    let shown = ended.send("/resubmit", Form::new().text("organizerCount", 6)).await;
    let shown = shown.expect_message(200, "Report resubmitted successfully").data();
    let now = "2027-03-22T16:00:00";
    let changes =
        json!({ "organizerCount": 6, "previousRejectionReason": "Blurred.", "submittedAt": now, "updatedAt": now });
    assert_eq!(shown, merge(first.clone(), changes));

    ended.reject("Still blurred.").await.expect(200);
    ended.app.advance(seconds(1));
    let shown = ended.send("/resubmit", photos(5)).await.expect(200).data();
    assert_eq!(json!([shown["status"], shown["isLate"]]), json!(["LATE_SUBMITTED", true]));
    assert_eq!(ended.admin.get("/api/reports?status=LATE_SUBMITTED").await.list().len(), 1);
    assert_eq!(ended.admin.get("/api/reports?status=SUBMITTED").await.list().len(), 0);
    ended.admin.get("/api/reports?status=LOST").await.expect_mention(400, "status must be one of");

    ended.app.run_worker().await;
    let kept = ended.app.files("").await;
    assert!(kept.len() == 5 && !kept.iter().any(|path| first["photos"][0]["fileID"] == **path));
}

#[tokio::test]
async fn of_simultaneous_submissions_or_decisions_one_counts_and_the_losers_photos_go() {
    let ended = Ended::new("YOUTH_UNION").await;
    ended.app.proxy().inject(Faults::all());
    let answers = at_once(vec![ended.send("/submit", photos(5)); 4]).await;
    assert_eq!((count(&answers, 200), count(&answers, 400)), (1, 3));
    let decisions = ["/approve", "/reject?reason=No", "/approve"].map(|action| ended.admin.post(ended.path(action)));
    let answers = at_once(decisions).await;
    assert_eq!((count(&answers, 200), count(&answers, 400)), (1, 2));

    ended.app.advance(days(1));
    ended.app.run_worker().await;
    assert_eq!(ended.app.files("").await.len(), 5);
}

#[tokio::test]
async fn ten_phone_photos_go_through_direct_upload() {
    let ended = Ended::new("STUDENT_ASSOCIATION").await;
    let photo = |number: usize| padded(b"\xff\xd8\xff\xe1".to_vec(), 4_500_000 + number);
    let mut form = Form::new().text("attendeeCount", 2).text("feedbackCount", 1);
    for number in 1..=10 {
        form = form
            .text("uploadIDs", ended.organizer.upload(&format!("IMG_{number}.JPG"), "image/jpeg", photo(number)).await);
    }
    let shown = ended.send("/submit", form).await.expect(200).data();

    let last = shown["photos"][9]["fileID"].as_str().unwrap();
    assert!(last.ends_with("_10.jpg") && shown["photos"][0]["fileID"].as_str().unwrap().ends_with("_1_1.jpg"));
    assert!(ended.admin.download(format!("/api/{last}")).await.expect(200).bytes() == photo(10));
}

#[tokio::test]
async fn approval_opens_the_certificate_list_and_then_the_template_that_an_admin_uploads() {
    let ended = Ended::new("YOUTH_UNION").await;
    let (organizer, admin) = (&ended.organizer, &ended.admin);
    let upload = || {
        admin.post(ended.path("/upload-cert-template")).form(Form::new().file(
            "certTemplate",
            "c.png",
            "image/png",
            png(),
        ))
    };
    let download = || organizer.get(ended.path("/download-cert-template"));
    admin.post(ended.path("/approve")).await.expect_message(400, "Report cannot be approved in its current status");
    let sheet = format!(
        "MSSV,Name,Role,GCN\n{},Zoë,Host,Y\n0042,\"Doe, Jr.\",=1+1,Y\n9,Absent,,N\n",
        ended.students[0].student_id.as_ref().unwrap()
    );
    ended.send("/submit", with_sheet(photos(5), sheet)).await.expect(200);
    upload().await.expect_message(400, "Report must be approved before uploading cert template");
    download().await.expect_message(400, "Certificate template can only be downloaded for approved reports");
    organizer.get(ended.path("/certificates.csv")).await.expect(400);

    let outsider = ended.app.admin("STUDENT_ASSOCIATION").await;
    outsider
        .post(ended.path("/approve"))
        .await
        .expect_message(403, "You are not authorized to approve reports for this organization type");
    assert_eq!(outsider.get("/api/reports").await.data(), json!([]));
    let approved =
        admin.post(ended.path("/approve?adminID=99")).await.expect_message(200, "Report approved successfully");
    assert_eq!(approved.id("approvedBy"), admin.id);
    let list = organizer.get(ended.path("/certificates.csv")).await.expect(200);
    assert_eq!(
        list.text(),
        "\u{feff}Student ID,Full name,Faculty,Role\r\nS000003,Zoë,,Host\r\n\"\t0042\",\"Doe, Jr.\",,\"\t=1+1\"\r\n"
    );

    download().await.expect(404);
    assert_eq!(ended.shown().await["certExportLocked"], false);
    let shown = upload().await.expect_message(200, "Cert template uploaded successfully").data();
    assert_eq!(json!([shown["status"], shown["certExportLocked"]]), json!(["CERT_TEMPLATE_PENDING", true]));
    let path = download().await.expect_message(200, "Certificate template download initiated").data();
    assert_eq!(organizer.get(path.as_str().unwrap()).await.expect(200).bytes(), png());
}
