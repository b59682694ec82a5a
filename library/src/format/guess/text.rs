//! Guessed relations, for people.

use super::notation::Notation;
use crate::format::text;
use crate::format::words::counted;
use polyfleet_core::guess::{Algorithm, Answer, GuessJob, Point, Question, Relation};
use std::io::{self, Write};

pub fn write(
    out: &mut dyn Write,
    notation: &Notation,
    job: &GuessJob,
    answer: &Answer,
) -> io::Result<()> {
    let (table, [least, greatest]) = (&job.table, job.table.bounds());
    let range = |(axis, name)| format!("{name} from {} to {}", least.0[axis], greatest.0[axis]);
    let ranges: Vec<String> = notation.indices.iter().enumerate().map(range).collect();
    let field = match table.characteristic {
        0 => String::new(),
        p => format!(" modulo {p}"),
    };
    let cone = if job.question.cone.is_empty() { "" } else { " on the cone" };
    let (count, term) = (counted(table.terms.len(), "term"), notation.term(Point::ZERO));
    writeln!(out, "{count} {term}{field}{cone}, with {}.\n", ranges.join(" and "))?;
    match answer.relations.len() {
        0 => writeln!(out, "No recurrence was found.")?,
        count => writeln!(out, "{}:", counted(count, "recurrence"))?,
    }
    for relation in &answer.relations {
        writeln!(out, "  {}\n    {}", notation.recurrence(relation), support(relation))?;
    }
    let notes = text::list("\nNotes", &notes(notation, job, answer));
    out.write_all(notes.as_bytes())
}

/// Says how well the terms confirm a relation.
fn support(relation: &Relation) -> String {
    let terms = counted(relation.confirmations as usize, "further term");
    match (relation.is_derived, relation.confirmations) {
        (_, 0) => "NOT confirmed: the terms force it".into(),
        (false, _) => format!("confirmed by {terms}"),
        (true, _) => format!("follows from others, each confirmed by at least {terms}"),
    }
}

fn notes(
    notation: &Notation,
    GuessJob { table, question, .. }: &GuessJob,
    answer: &Answer,
) -> Vec<String> {
    let left_out: Vec<String> =
        answer.left_out.iter().map(|lead| notation.term(lead.shift)).collect();
    let left_out = format!(
        "A recurrence for {} fits, but is left out: too few terms test it. Add terms, or see it \
         with --confirmations 0.",
        left_out.join(" and for ")
    );
    let is_default =
        table.indices == 1 || question.algorithm(table.indices) == Algorithm::ScalarFglm;
    let none = match question.degree {
        0 => {
            "None was found with constant coefficients. There may be too few terms; or \
              --degree auto lets the coefficients depend on the indices."
        }
        Question::ANY_DEGREE => "There may be too few terms.",
        _ => "There may be too few terms; or --degree auto tries the other degrees.",
    };
    let is_empty = answer.relations.is_empty();
    let notes = [
        (!is_empty, "A recurrence that holds on the given terms is a guess, not a proof."),
        (!answer.left_out.is_empty(), &left_out),
        (is_empty && !answer.reached_limit, none),
        (
            !is_empty && !answer.is_complete,
            "These do not give the terms in every direction; more terms may show more recurrences.",
        ),
        (
            !answer.is_complete && !is_default,
            "--algorithm scalar-fglm makes the most of the terms.",
        ),
        (
            answer.reached_limit,
            "The search reached a limit of polyfleet's, so larger recurrences may be missed.",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
}
