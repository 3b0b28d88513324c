//! Work that no request waits for and no job stands for. The worker does it on each run.

use super::Store;
use crate::Result;

impl Store {
    pub async fn upkeep(&self) -> Result<()> {
        futures::try_join!(self.number_audit_entries(), self.mend_timetable(), self.respell_numbers()).map(drop)
    }
}
