//! The words of headers, folded. Where a sheet has two headers for one field, the one listed first wins.

use super::heading::Topic;
use crate::sheet::words::Phrases;

/// Whole headers. Spaces in them do not matter.
pub const HEADERS: [(Topic, Phrases); 14] = [
    (
        Topic::StudentId,
        Phrases(
            "mssv, ma so sinh vien, ma sinh vien, ma so sv, ma sv, msv, student id, student number, student no,
         student code, ms sv, ms sinh vien, mshv, ma hoc vien, ma so hoc vien, so the sinh vien, id sinh vien, sid,
         matriculation number, matric no, matric number, matrikelnummer, roll no, roll number, 学号, 學號, 学籍番号",
        ),
    ),
    (
        Topic::FullName,
        Phrases(
            "ho va ten, ho ten, ho va ten sinh vien, ho ten sinh vien, ten sinh vien, full name, student name,
         ten day du, name, 姓名, 氏名",
        ),
    ),
    (
        Topic::FamilyName,
        Phrases(
            "ho, ho dem, ho lot, ho va ten dem, ho va ten lot, ho va chu lot, ho va chu dem, ho va dem, ho va lot,
         ho ten dem, ho ten lot, ho chu lot, ho chu dem, last name, family name, surname, last, nachname",
        ),
    ),
    (Topic::MiddleName, Phrases("ten dem, ten lot, chu lot, chu dem, dem, lot, middle name, middle names, middle")),
    (Topic::GivenName, Phrases("ten, first name, given name, given names, first names, forename, first, vorname")),
    (
        Topic::Faculty,
        Phrases(
            "khoa bo mon, khoa, bo mon, faculty department, faculty, department, khoa vien, ten khoa, faculty name",
        ),
    ),
    (Topic::Role, Phrases("vai tro, role")),
    (Topic::Note, Phrases("ghi chu, note, notes, remark, remarks, comment, comments")),
    (
        Topic::Certificate,
        Phrases(
            "nhan gcn, gcn, cap gcn, nhan giay chung nhan, giay chung nhan, chung nhan, certificate,
         receives certificate, receive certificate, gets certificate, certificate eligible, cert",
        ),
    ),
    (
        Topic::Attendance,
        Phrases(
            "diem danh, co mat, hien dien, attended, attendance, present, tham du, tham gia, da tham gia, da tham du,
         co tham gia, co tham du, da den, attend, participated, showed up, came, co mat vang, present absent",
        ),
    ),
    (
        Topic::Arrival,
        Phrases(
            "checked in at, check in, checked in, check out, checked out, gio vao, gio den, gio ra, time in, time out,
         arrived, arrival, arrival time, signed in, sign in, sign in time, join time, first join, vao, ra",
        ),
    ),
    (Topic::Session, Phrases("sang, chieu, toi, morning, afternoon, evening, am, pm")),
    (Topic::Absence, Phrases("vang, vang mat, absent, absence, no show, khong tham gia, khong tham du, nghi")),
    (Topic::Signature, Phrases("ky ten, ki ten, chu ky, chu ki, ky nhan, ky xac nhan, ky, signature, signed, sign")),
];

/// Every header of a number or of a whole or given name has one of these in it, within a word or not.
pub const IDENTITY_FRAGMENTS: Phrases =
    Phrases("sv, hv, student, vien, sid, matri, roll, name, ten, first, 号, 號, 名");

/// What a form puts around a header to make a question of it.
pub const FILLERS: Phrases = Phrases(
    "what is, what s, which, please, enter, type, write, select, your, the, are you in, are you from, of student,
     student s, student, participant s, participant, attendee s, attendee, did you, were you, required, optional,
     vui long, xin, hay, nhap, dien, chon, cho biet, cua ban, cua em, cua anh chi, cua sinh vien, ban thuoc, ban hoc,
     ban den tu, ban dang hoc, la gi, nao, sinh vien, sv, hoc vien, nguoi tham gia, nguoi tham du, bat buoc,
     y n, yes no, co khong, cau, question",
);

/// Phrases that tell what a longer header is about. The first that occurs in it decides.
pub const MENTIONS: [(Topic, Phrases); 11] = [
    (Topic::StudentId, STUDENT_ID),
    (Topic::FamilyName, Phrases(
        "ho va ten dem, ho va ten lot, ho va chu lot, ho ten dem, ho ten lot, ho dem, ho lot, last name, family name,
         surname",
    )),
    (Topic::FullName, FULL_NAME),
    (Topic::GivenName, Phrases("first name, given name")),
    (Topic::Certificate, CERTIFICATE),
    (Topic::Warning, Phrases(
        "vang, absent, absence, absences, no show, xin nghi, nghi hoc, cancelled, canceled, da huy, giay xac nhan,
         cap giay, nhan giay",
    )),
    (Topic::Attendance, Phrases("diem danh, co mat, hien dien, attendance, so buoi, sessions attended")),
    (Topic::Arrival, Phrases("check in, checked in, checkin, check out, checked out, checkout, scanned, quet ma")),
    (Topic::Signature, Phrases("ky ten, ki ten, chu ky, chu ki, ky nhan, signature")),
    (Topic::Aside, ASIDE),
    (Topic::Other, OTHER),
];

pub const STUDENT_ID: Phrases = Phrases(
    "mssv, msv, masv, ma so sinh vien, ma sinh vien, ma so sv, ma sv, ma hoc vien, ma so hoc vien, student id,
     studentid, student number, student no, student code, student identification, student card, the sinh vien",
);
pub const FULL_NAME: Phrases = Phrases(
    "ho va ten, ho ten, hoten, full name, fullname, your name, student name, first and last name, name and surname,
     first name and last name, ten day du, ten cua ban, ten ban la, ban ten la, ban ten gi",
);
pub const CERTIFICATE: Phrases =
    Phrases("gcn, chung nhan, chung chi, giay cn, certificate, certificates, certification, cert, certs, ecertificate");

/// With these, a header that mentions a certificate is about where it goes or what it says, not about who earns it.
pub const CERTIFICATE_DETAILS: Phrases =
    Phrases("name, ten, email, mail, link, url, address, dia chi, number, code, serial, ma, so hieu, so gcn, date");
pub const NEGATIONS: Phrases = Phrases("khong, ko, chua, tu choi, no, not, without, opt out, decline, don t");
/// With these, a header that mentions attendance is about something else, such as a wish or another day.
pub const HYPOTHETICALS: Phrases =
    Phrases("se, co the, du kien, truoc, tung, will, can, would, plan, expected, previous, before, confirm, xac nhan");

/// A header with one of each may ask who took part, and not who is a member.
pub const MEMBERSHIP: Phrases = Phrases("thanh vien, doan vien, hoi vien, member, guest, registered");
pub const TAKING_PART: Phrases = Phrases("tham gia, tham du, attend, attended, present, came");

/// With these, a name or a number is not the attendee's.
pub const OTHER_PEOPLE: Phrases = Phrases(
    "gioi thieu, giang vien, giao vien, co van, phu huynh, nguoi than, nguoi lap, nguoi diem danh, nguoi phu trach,
     truong nhom, nhom truong, referrer, referred, teacher, lecturer, advisor, adviser, supervisor, parent, guardian,
     emergency, leader, checked in by",
);

/// A yes or a no under these has nothing to do with attendance or certificates.
const ASIDE: Phrases = Phrases(
    "gioi tinh, nu, phai, gender, sex, female, male, an trua, an toi, an chay, suat an, com, di ung, lunch, dinner,
     meal, food, vegetarian, vegan, dietary, allergy, allergies, ao, size, shirt, qua tang, nhan qua, gift, xe, bus,
     parking, phi, dong tien, thanh toan, paid, fee, payment, doan vien, dang vien, hoi vien, thanh vien, member,
     membership, dong y, cam ket, agree, consent, terms, newsletter, subscribe, nhan tin, nhan thong tin, updates,
     hai long, huu ich, thich, satisfied, recommend, enjoy, useful, helpful, rating, rate, danh gia, lan dau,
     first time, guest, walk in, dang ky truoc, registered, waiting room, laptop, noi tru, ktx, points, quiz, score,
     gop y, y kien, cam nhan, co cau hoi, dien gia, feedback, suggestion, suggestions, any questions, speaker",
);

/// Neither a student number nor a name, however much the cells look like one.
const OTHER: Phrases = Phrases(
    "stt, tt, so thu tu, email, mail, upn, sdt, dt, dien thoai, di dong, lien he, lien lac, phone, mobile, tel,
     telephone, contact, zalo, whatsapp, facebook, cccd, cmnd, can cuoc, dinh danh, passport, national, citizen,
     tai khoan, stk, account, bank, ticket, ve, order, booking, confirmation, barcode, response, submission,
     meeting, webinar, nhan vien, can bo, staff, employee, lop, class, nganh, major, course, mon, hoc phan, khoa hoc,
     truong, school, university, don vi, chi doan, clb, club, nhom, team, group, su kien, event, chuc vu, position,
     title, ngay, date, dob, birth, birthday, timestamp, time, thoi gian, duration, dia chi, address, que, que quan,
     noi sinh, city, country, tien, gia, amount, price, cost, total, count, so luong, hang muc, item, noi dung, link,
     username, nickname",
);

/// Followed by a number or a letter, one of several meetings.
pub const SESSIONS: Phrases = Phrases("buoi, ngay, ca, tuan, lan, day, session, week, slot, b, d");
pub const DAY_PARTS: Phrases =
    Phrases("sang, chieu, toi, morning, afternoon, evening, am, pm, buoi, vao, ra, dau gio, cuoi gio");
