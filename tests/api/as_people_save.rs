//! Files, amounts and search words as people really save and type them.

use ems_shared::domain::money;
use ems_tests::{
    Answer, Form, TestApp, User,
    fixtures::{padded, pdf, photos},
};
use serde_json::{Value, json};

/// Attaches what `add` adds to a new proposal, and fetches it.
async fn served(app: &TestApp, organizer: &User, add: impl FnOnce(Form) -> Form) -> Answer {
    let form = add(Form::proposal(&app.proposal(json!({ "title": app.files("").await.len().to_string() }))));
    let files = organizer.post("/api/proposals").form(form).await.expect(201).string("attachmentsJson");
    let files: Value = serde_json::from_str(&files).unwrap();
    app.guest().download(format!("/api/{}", files[0]["path"].as_str().unwrap())).await.expect(200)
}

/// The `ftyp` box of an ISO base media file.
fn branded(major: &str, compatible: &str) -> Vec<u8> {
    [
        &(16 + compatible.len() as u32).to_be_bytes()[..],
        b"ftyp",
        major.as_bytes(),
        &[0; 4],
        compatible.as_bytes(),
        b"\0\0\0\x08heic",
    ]
    .concat()
}

#[tokio::test]
async fn a_file_is_served_as_what_its_specification_says_it_is() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let after = |before: &[u8]| [before, &pdf()].concat();
    let pdfs = [&b"\n"[..], b"\r\n\r\n", b"\xef\xbb\xbf", b"\xef\xbb\xbf\n", b"\0\0 \t", b"\x01junk\n"]
        .map(|it| (after(it), "application/pdf"));
    let heif =
        ["heic", "heix", "heim", "heis", "hevc", "hevx", "mif1", "msf1"].map(|it| (branded(it, "miaf"), "image/heif"));
    let others = [
        (branded("mif1", "mif1heix"), "image/heif"),
        (branded("mif1", "mif1avif"), "image/avif"),
        (branded("crx ", "crx isom"), "image/x-canon-cr3"),
        (branded("isom", "mp41"), "application/octet-stream"),
        (b"II*\0\x08\0\0\0".to_vec(), "image/tiff"),
        (b"MM\0*\0\0\0\x08".to_vec(), "image/tiff"),
        (b"\0\0\0\x0cJXL \r\n\x87\n\0".to_vec(), "image/jxl"),
        (b"\xff\xd8\xff\xe1\0\x10Exif".to_vec(), "image/jpeg"),
        (b"A PDF starts with %PDF-1.7.".to_vec(), "application/octet-stream"),
    ];
    for (content, content_type) in pdfs.into_iter().chain(heif).chain(others) {
        let file = served(&app, &organizer, |form| form.file("files", "a", "text/plain", &content)).await;
        assert_eq!((file.header("content-type"), file.bytes()), (Some(content_type), &content[..]));
    }
}

#[tokio::test]
async fn a_download_keeps_its_name_also_through_a_signed_address() {
    let app = TestApp::new().await;
    let (organizer, name) = (app.organizer().await, "Đề án 计划.txt");
    let large = organizer.upload(name, "text/plain", padded(b"plan".to_vec(), 5 << 20)).await;
    for file in [
        served(&app, &organizer, |form| form.file("files", name, "text/plain", "plan")).await,
        served(&app, &organizer, |form| form.text("uploadIDs", large)).await,
    ] {
        let expected =
            "attachment; filename=____n___.txt; filename*=UTF-8''%C4%90%E1%BB%81%20%C3%A1n%20%E8%AE%A1%E5%88%92.txt";
        assert_eq!(file.header("content-disposition"), Some(expected));
    }
}

#[tokio::test]
async fn a_named_empty_file_is_refused_by_name_and_an_unused_field_is_ignored() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let submit =
        format!("/api/reports/{}/submit", app.event(&organizer, json!({ "proposedDate": app.date(-1) })).await);
    let proposal = || Form::proposal(&app.proposal(json!({})));
    let forms: [(&str, &dyn Fn() -> Form, _); 4] = [
        ("/api/proposals", &proposal, "files"),
        (&submit, &|| photos(5), "attendanceExcel"),
        (&submit, &|| photos(5), "feedbackFile"),
        (&submit, &|| photos(5), "photos"),
    ];
    for (path, form, part) in forms {
        organizer
            .post(path)
            .form(form().file(part, "list.csv", "text/csv", ""))
            .await
            .expect_mention(400, "list.csv is empty");
    }
    organizer
        .post("/api/uploads")
        .json(json!({ "name": "list.csv", "size": 0 }))
        .await
        .expect_mention(400, "list.csv is empty");
    organizer
        .post(&submit)
        .form(photos(5).file("attendanceExcel", "", "application/octet-stream", ""))
        .await
        .expect(200);
}

#[test]
fn one_mark_before_three_digits_is_ambiguous() {
    for typed in ["750.000", "1.500", "1,500", " 12.345 ", "1500.000"] {
        assert!(money::cents("Budget", Some(typed)).unwrap_err().to_string().contains("ambiguous"), "{typed}");
    }
    for (typed, cents) in [("750.000,5", 75_000_050), ("1.750.000", 175_000_000), ("750.00", 75_000), ("0.500", 50)] {
        assert_eq!(money::cents("Budget", Some(typed)).unwrap(), Some(cents));
    }
}

#[tokio::test]
async fn search_finds_every_word_in_any_order_whatever_the_punctuation() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for title in ["Robotics: spring workshop", "E-sports night", "C++ workshop", "Women’s chess"] {
        app.event(&organizer, json!({ "title": title })).await;
    }
    for (search, found) in [
        ("robotics workshop", &[1][..]),
        ("Workshop, ROBOTICS!", &[1]),
        ("robotics+workshop", &[1]),
        ("cs: spr", &[1]),
        ("night esports", &[2]),
        ("workshop c++", &[3]),
        ("women's", &[4]),
        ("womens", &[4]),
        ("robotics chess", &[]),
        (":", &[1]),
    ] {
        assert_eq!(app.guest().get("/api/events").query("search", search).await.column("eventID"), found, "{search}");
    }
}
