//! Who attended what. It is kept under the student number that earned it, or under the account if that had none.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    time::{Duration, Instant},
};

use futures::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        EventId, ReportId, UserId,
        account::{Account, StudentNumber},
        attendance::{Attendee, CheckIn, Credit},
        event::{Event, EventStatus},
        job::Job,
        spelling::plain,
    },
    sheet::student_key,
    store::{
        Bounded, Store, Tx,
        accounts::user_partition,
        table::{Key, Range, Record, STRIDE, padded},
    },
};

/// Under it, a user's partition has their check-ins, and the sheets that format 1 credited to the account.
pub(crate) const ATTENDED: &str = "ATTENDED#";
/// Well inside a job's first lease.
const CREDITING_TIME: Duration = Duration::from_secs(25);

pub(crate) fn number_partition(number: &str) -> String {
    format!("HOURS#{}", student_key(&plain(number)))
}

pub(super) fn door_keys(check_in: &CheckIn) -> Vec<Key> {
    let (event, student) = (padded(check_in.event), check_in.student.id);
    let of_number =
        |number: &StudentNumber| Key::new(number_partition(number.as_str()), format!("{event}#DOOR#{student}"));
    [Key::new(user_partition(student), format!("{ATTENDED}{event}#DOOR"))]
        .into_iter()
        .chain(check_in.number.iter().map(of_number))
        .collect()
}

/// A row of an approved sheet, and as much of a check-in as a transcript needs.
#[derive(Serialize, Deserialize)]
struct Evidence {
    event: EventId,
    name: Option<String>,
    number: Option<String>,
    /// Only a check-in has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Timestamp>,
}

impl Record for Evidence {
    fn key(&self) -> Key {
        Key::new(number_partition(self.number.as_deref().unwrap_or_default()), format!("{}#SHEET", padded(self.event)))
    }

    fn format(&self) -> u64 {
        2
    }
}

/// The report's rows are under their numbers, so what format 1 credited to accounts for it no longer counts.
#[derive(Serialize, Deserialize)]
struct Credited {
    report: ReportId,
}

impl Record for Credited {
    fn key(&self) -> Key {
        Key::only(format!("CREDITED#{}", self.report))
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Tx {
    fn credit(&mut self, report: ReportId, rows: &[Attendee]) {
        let evidence = rows.iter().map(|row| Evidence {
            event: report.event(),
            name: Some(row.full_name.clone()),
            number: Some(row.student_id.clone()),
            at: None,
        });
        // Two spellings of one number would be two writes of one item.
        let unique: HashMap<Key, Evidence> = evidence.map(|evidence| (evidence.key(), evidence)).collect();
        unique.values().for_each(|evidence| _ = self.put(evidence));
    }

    /// Credits the first rows with the approval itself, and leaves any others to the worker.
    pub(super) fn start_crediting(&mut self, report: ReportId, rows: &[Attendee]) {
        self.credit(report, &rows[..rows.len().min(STRIDE)]);
        self.put(&Credited { report });
        if rows.len() > STRIDE {
            self.enqueue(Job::CreditNumbers { report, from: STRIDE });
        }
    }
}

impl Store {
    /// Credits the rows from `from` on, reading the sheet once, and says where it stopped if time ran out. Crediting a
    /// row twice changes nothing, so a crash costs only time.
    pub(crate) async fn credit_rows(&self, report: ReportId, from: usize) -> Result<Option<usize>> {
        let has_sheet = self.report(report).await?.is_some_and(|report| report.headcount.from_sheet);
        let (started, rows) = (Instant::now(), if has_sheet { self.attendance(report).await? } else { Vec::new() });
        for (step, rows) in rows.get(from..).unwrap_or_default().chunks(STRIDE).enumerate() {
            if step > 0 && started.elapsed() > CREDITING_TIME {
                return Ok(Some(from + step * STRIDE));
            }
            let mut tx = self.tx();
            tx.credit(report, rows);
            self.commit(tx).await?;
        }
        self.put_alone(&Credited { report }, None).await.map(|_| None)
    }

    /// Queues the reports that format 1 approved.
    pub(crate) async fn credit_earlier_reports(&self) -> Result<()> {
        let catalogue = self.catalogue().await?;
        let approved =
            Vec::from_iter(catalogue.iter().filter(|event| event.report.is_approved()).map(|event| event.id));
        let credited = self.credited_among(&approved).await?;
        for events in Vec::from_iter(approved.into_iter().filter(|event| !credited.contains(event))).chunks(STRIDE) {
            let mut tx = self.tx();
            events.iter().for_each(|event| tx.enqueue(Job::CreditNumbers { report: event.report(), from: 0 }));
            self.commit(tx).await?;
        }
        Ok(())
    }

    async fn credited_among(&self, events: &[EventId]) -> Result<HashSet<EventId>> {
        let keys = events.iter().map(|event| Credited { report: event.report() }.key()).collect();
        Ok(self.batch_values::<Credited>(keys).await?.into_iter().map(|credited| credited.report.event()).collect())
    }

    async fn evidence_of(&self, student: UserId, number: Option<&StudentNumber>) -> Result<Bounded<Evidence>> {
        let of_number = async {
            match number {
                Some(number) => self.newest(Range::all(number_partition(number.as_str()))).await,
                None => Ok(Bounded::whole(Vec::new())),
            }
        };
        let own = self.newest::<Evidence>(Range::prefixed(user_partition(student), ATTENDED));
        let (mut all, own) = try_join!(of_number, own)?;
        let earlier_sheets = Vec::from_iter(own.items.iter().filter(|it| it.at.is_none()).map(|it| it.event));
        let credited = self.credited_among(&earlier_sheets).await?;
        let is_the_accounts = |it: &Evidence| it.number.is_none() && (it.at.is_some() || !credited.contains(&it.event));
        all.items.extend(own.items.into_iter().filter(is_the_accounts));
        Ok(Bounded { truncated: all.truncated || own.truncated, ..all })
    }

    /// The completed events that the student's present number attended, earliest first.
    pub async fn credits_of(&self, student: &Account) -> Result<Bounded<Credit>> {
        let evidence = self.evidence_of(student.id, student.student_number()).await?;
        let events = self.events(&Vec::from_iter(evidence.items.iter().map(|it| it.event))).await?;
        let mut credits = BTreeMap::new();
        for it in &evidence.items {
            let completed =
                events.get(&it.event).filter(|event| event.status(self.clock.now()) == EventStatus::Completed);
            let was_held = |event: &&Event| it.at.is_none_or(|at| event.is_held_on_day_of(at, self.clock.zone()));
            let Some(event) = completed.filter(was_held) else { continue };
            let credit = credits.entry((event.period().start, event.id)).or_insert_with(|| Credit::new(event.clone()));
            credit.note_name(it.name.as_deref(), student);
        }
        Ok(evidence.with(credits.into_values().collect()))
    }
}
