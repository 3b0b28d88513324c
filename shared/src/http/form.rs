//! `multipart/form-data`. Parts are told apart by name only: a browser sends JSON as a file called "blob".

use axum::{
    body::Bytes,
    extract::{FromRequest, Request},
    http::header,
};
use serde::de::DeserializeOwned;

use super::{Json, json};
use crate::{App, Error, Result, domain::text};

const MAX_PARTS: usize = 100;

pub struct Part {
    name: String,
    pub file_name: Option<String>,
    pub bytes: Bytes,
}

pub struct Form(Vec<Part>);

impl Form {
    /// The parts of this name, in order. An empty one, which is how a browser sends an unused input, is absent.
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Part> {
        self.0.iter().filter(move |part| part.name == name && !part.bytes.is_empty())
    }

    /// The name of a file that was chosen for this part and has no content.
    pub(crate) fn empty_file(&self, name: &str) -> Option<&str> {
        let mut empty = self.0.iter().filter(|part| part.name == name && part.bytes.is_empty());
        empty.find_map(|part| text::present(part.file_name.as_deref()))
    }

    pub fn one(&self, name: &str) -> Result<Option<&Part>> {
        let mut parts = self.all(name);
        match (parts.next(), parts.next()) {
            (_, Some(_)) => Err(Error::invalid(format!("The part {name} must be sent only once"))),
            (part, None) => Ok(part),
        }
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.one(name)?.map(Part::text).transpose().map(text::present)
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let what = format!("The part {name}");
        Json::parse(&what, &text::required(&what, self.one(name))?.bytes)
    }
}

impl Part {
    pub fn text(&self) -> Result<&str> {
        str::from_utf8(&self.bytes).map_err(|_| Error::invalid(format!("The part {} must be UTF-8 text", self.name)))
    }
}

impl FromRequest<App> for Form {
    type Rejection = Error;

    async fn from_request(request: Request, _: &App) -> Result<Self> {
        let malformed = |why: &dyn std::fmt::Display| {
            Error::rule("MALFORMED_FORM", format!("The request body must be multipart/form-data: {why}"))
        };
        let content_type = request.headers().get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        let boundary = multer::parse_boundary(content_type.unwrap_or_default());
        let boundary = boundary.map_err(|_| malformed(&"the Content-Type header names another type or no boundary"))?;
        let body = futures::stream::iter([Ok::<_, Error>(json::body(request).await?)]);
        let (mut multipart, mut parts) = (multer::Multipart::new(body, boundary), Vec::new());
        while let Some(field) = multipart.next_field().await.map_err(|error| malformed(&error))? {
            if parts.len() == MAX_PARTS {
                return Err(malformed(&format_args!("it may have at most {MAX_PARTS} parts")));
            }
            let (name, file_name) = (field.name().unwrap_or_default().to_owned(), field.file_name().map(str::to_owned));
            parts.push(Part { name, file_name, bytes: field.bytes().await.map_err(|error| malformed(&error))? });
        }
        Ok(Self(parts))
    }
}
