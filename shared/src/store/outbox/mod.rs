//! The queue of jobs, sorted by when each is due.
//!
//! A worker claims a job by moving it into the future. If the worker fails or dies, the job simply comes due again.

pub(super) mod inbox;
pub(super) mod jobs;

use std::ops::Deref;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        NotificationId,
        job::{self, Job, MAX_ATTEMPTS},
        notice::Notification,
    },
    store::{
        Bounded, LIST_LIMIT, Store, Stored, Tx,
        ids::Counter,
        table::{Key, Range, Record, in_parallel, padded, record},
    },
};

/// Keys that rise with time land on one partition, so they are spread over several.
const LANES: u32 = 4;
const JOBS_PER_LANE: usize = 25;
const DEAD: &str = "DEAD_JOBS";
/// Far longer than any request runs.
const PROVISIONAL_LIFE: SignedDuration = SignedDuration::from_mins(15);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PendingJob {
    pub id: String,
    pub job: Job,
    pub attempts: u32,
    pub created_at: Timestamp,
    pub last_error: Option<String>,
    /// `None` for a job that has been given up.
    due: Option<Timestamp>,
    /// Whether the in-app copy exists, so that retrying the mail does not repeat it.
    posted: bool,
}

impl PendingJob {
    fn new(id: String, job: Job, now: Timestamp, due: Timestamp) -> Self {
        Self { id, job, attempts: 0, created_at: now, last_error: None, due: Some(due), posted: false }
    }
}

impl Record for PendingJob {
    fn key(&self) -> Key {
        let Some(due) = self.due else { return Key::new(DEAD, &self.id) };
        let lane = self.id.bytes().map(u32::from).sum::<u32>() % LANES;
        Key::new(format!("OUTBOX#{lane}"), format!("{}#{}", padded(due.as_millisecond()), self.id))
    }
}

/// Starts with the real time, so that jobs due in the same millisecond run in the order in which they were made.
fn fresh_id() -> String {
    format!("{:016x}{:08x}", Timestamp::now().as_nanosecond(), fastrand::u32(..))
}

/// A job whose time has come.
pub struct Due {
    job: Stored<PendingJob>,
    /// Drawn before jobs run side by side, so that notifications are numbered in the order of their causes.
    notification: Option<NotificationId>,
}

/// A job that this worker has to itself for now.
pub struct Claim(pub(crate) Stored<PendingJob>);

impl Deref for Claim {
    type Target = PendingJob;

    fn deref(&self) -> &PendingJob {
        &self.0
    }
}

/// Files in the bucket that a job will delete, unless the transaction that refers to them commits first.
pub struct Provisional<T> {
    files: Vec<T>,
    cleanup: Option<Stored<PendingJob>>,
}

impl Tx {
    pub(crate) fn enqueue(&mut self, job: Job) {
        self.enqueue_at(self.now, job);
    }

    pub(crate) fn enqueue_at(&mut self, due: Timestamp, job: Job) {
        self.schedule(fresh_id(), due, job);
    }

    /// Scheduling the same `name` for the same moment twice leaves one job.
    pub(crate) fn schedule(&mut self, name: String, due: Timestamp, job: Job) {
        self.put(&PendingJob::new(name, job, self.now, due));
    }

    pub(crate) fn delete_files(&mut self, paths: impl Iterator<Item = String>) {
        let paths: Vec<String> = paths.collect();
        if !paths.is_empty() {
            self.enqueue(Job::DeleteFiles { paths });
        }
    }

    /// Calls off the deletion of these files.
    pub(crate) fn keep<T: Clone>(&mut self, provisional: &Provisional<T>) -> Vec<T> {
        provisional.cleanup.iter().for_each(|cleanup| self.remove(cleanup));
        provisional.files.clone()
    }

    /// Stores `job` and gives it back with the version that a later removal needs.
    fn put_job(&mut self, job: PendingJob) -> Stored<PendingJob> {
        Stored { version: self.put(&job), value: job }
    }
}

impl Store {
    /// To be called before the files at `paths` are written, so that no crash can leave them behind.
    pub(crate) async fn provision<T>(&self, files: Vec<T>, paths: Vec<String>) -> Result<Provisional<T>> {
        if paths.is_empty() {
            return Ok(Provisional { files, cleanup: None });
        }
        let mut tx = self.tx();
        let cleanup =
            tx.put_job(PendingJob::new(fresh_id(), Job::DeleteFiles { paths }, tx.now, tx.now + PROVISIONAL_LIFE));
        self.commit(tx).await?;
        Ok(Provisional { files, cleanup: Some(cleanup) })
    }

    /// Some of the jobs that are due, oldest first.
    pub async fn due_jobs(&self) -> Result<Vec<Due>> {
        let next_millisecond = padded(self.clock.now().as_millisecond() + 1);
        let lane = async |lane| {
            let range = Range::all(format!("OUTBOX#{lane}")).with_sort_key("sk < :sk", &next_millisecond);
            self.cursor(range).take(JOBS_PER_LANE).await
        };
        let lanes = in_parallel((0..LANES).map(lane).collect()).await?;
        // A full lane may hold more, so nothing later than its last job may run yet.
        let horizon = lanes.iter().filter_map(|lane| Some(Key::of(lane.get(JOBS_PER_LANE - 1)?).sk)).min();
        let mut items: Vec<_> = lanes.into_iter().flatten().map(|item| (Key::of(&item).sk, item)).collect();
        items.retain(|(order, _)| horizon.as_ref().is_none_or(|horizon| order <= horizon));
        items.sort_by(|(left, _), (right, _)| left.cmp(right));
        let jobs =
            items.into_iter().map(|(_, item)| record::decode(item)).collect::<Result<Vec<Stored<PendingJob>>>>()?;

        let needs_id = |job: &PendingJob| matches!(job.job, Job::Notify(_)) && !job.posted;
        let mut ids = match jobs.iter().filter(|job| needs_id(job)).count() {
            0 => 0..0,
            count => self.draw_ids(Counter::Notification, count as u64).await?,
        };
        let due = |job: Stored<PendingJob>| Due {
            notification: needs_id(&job).then(|| ids.next()).flatten().map(NotificationId),
            job,
        };
        Ok(jobs.into_iter().map(due).collect())
    }

    /// `None` if another worker was quicker. A notice's in-app copy is written here, so it never waits for mail.
    pub async fn claim(&self, due: Due) -> Result<Option<Claim>> {
        let mut tx = self.tx();
        if let (Job::Notify(notice), Some(id)) = (&due.job.job, due.notification) {
            tx.put(&Notification { id, notice: notice.clone(), created_at: due.job.created_at, read: false });
        }
        tx.remove(&due.job);
        let attempts = due.job.attempts + 1;
        let leased = PendingJob { attempts, due: Some(tx.now + job::lease(attempts)), posted: true, ..due.job.value };
        let claim = Claim(tx.put_job(leased));
        Ok(self.attempts().commit(tx).await?.then_some(claim))
    }

    pub async fn finish(&self, claim: &Claim) -> Result<()> {
        self.finish_with(claim, self.tx()).await
    }

    /// Commits `tx` and the job's removal together, so that its effects happen once. Does nothing if the lease ran out
    /// and another worker has the job.
    pub(crate) async fn finish_with(&self, claim: &Claim, mut tx: Tx) -> Result<()> {
        tx.remove(&claim.0);
        let mut attempts = self.attempts();
        while !attempts.commit(tx.clone()).await? && self.item(claim.key()).await?.is_some() {}
        Ok(())
    }

    /// Says whether that was the last attempt. Until then the job just comes due again when its lease ends.
    pub async fn fail(&self, claim: &Claim, error: String) -> Result<bool> {
        if claim.attempts < MAX_ATTEMPTS {
            return Ok(false);
        }
        let mut tx = self.tx();
        tx.put(&PendingJob { due: None, last_error: Some(error), ..claim.0.value.clone() });
        self.finish_with(claim, tx).await.map(|()| true)
    }

    /// The jobs that were given up.
    pub async fn dead_jobs(&self) -> Result<Bounded<PendingJob>> {
        self.list(Range::all(DEAD), LIST_LIMIT).await
    }

    /// Queues every dead job afresh, and says how many there were.
    pub async fn retry_dead_jobs(&self) -> Result<usize> {
        let dead = self.cursor(Range::all(DEAD)).take(usize::MAX).await?;
        let count = dead.len();
        for item in dead {
            let claim = Claim(record::decode(item)?);
            let mut tx = self.tx();
            tx.put(&PendingJob { attempts: 0, due: Some(tx.now), ..claim.0.value.clone() });
            self.finish_with(&claim, tx).await?;
        }
        Ok(count)
    }
}
