//! How a waitlist is stored: as runs of students, in key order.
//!
//! A join adds a run of one under a key of its own, so joins share no item. Now and then a join packs the runs of one
//! before it into a single item, which keeps a long line cheap to read.

use std::collections::HashSet;

use aws_sdk_dynamodb::types::AttributeValue;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        EventId, UserId,
        seats::{self, Seating},
    },
    store::{
        Store, Stored, Tx,
        events::waiting_key,
        table::{Expression, Key, Range, Record, number, padded, read_number, record},
    },
};

const PACKED_RUN: usize = 32;
/// The key of the first run. Format 1 kept the whole line under it, as the list `students`.
const HEAD: &str = "#";

fn partition(event: EventId) -> String {
    format!("WAITLIST#{event}")
}

#[derive(Clone, Serialize, Deserialize)]
struct Run {
    event: EventId,
    place: String,
    line: Vec<UserId>,
    /// Text on the head, so that a function of format 1 fails to append to it and writes nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    students: Option<String>,
}

impl Record for Run {
    fn key(&self) -> Key {
        Key::new(partition(self.event), &self.place)
    }

    fn format(&self) -> u64 {
        2
    }
}

#[derive(Deserialize)]
struct Format1 {
    students: Vec<UserId>,
}

/// A waitlist as one read saw it.
#[derive(Default)]
pub(crate) struct Line {
    /// First in line first. Empty until the line has been opened.
    runs: Vec<Stored<Run>>,
    format_1: Option<Vec<UserId>>,
    students: Vec<UserId>,
}

impl Line {
    pub fn len(&self) -> usize {
        self.students.len()
    }

    pub fn students(&self) -> &[UserId] {
        &self.students
    }

    /// Counts from 1.
    pub(super) fn position_of(&self, student: UserId) -> Option<usize> {
        self.students.iter().position(|waiting| *waiting == student).map(|index| index + 1)
    }

    /// Only an open line can be changed, and it never closes.
    pub(super) fn is_open(&self) -> bool {
        self.format_1.is_none() && self.runs.first().is_some_and(|run| run.place == HEAD)
    }

    /// A rank behind everyone in the line: `now` in microseconds, unless an earlier join's clock was ahead.
    pub(super) fn rank_behind(&self, now: i64) -> i64 {
        let last = self.runs.last().and_then(|run| run.place.split('#').next()?.parse::<i64>().ok());
        last.map_or(now, |last| now.max(last + 1))
    }
}

impl Tx {
    /// Puts the event into queueing mode for good, and takes over a line of format 1 in its order.
    pub(super) fn open_line(&mut self, seating: &Seating, line: &Line) {
        let event = seating.event.id;
        self.rewrite_blocks(seating, &seats::lay_out(&seating.event, seating.taken(), true));
        let as_read = match &line.format_1 {
            Some(list) => {
                Expression::new("#students = :list", [(":list", AttributeValue::L(list.iter().map(number).collect()))])
            }
            None => Expression::new("attribute_not_exists(pk)", []),
        };
        let (line, students) = (line.format_1.clone().unwrap_or_default(), Some("see line".into()));
        self.put_if(&Run { event, place: HEAD.into(), line, students }, as_read);
        // Without it, a function of format 1 cannot end queueing mode either.
        self.delete(waiting_key(event), None);
    }

    pub(super) fn enter_line(&mut self, event: EventId, student: UserId, rank: i64) {
        self.insert(&Run { event, place: format!("{}#{student}", padded(rank)), line: vec![student], students: None });
    }

    /// `line` is open. Says whether the student was in it.
    pub(super) fn leave_line(&mut self, line: &Line, student: UserId) -> bool {
        let Some(run) = line.runs.iter().find(|run| run.line.contains(&student)) else { return false };
        let rest: Vec<UserId> = run.line.iter().copied().filter(|other| *other != student).collect();
        if rest.is_empty() && run.place != HEAD {
            self.remove(run);
        } else {
            self.replace(run, &Run { line: rest, ..run.value.clone() });
        }
        true
    }

    /// Does nothing unless the student's run of one completes a group, so simultaneous joins pack different groups.
    pub(super) fn pack_line(&mut self, line: &Line, student: UserId) {
        let up_to_student = line.runs.iter().rev().skip_while(|run| run.line != [student]);
        let singles: Vec<_> = up_to_student.take_while(|run| run.line.len() == 1 && run.place != HEAD).collect();
        let group = singles.get(..PACKED_RUN).filter(|_| singles.len() % PACKED_RUN == 0).unwrap_or_default();
        // Into the earliest key, so that nobody who joins later can land ahead of the group.
        let Some((earliest, others)) = group.split_last() else { return };
        let line = group.iter().rev().flat_map(|run| run.line.clone()).collect();
        self.replace(earliest, &Run { line, ..earliest.value.clone() });
        others.iter().for_each(|run| self.remove(run));
    }
}

impl Store {
    pub(crate) async fn line(&self, event: EventId) -> Result<Line> {
        // From the back, the way that packing moves students, so that a read which overlaps it loses nobody.
        let items = self.cursor(Range::all(partition(event)).descending()).take(usize::MAX).await?;
        let mut line = Line::default();
        for item in items.into_iter().rev() {
            match read_number(item.get("fmt")) {
                Some(1) => line.format_1 = Some(record::decode::<Format1>(item)?.value.students),
                _ => line.runs.push(record::decode(item)?),
            }
        }
        let (listed, mut seen) = (line.format_1.iter().chain(line.runs.iter().map(|run| &run.line)), HashSet::new());
        line.students = listed.flatten().copied().filter(|student| seen.insert(*student)).collect();
        Ok(line)
    }
}
