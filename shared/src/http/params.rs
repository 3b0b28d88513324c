//! Values in the path and the query, and paging.

use std::convert::Infallible;

use axum::{
    extract::{FromRequestParts, RawPathParams},
    http::request::Parts,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{App, Error, Result, domain::text, store::Window, validate};

const MAX_PAGE_SIZE: u32 = 200;

/// The route's one path parameter: its name and its text.
pub struct Segment {
    pub name: String,
    pub value: String,
}

impl Segment {
    async fn nth(index: usize, parts: &mut Parts, app: &App) -> Result<Self> {
        let params = RawPathParams::from_request_parts(parts, app).await;
        let params = params.map_err(|_| Error::invalid("The path must be UTF-8 text"))?;
        let (name, value) =
            params.iter().nth(index).ok_or_else(|| Error::internal("the route has no such parameter"))?;
        Ok(Self { name: name.to_owned(), value: value.to_owned() })
    }

    fn id<T: From<u64>>(&self) -> Result<T> {
        let unreadable = |_| Error::invalid(format!("{} must be a positive whole number", self.name));
        self.value.parse::<u64>().map(T::from).map_err(unreadable)
    }
}

impl FromRequestParts<App> for Segment {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        Self::nth(0, parts, app).await
    }
}

/// The route's one path parameter, as an id.
pub struct Id<T>(pub T);

impl<T: From<u64>> FromRequestParts<App> for Id<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        Segment::nth(0, parts, app).await?.id().map(Self)
    }
}

/// The route's two path parameters, as ids.
pub struct Ids<A, B>(pub A, pub B);

impl<A: From<u64>, B: From<u64>> FromRequestParts<App> for Ids<A, B> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let (first, second) = (Segment::nth(0, parts, app).await?, Segment::nth(1, parts, app).await?);
        Ok(Self(first.id()?, second.id()?))
    }
}

pub struct Query(Vec<(String, String)>);

impl FromRequestParts<App> for Query {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Infallible> {
        Ok(Self(form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes()).into_owned().collect()))
    }
}

impl Query {
    /// The first value of `name`, trimmed; `None` if it is blank.
    pub fn get(&self, name: &str) -> Option<&str> {
        text::present(self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str()))
    }

    /// Absent is `false`.
    pub fn flag(&self, name: &str) -> Result<bool> {
        match self.get(name).map(str::to_lowercase).as_deref() {
            None | Some("false" | "0" | "no" | "off") => Ok(false),
            Some("true" | "1" | "yes" | "on") => Ok(true),
            Some(_) => Err(Error::invalid(format!("{name} must be true or false"))),
        }
    }

    /// For a list that is whole unless a page is asked for.
    pub fn paging_if_asked(&self, default_size: u32) -> Result<Option<Paging>> {
        self.get("page").or(self.get("size")).map(|_| self.paging(default_size)).transpose()
    }

    /// A `size` over the limit is cut to it.
    pub fn paging(&self, default_size: u32) -> Result<Paging> {
        let number = |name| text::whole_number(name, self.get(name));
        let capped = |size: Option<i64>| size.map(|size| size.min(MAX_PAGE_SIZE.into()));
        validate! {
            let page = number("page").and_then(|page| text::within("page", page, 0..=i32::MAX as u32));
            let size = number("size").and_then(|size| text::within("size", capped(size), 1..=MAX_PAGE_SIZE));
        }
        Ok(Paging { number: page.unwrap_or(0) as usize, size: size.unwrap_or(default_size) as usize })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Paging {
    number: usize,
    size: usize,
}

impl Paging {
    pub fn window(self) -> Window {
        Window { offset: self.number * self.size, size: self.size }
    }

    pub fn page<T>(self, content: Vec<T>, total_elements: usize) -> Page<T> {
        let total_pages = total_elements.div_ceil(self.size);
        Page {
            total_pages,
            total_elements,
            size: self.size,
            number: self.number,
            number_of_elements: content.len(),
            first: self.number == 0,
            last: self.number + 1 >= total_pages,
            empty: content.is_empty(),
            content,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    content: Vec<T>,
    total_pages: usize,
    total_elements: usize,
    size: usize,
    /// Counts from 0.
    number: usize,
    number_of_elements: usize,
    first: bool,
    last: bool,
    empty: bool,
}
