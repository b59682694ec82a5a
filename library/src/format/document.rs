//! The document that `schemas/solve.schema.json` describes, for writing and for reading.

use super::words::decimals;
use crate::jobs::SOLVE;
use crate::report::Evidence;
use polyfleet_core::ideal::{self, Saturation};
use polyfleet_core::system::{Meaning, System, read_polynomial};
use rug::{Integer, Rational};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};
use std::borrow::Cow;
use std::sync::Arc;

/// The version rises when a field changes its meaning or is removed, but not when one is added.
pub const VERSION: u32 = 1;

/// GMP's bindings count bits in 32-bit words, and this limit keeps products of a few numbers
/// within that range.
const MAX_DIGITS: usize = 100_000_000;

/// The JSON of an answer to `solve`. One that was read is only known to have the right syntax.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document<'a> {
    pub document: String,
    pub version: u32,
    pub variables: Vec<String>,
    pub characteristic: Count,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exclusions: Vec<Exclusion>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added_variables: Vec<AddedVariable>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conditions_applied: Option<bool>,
    pub dimension: i64,
    pub degree: Count,
    pub solution_count: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub free_variables: Vec<String>,
    pub parametrization: Option<Parametrization<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub real_solutions: Option<Vec<Solution>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complex_solutions: Option<Vec<Solution>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field_solutions: Option<Vec<Vec<String>>>,
    pub evidence: Vec<Evidence>,
    pub checksum: Option<String>,
    #[serde(default)]
    pub statistics: Value,
}

/// A variable of the polynomial system that is no unknown of the problem.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AddedVariable {
    pub name: String,
    pub definition: String,
}

impl AddedVariable {
    pub fn list(system: &System, meaning: &Meaning) -> Vec<Self> {
        let added = meaning.added.iter().map(|it| (&system.variables[it.variable], &it.definition));
        added
            .map(|(name, definition)| Self { name: name.clone(), definition: definition.clone() })
            .collect()
    }
}

pub fn conditions(system: &System, meaning: &Meaning) -> Vec<String> {
    meaning.conditions.iter().map(|condition| condition.text(&system.variables)).collect()
}

/// A saturation or a colon, with its polynomial as text.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Exclusion {
    Saturate(String),
    Colon(String),
}

impl Exclusion {
    pub fn list(system: &System, exclusions: &[ideal::Exclusion]) -> Vec<Self> {
        let saved = |exclusion: &ideal::Exclusion| {
            let text = exclusion.polynomial.display(&system.variables).to_string();
            match exclusion.operation {
                ideal::Operation::Colon => Self::Colon(text),
                ideal::Operation::Saturation(_) => Self::Saturate(text),
            }
        };
        exclusions.iter().map(saved).collect()
    }

    pub fn read(&self, system: &System) -> Option<ideal::Exclusion> {
        let (operation, text) = match self {
            Self::Saturate(text) => (ideal::Operation::Saturation(Saturation::Automatic), text),
            Self::Colon(text) => (ideal::Operation::Colon, text),
        };
        Some(ideal::Exclusion { operation, polynomial: read_polynomial(text, system).ok()? })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parametrization<'a> {
    /// The variables of the polynomial system, if some were added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variables: Option<Vec<String>>,
    pub form: Coefficients<'a>,
    pub eliminant: Coefficients<'a>,
    pub denominator: Coefficients<'a>,
    pub coordinates: Vec<Coordinate<'a>>,
    pub factors: Vec<Factor<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coordinate<'a> {
    pub numerator: Coefficients<'a>,
    pub scale: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Factor<'a> {
    pub multiplicity: usize,
    pub polynomial: Coefficients<'a>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub r#box: Vec<Parts<[String; 2]>>,
    pub approximation: Vec<Parts<String>>,
    pub multiplicity: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimal_polynomials: Option<Arc<[Vec<String>]>>,
}

/// One coordinate of a real or of a complex solution.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a malformed coordinate")]
pub enum Parts<T> {
    Real(T),
    Complex { re: T, im: T },
}

impl Document<'_> {
    /// Reads a document in any encoding that a system may have, since shells recode what they
    /// redirect.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(expecting = "a JSON object")]
        struct Heading {
            document: String,
            version: u32,
        }
        let text = polyfleet_core::system::decode(bytes);
        let Heading { document, version } = serde_json::from_str(&text).map_err(brief)?;
        if document != SOLVE {
            return Err("it is another kind of document".into());
        }
        if version != VERSION {
            return Err(format!("it has version {version}, and this polyfleet reads {VERSION}"));
        }
        serde_json::from_str(&text).map_err(brief)
    }

    /// A hash of the parts that could change and stay true, such as a box's last digit. The
    /// polynomials, which are nearly all of a large answer, have no such freedom and are left out.
    pub fn computed_checksum(&self) -> String {
        let parametrization = self.parametrization.as_ref().map(|it| {
            (&it.form, it.factors.iter().map(|factor| factor.multiplicity).collect::<Vec<_>>())
        });
        let solutions = (&self.real_solutions, &self.complex_solutions, &self.field_solutions);
        let covered = (parametrization, self.precision, solutions, &self.evidence);
        let mut hash = Sha256::new();
        serde_json::to_writer(&mut hash, &covered).expect("a hash takes any bytes");
        for exclusion in &self.exclusions {
            serde_json::to_writer(&mut hash, exclusion).expect("a hash takes any bytes");
        }
        format!("{:x}", hash.finalize())
    }
}

/// Shortens and cleans serde's message. That quotes the input, which may be long or hold characters
/// that command a terminal.
fn brief(error: serde_json::Error) -> String {
    let place = format!("line {} column {}", error.line(), error.column());
    let message = error.to_string();
    let cause = message.trim_end_matches(&format!(" at {place}")).chars().take(120);
    let harmless = |c: char| if c == ' ' || c.is_ascii_graphic() { c } else { '?' };
    format!("{place}: {}", cause.map(harmless).collect::<String>())
}

/// Reads an integer, but only as it would be written: without a plus, spaces or leading zeros.
pub fn integer(text: &str) -> Option<Integer> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.starts_with('0');
    (text == "0" || is_plain && digits.len() <= MAX_DIGITS).then(|| text.parse().ok())?
}

pub fn rational(text: &str) -> Option<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some((integer(numerator)?, integer(denominator).filter(Integer::is_positive)?).into())
}

/// A whole number, which is a JSON number while a double holds it exactly, and a string beyond.
pub struct Count(pub Integer);

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.to_u64().filter(|&count| count < 1 << 53) {
            Some(count) => serializer.serialize_u64(count),
            None => serializer.collect_str(&self.0),
        }
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let large = || integer(value.as_str()?).filter(|count| *count >= 1u64 << 53);
        let count = value.as_u64().map(Integer::from).or_else(large);
        count
            .map(Self)
            .ok_or_else(|| D::Error::custom("expected a whole number, in quotes from 2^53 on"))
    }
}

/// Integers that are written as a list of strings.
pub struct Coefficients<'a>(pub Cow<'a, [Integer]>);

impl Serialize for Coefficients<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(decimals(&self.0))
    }
}

impl<'de> Deserialize<'de> for Coefficients<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let texts = Vec::<String>::deserialize(deserializer)?;
        let numbers: Option<Vec<Integer>> = texts.iter().map(|text| integer(text)).collect();
        let malformed =
            || D::Error::custom("a coefficient is no plain integer, or over 10^8 digits");
        numbers.map(|numbers| Self(numbers.into())).ok_or_else(malformed)
    }
}
