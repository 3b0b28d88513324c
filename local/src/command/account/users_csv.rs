//! Reads a CSV export of the Spring server's `users` table.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use ems_shared::domain::account::{AccountStatus, Email, NewAccount, PasswordHash, Profile, Role, StudentNumber};
use ems_shared::domain::text;
use ems_shared::sheet::student_key;
use ems_shared::{Error, validate};

const REQUIRED: [&str; 5] = ["email", "password_hash", "first_name", "last_name", "role"];
/// A title or a `sep=` line may stand above the header.
const LINES_BEFORE_HEADER: usize = 10;

pub struct User {
    pub line: u64,
    pub account: NewAccount,
    pub status: AccountStatus,
}

/// The good rows, and what is wrong with each of the others.
pub fn read(bytes: &[u8]) -> Result<(Vec<User>, Vec<String>)> {
    let text = decode(bytes)?;
    let (mut rows, header) = [b',', b';', b'\t', b'|']
        .into_iter()
        .find_map(|separator| below_header(&text, separator))
        .context("no row has the header email: export the users table with its column names")?;
    if let Some(missing) = REQUIRED.iter().find(|name| !header.contains(&column_key(name))) {
        bail!("the column {missing} is missing; the file needs {}", REQUIRED.join(", "));
    }
    let (mut users, mut problems, mut first_lines) = (Vec::new(), Vec::new(), HashMap::new());
    for record in rows.records() {
        let record = record?;
        let line = record.position().map_or(0, csv::Position::line);
        if record.iter().all(|cell| text::present(Some(cell)).is_none()) {
            continue;
        }
        if record.len() < header.iter().rposition(|name| !name.is_empty()).unwrap_or(0)
            || record.iter().skip(header.len()).any(|cell| !cell.trim().is_empty())
        {
            problems.push(format!("line {line}: it has {} cells, and the header has {}", record.len(), header.len()));
            continue;
        }
        match user(line, &Row(header.iter().map(String::as_str).zip(record.iter()).collect())) {
            Err(error) => problems.push(format!("line {line}: {error}")),
            Ok(user) => {
                let number = user.number().map(|number| ("student_id", student_key(number.as_str())));
                for key in [("email", user.account.email.to_string())].into_iter().chain(number) {
                    let (column, first) = (key.0, *first_lines.entry(key).or_insert(line));
                    problems
                        .extend((first != line).then(|| format!("line {line}: the same {column} is on line {first}")));
                }
                users.push(user);
            }
        }
    }
    Ok((users, problems))
}

fn decode(bytes: &[u8]) -> Result<String> {
    let (text, _, has_errors) = encoding_rs::UTF_8.decode(bytes);
    if has_errors || text.contains('\0') {
        let line = text.lines().position(|line| line.contains(['\u{fffd}', '\0'])).unwrap_or(0) + 1;
        bail!("line {line} is not UTF-8, and a guess could spoil a name: export the table as UTF-8");
    }
    Ok(text.into_owned())
}

/// The same for `first_name`, `firstName` and `First Name`.
fn column_key(name: &str) -> String {
    match name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase().as_str() {
        "password" => "passwordhash".into(),
        key => key.into(),
    }
}

fn below_header(text: &str, separator: u8) -> Option<(csv::Reader<&[u8]>, Vec<String>)> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let keys = |record: csv::StringRecord| Vec::from_iter(record.iter().map(column_key));
    let header = reader
        .records()
        .take(LINES_BEFORE_HEADER)
        .flatten()
        .map(keys)
        .find(|keys| keys.iter().any(|key| key == "email"))?;
    Some((reader, header))
}

struct Row<'a>(HashMap<&'a str, &'a str>);

impl Row<'_> {
    /// MySQL writes an empty value as `NULL` or `\N`.
    fn get(&self, column: &str) -> Option<&str> {
        text::present(self.0.get(column_key(column).as_str()).copied()).filter(|cell| !matches!(*cell, "NULL" | "\\N"))
    }

    fn line(&self, column: &str) -> Result<Option<String>, Error> {
        text::line(column, self.get(column))
    }

    fn profile(&self) -> Result<Profile, Error> {
        let role = self.get("role").map(|role| role.to_uppercase().replace("EVENT_ORGANIZER", "ORGANIZER"));
        Ok(match text::required("role", text::choice("role", role.as_deref()))? {
            Role::Student => {
                // The Spring server stores 0 for a year that was left out.
                let year = text::whole_number("year_of_study", self.get("year_of_study"))?.filter(|year| *year != 0);
                Profile::Student {
                    student_id: StudentNumber::parse(self.get("student_id"))?,
                    major: self.line("major")?,
                    year_of_study: text::within("year_of_study", year, 1..=20)?,
                }
            }
            Role::Organizer => Profile::Organizer {
                organization_name: self.line("organization_name")?,
                department_affiliation: self.line("department_affiliation")?,
            },
            // The hash of that server's seeded admin is public, and anyone could sign up there as one.
            Role::Admin => Profile::blank(Role::Admin),
        })
    }
}

fn user(line: u64, row: &Row<'_>) -> Result<User, Error> {
    validate! {
        let email = Email::parse(row.get("email").unwrap_or_default());
        let password_hash = PasswordHash::parse(row.get("password_hash").unwrap_or_default());
        let first_name = text::required("first_name", row.line("first_name"));
        let last_name = text::required("last_name", row.line("last_name"));
        let phone_number = row.line("phone_number");
        let profile = row.profile();
        let status = text::choice("account_status", row.get("account_status"));
    }
    let account = NewAccount { email, first_name, last_name, phone_number, password_hash, profile };
    Ok(User { line, account, status: status.unwrap_or(AccountStatus::Active) })
}

impl User {
    pub fn number(&self) -> Option<&StudentNumber> {
        if let Profile::Student { student_id, .. } = &self.account.profile { student_id.as_ref() } else { None }
    }
}
