//! Files that arrive in a form, or that were sent straight to S3 and are named in one.

use std::collections::HashSet;

use aws_sdk_s3::{primitives::ByteStream, types::MetadataDirective};
use bytes::Bytes;
use futures::future::try_join_all;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::{FileKind, Files, NAME_METADATA, SIGNATURE_LIFE, is_absent, kind::HEAD_BYTES, signature};
use crate::{
    Error, Result,
    domain::{UserId, proposal::Attachment, secret::random_token, text},
    http::{Form, Part},
    store::Provisional,
};

pub const MAX_UPLOAD_BYTES: u32 = 25 * 1024 * 1024;

/// A file that has been looked at and not yet stored.
pub struct Incoming {
    /// As the sender named it, without folders.
    pub name: String,
    pub kind: FileKind,
    bytes: u64,
    owner: UserId,
    source: Source,
}

enum Source {
    Form(Bytes),
    /// The tag pins the content that was looked at, since the signed address can be used again.
    Staged {
        path: String,
        tag: Option<String>,
    },
}

/// How to send a file straight to S3.
pub struct DirectUpload {
    pub id: String,
    pub url: String,
    /// Signed, so the `PUT` must send exactly these.
    pub headers: Vec<(String, String)>,
    pub valid_for_seconds: u64,
}

fn base_name(sent: Option<&str>) -> String {
    let base = sent.and_then(|path| path.rsplit(['/', '\\']).next());
    let name: Vec<char> = text::present(base).unwrap_or("file").chars().filter(|c| !c.is_control()).collect();
    // The end is kept, because the extension is there.
    name[name.len().saturating_sub(text::LINE_LIMIT)..].iter().collect()
}

/// The client links to paths through `encodeURI`, which leaves `#`, `?` and `+` alone.
fn url_safe(name: &str) -> String {
    let plain = name.nfd().filter(|c| !is_combining_mark(*c));
    let safe: String = plain.map(|c| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' }).collect();
    // The embedded S3 names a file after the whole key in base64, and a file name holds only 255 bytes.
    safe[safe.len().saturating_sub(64)..].to_owned()
}

fn empty_file(name: &str) -> Error {
    Error::rule("EMPTY_FILE", format!("The file {} is empty.", base_name(Some(name))))
}

/// The name as S3 can keep it: ASCII, within 2 kB of metadata. The end is kept, because the extension is there.
fn encoded_name(name: &str) -> String {
    let mut endings = name.char_indices().map(|(at, _)| utf8_percent_encode(&name[at..], NON_ALPHANUMERIC).to_string());
    endings.find(|encoded| encoded.len() <= 1800).unwrap_or_default()
}

impl Incoming {
    /// Where to store the file in `folder` under `name`. The random part is what keeps a public file unguessable.
    pub fn at(mut self, folder: &str, name: Option<&str>) -> (String, Self) {
        let id = random_token();
        let id = [&id[..8], &id[8..12], &id[12..16], &id[16..20], &id[20..]].join("-");
        if let Some(name) = name {
            self.name = name.to_owned();
        }
        (format!("uploads/{folder}/{id}_{}", url_safe(&self.name)), self)
    }

    /// Refuses what nobody could mean as a document, such as a program or a web page.
    pub fn document(self) -> Result<Self> {
        if self.kind == FileKind::Other {
            let message = format!("The file {} is not a PDF, image, office file, ZIP archive or text.", self.name);
            return Err(Error::rule("WRONG_FILE_TYPE", message));
        }
        Ok(self)
    }

    fn from_part(part: &Part, owner: UserId) -> Self {
        let (name, kind) = (base_name(part.file_name.as_deref()), FileKind::of(&part.bytes));
        Self { name, kind, bytes: part.bytes.len() as u64, owner, source: Source::Form(part.bytes.clone()) }
    }
}

impl Files {
    pub async fn allow_upload(
        &self,
        owner: UserId,
        name: &str,
        bytes: u32,
        content_type: &str,
    ) -> Result<DirectUpload> {
        let upload = self.store.announce_upload(owner, base_name(Some(name)), bytes.into()).await?;
        let put = self.client.put_object().bucket(&self.bucket).key(upload.path());
        let put = put.content_length(bytes.into()).content_type(content_type);
        let signed = put.presigned(signature()?).await.map_err(Error::unavailable)?;
        Ok(DirectUpload {
            id: upload.id,
            url: signed.uri().to_owned(),
            headers: signed.headers().map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            valid_for_seconds: SIGNATURE_LIFE.as_secs(),
        })
    }

    /// The files in the parts called `files`, then the direct uploads named in the parts called `ids`. An `ids` part
    /// may hold one id, several separated by commas, or a JSON array of them. An id counts once.
    pub async fn receive(
        &self,
        owner: UserId,
        form: &Form,
        (files, ids): (&str, &str),
        most: usize,
    ) -> Result<Vec<Incoming>> {
        if let Some(name) = form.empty_file(files) {
            return Err(empty_file(name));
        }
        let lists = form.all(ids).map(Part::text).collect::<Result<Vec<_>>>()?;
        let is_separator = |c: char| c.is_whitespace() || ",[]\"".contains(c);
        let named = lists.iter().flat_map(|list| list.split(is_separator)).filter(|id| !id.is_empty());
        let mut seen = HashSet::new();
        let named: Vec<&str> = named.filter(|id| seen.insert(*id)).take(most + 1).collect();
        let sent: Vec<Incoming> = form.all(files).map(|part| Incoming::from_part(part, owner)).collect();
        if sent.len() + named.len() > most {
            return Err(Error::invalid(format!("{files} and {ids} together may add at most {most} files")));
        }
        let staged = try_join_all(named.into_iter().map(|id| self.staged(owner, id))).await?;
        Ok(sent.into_iter().chain(staged).collect())
    }

    async fn staged(&self, owner: UserId, id: &str) -> Result<Incoming> {
        let unknown = || Error::rule("UPLOAD_NOT_FOUND", "An uploadID is unknown, expired or someone else's.");
        let upload = self.store.upload(owner, id).await?.ok_or_else(unknown)?;
        let unsent = || Error::rule("UPLOAD_INCOMPLETE", format!("The file {} has not been uploaded.", upload.name));
        let head = self.client.get_object().bucket(&self.bucket).key(upload.path());
        let head = match head.range(format!("bytes=0-{}", upload.bytes.min(HEAD_BYTES as u64) - 1)).send().await {
            Err(error) if is_absent(&error) => return Err(unsent()),
            head => head.map_err(Error::unavailable)?,
        };
        if head.content_range().is_none_or(|range| !range.ends_with(&format!("/{}", upload.bytes))) {
            return Err(unsent());
        }
        let source = Source::Staged { path: upload.path(), tag: head.e_tag };
        let kind = FileKind::of(&head.body.collect().await.map_err(Error::unavailable)?.into_bytes());
        Ok(Incoming { name: upload.name, kind, bytes: upload.bytes, owner, source })
    }

    /// The whole content, for a file that is read rather than kept.
    pub async fn content(&self, file: Incoming) -> Result<Bytes> {
        let (path, tag) = match file.source {
            Source::Form(bytes) => return Ok(bytes),
            Source::Staged { path, tag } => (path, tag),
        };
        let object = self.client.get_object().bucket(&self.bucket).key(path).set_if_match(tag).send().await;
        let (mut body, mut content) =
            (object.map_err(Error::unavailable)?.body, Vec::with_capacity(file.bytes as usize));
        while let Some(chunk) = body.try_next().await.map_err(Error::unavailable)? {
            content.extend_from_slice(&chunk);
        }
        Ok(content.into())
    }

    /// Stores files at the paths that [`Incoming::at`] gave. They last only if a transaction goes on to keep them.
    pub async fn put(&self, files: Vec<(String, Incoming)>) -> Result<Provisional<Attachment>> {
        let attachment = |(path, file): &(String, Incoming)| Attachment {
            name: file.name.clone(),
            path: path.clone(),
            bytes: file.bytes,
        };
        if let Some((_, first)) = files.first() {
            self.store.spend_quota(first.owner, &Vec::from_iter(files.iter().map(|(_, file)| file.bytes))).await?;
        }
        let paths = files.iter().map(|(path, _)| path.clone()).collect();
        let provisional = self.store.provision(files.iter().map(attachment).collect(), paths).await?;
        try_join_all(files.into_iter().map(|(path, file)| self.put_one(path, file))).await?;
        Ok(provisional)
    }

    async fn put_one(&self, path: String, file: Incoming) -> Result<()> {
        let name = encoded_name(&file.name);
        match file.source {
            Source::Form(bytes) => {
                let put = self.client.put_object().bucket(&self.bucket).key(path).body(ByteStream::from(bytes));
                put.metadata(NAME_METADATA, name).send().await.map(drop).map_err(Error::unavailable)
            }
            Source::Staged { path: staged, tag } => {
                let copy = self.client.copy_object().bucket(&self.bucket).key(path).set_copy_source_if_match(tag);
                let copy = copy.metadata_directive(MetadataDirective::Replace).metadata(NAME_METADATA, name);
                match copy.copy_source(format!("{}/{staged}", self.bucket)).send().await {
                    Err(error) if error.raw_response().is_some_and(|raw| raw.status().as_u16() == 412) => {
                        Err(Error::rule("UPLOAD_CHANGED", "A file was uploaded again while it was being attached."))
                    }
                    copied => copied.map(drop).map_err(Error::unavailable),
                }
            }
        }
    }
}
