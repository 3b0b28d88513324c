//! BCrypt, off the async threads.

use secrecy::{ExposeSecret, SecretString};
use tokio::{sync::Semaphore, task::spawn_blocking};
use unicode_normalization::UnicodeNormalization;

use crate::{
    Error, Result,
    domain::{account::PasswordHash, spelling, text},
};

/// BCrypt ignores everything after this many bytes.
pub const MAX_PASSWORD_BYTES: usize = 72;

/// Its spaces count. It does not print.
#[derive(Debug, Clone)]
pub struct Password {
    /// The spelling that is hashed.
    normal: SecretString,
    /// Others under which an earlier release or another server may have hashed it. Plain ASCII has none.
    earlier: Vec<SecretString>,
}

fn too_long() -> Error {
    Error::invalid(format!("Password must be at most {MAX_PASSWORD_BYTES} bytes in UTF-8"))
}

impl Password {
    /// A password to check, which may predate the present rules.
    pub fn existing(typed: Option<&str>) -> Result<Self> {
        let typed = text::required("Password", Ok(typed.filter(|typed| !typed.trim().is_empty())))?;
        let mut spellings = vec![spelling::tidy(typed)];
        for other in [typed.to_owned(), typed.nfd().collect()] {
            if !spellings.contains(&other) {
                spellings.push(other);
            }
        }
        let mut spellings = spellings.into_iter().filter(|it| it.len() <= MAX_PASSWORD_BYTES).map(SecretString::from);
        Ok(Self { normal: spellings.next().ok_or_else(too_long)?, earlier: spellings.collect() })
    }

    /// A password to set.
    pub fn new(typed: Option<&str>, min_length: usize) -> Result<Self> {
        let normal = spelling::tidy(text::required("Password", Ok(typed.filter(|_| text::present(typed).is_some())))?);
        if normal.len() > MAX_PASSWORD_BYTES {
            return Err(too_long());
        }
        if normal.chars().count() < min_length {
            return Err(Error::invalid(format!("Password must be at least {min_length} characters")));
        }
        Ok(Self { normal: normal.into(), earlier: Vec::new() })
    }
}

pub struct Passwords {
    cost: u32,
    /// More hashes at once than there are cores would only starve the async threads.
    cores: Semaphore,
}

impl Passwords {
    pub(crate) fn new(cost: u32) -> Self {
        Self { cost, cores: Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)) }
    }

    pub async fn hash(&self, password: &Password) -> Result<PasswordHash> {
        let (password, cost) = (password.clone(), self.cost);
        self.run(move || bcrypt::hash(password.normal.expose_secret(), cost)).await.map(PasswordHash)
    }

    /// With no hash, one of the same cost is checked anyway, so that an unknown address takes as long.
    pub(super) async fn matches(&self, password: &Password, hash: Option<&PasswordHash>) -> Result<bool> {
        let stand_in = || format!("$2b${:02}${}", self.cost, ".".repeat(53));
        let (password, against) = (password.clone(), hash.map_or_else(stand_in, |hash| hash.0.clone()));
        let check = move || {
            let mut spellings = std::iter::once(&password.normal).chain(&password.earlier);
            spellings.try_fold(false, |found, it| Ok(found || bcrypt::verify(it.expose_secret(), &against)?))
        };
        Ok(self.run(check).await? && hash.is_some())
    }

    pub(super) fn has_current_cost(&self, hash: &PasswordHash) -> bool {
        hash.0.parse::<bcrypt::HashParts>().is_ok_and(|parts| parts.get_cost() == self.cost)
    }

    async fn run<T>(&self, work: impl FnOnce() -> bcrypt::BcryptResult<T> + Send + 'static) -> Result<T>
    where
        T: Send + 'static,
    {
        let _core = self.cores.acquire().await.map_err(Error::internal)?;
        // BCrypt's own error may quote the hash.
        spawn_blocking(work).await.map_err(Error::internal)?.map_err(|_| Error::internal("a password hash is damaged"))
    }
}
