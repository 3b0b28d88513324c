//! How much one account may put in the bucket. Anyone can sign up as an organizer, and attachments are public.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::UserId;
use crate::{Error, Result};

const DAY: SignedDuration = SignedDuration::from_hours(24);
const MAX_FILES: usize = 300;
const MAX_GIB: u64 = 2;

/// A direct upload counts when it is announced, and again for each copy that a form makes of it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Quota {
    pub owner: UserId,
    stored: Vec<(Timestamp, u64)>,
}

impl Quota {
    pub fn whole(owner: UserId) -> Self {
        Self { owner, stored: Vec::new() }
    }

    pub fn spend(&mut self, sizes: &[u64], now: Timestamp) -> Result<()> {
        self.stored.retain(|(at, _)| now < *at + DAY);
        self.stored.extend(sizes.iter().map(|bytes| (now, *bytes)));
        let fits = |files: &[(Timestamp, u64)]| {
            files.len() <= MAX_FILES && files.iter().map(|(_, bytes)| bytes).sum::<u64>() <= MAX_GIB << 30
        };
        let last_to_expire = (0..self.stored.len()).take_while(|from| !fits(&self.stored[*from..])).last();
        let Some((at, _)) = last_to_expire.map(|index| self.stored[index]) else { return Ok(()) };
        let message =
            format!("An account may store at most {MAX_FILES} files and {MAX_GIB} GiB a day. Try again later.");
        Err(Error::Limited { message, wait: now.duration_until(at + DAY) })
    }

    pub fn whole_again_at(&self) -> Option<Timestamp> {
        self.stored.last().map(|(last, _)| *last + DAY)
    }
}
