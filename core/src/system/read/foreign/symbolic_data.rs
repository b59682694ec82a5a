//! SymbolicData's XML: the variables in `<vars>`, and each polynomial in a `<poly>`.

use crate::system::read::blanks::is_blank;
use crate::system::read::error::{Fault, quote};
use crate::system::read::header;
use crate::system::read::lexer::Lexer;
use crate::system::read::outline::{Body, Declared, Outline, Unknowns};
use crate::system::read::token::{Dialect, Kind};
use quick_xml::Reader;
use quick_xml::events::Event;
use std::ops::Range;

pub(super) fn is_xml(text: &str) -> bool {
    text.trim_start_matches(is_blank).starts_with('<')
}

pub(super) fn outline(text: &str) -> Result<Outline<'_>, Fault> {
    let mut outline = Outline::new(Dialect::Explicit, Unknowns::Declared, Body::Parts(Vec::new()));
    // The reader would drop a byte-order mark without counting it.
    let start = text.len() - text.trim_start_matches(is_blank).len();
    let (mut reader, mut parts, mut depth) = (Reader::from_str(&text[start..]), Vec::new(), 0usize);
    let place = |position: u64| {
        let offsets = (0..=text.len().min(start + position as usize)).rev();
        offsets.into_iter().find(|&offset| text.is_char_boundary(offset)).unwrap_or(0)
    };
    let malformed = |reader: &Reader<&[u8]>, error: quick_xml::Error| {
        let cause = error.to_string().replace(|c: char| !c.is_ascii_graphic(), " ");
        Fault::new(place(reader.error_position()), format!("this is no XML: {cause:.200}"))
    };
    loop {
        let element = match reader.read_event().map_err(|error| malformed(&reader, error))? {
            Event::Start(element) => element,
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                continue;
            }
            Event::Eof if depth > 0 => return Err(Fault::new(text.len(), "the XML is cut short")),
            Event::Eof => break,
            _ => continue,
        };
        let name = element.name();
        if !matches!(name.as_ref(), "vars" | "poly" | "basedomain") {
            depth += 1;
            continue;
        }
        let span = reader.read_to_end(name).map_err(|error| malformed(&reader, error))?;
        let part = place(span.start)..place(span.end);
        match name.as_ref() {
            "poly" => parts.push(part),
            "basedomain" => outline.characteristic = characteristic(text, part)?,
            _ if outline.names.is_empty() => outline.names = variables(text, part)?,
            _ => return Err(Fault::new(part.start, "a file can hold only one system")),
        }
    }
    if outline.names.is_empty() || parts.is_empty() {
        return Err(Fault::new(
            start,
            "of XML, only SymbolicData's is read, with <vars> and <poly>",
        ));
    }
    Ok(Outline { body: Body::Parts(parts), ..outline })
}

fn variables(text: &str, part: Range<usize>) -> Result<Vec<Declared<'_>>, Fault> {
    let (offset, mut lexer) = (part.start, Lexer::over(text, part, Dialect::Msolve)?);
    let names = header::variables(&mut lexer)?;
    if lexer.current.kind != Kind::End {
        return Err(lexer.current.unexpected("a comma"));
    }
    Ok(names.into_iter().map(|name| Declared { name: name.into(), offset }).collect())
}

fn characteristic(text: &str, part: Range<usize>) -> Result<u64, Fault> {
    let domain = text[part.clone()].trim();
    let size = domain.strip_prefix("GF(").and_then(|rest| rest.strip_suffix(')'));
    match size.map(str::parse) {
        None if matches!(domain, "Z" | "Q" | "ZZ" | "QQ") => Ok(0),
        Some(Ok(p)) if crate::arithmetic::is_prime(p) => Ok(p),
        _ => {
            Err(Fault::new(part.start, format!("{} is neither Q nor a prime field", quote(domain))))
        }
    }
}
