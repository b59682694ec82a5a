//! Singular's answers.

use crate::answer::Answer;
use crate::ideals::Ideal;
use crate::questions::Question;
use polyfleet_core::bases::Order;
use std::process::Command;

const PROCEDURES: &str = include_str!("procedures.sing");

/// An answer to each question about each ideal, from one process.
pub fn answers(batch: &[(Ideal, Vec<Question>)]) -> Vec<Answer> {
    let scripts = batch.iter().flat_map(|(ideal, all)| all.iter().map(|one| script(ideal, one)));
    let input = format!("{PROCEDURES}{}quit;\n", scripts.collect::<String>());
    let output = crate::run(Command::new("Singular").args(["-q", "--no-rc", "--no-tty"]), &input);
    let parse =
        |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("Singular says: {line}"));
    let answers: Vec<_> = output.unwrap().lines().map(parse).collect();
    assert_eq!(answers.len(), batch.iter().map(|(_, all)| all.len()).sum::<usize>());
    answers
}

fn script(ideal: &Ideal, question: &Question) -> String {
    let Ideal { characteristic, variables, generators, .. } = ideal;
    let (gone, kept) = variables.split_at(question.eliminate);
    let ring = |name: &str, variables: &[&str], order: &Order| {
        format!("ring {name} = {characteristic}, ({}), ({})", variables.join(","), ordering(order))
    };
    let mut lines = vec![ring("given", variables, &Order::Grevlex)];
    lines.push(format!("ideal i = {}", generators.join(",")));
    lines.extend(question.colon.iter().map(|f| format!("i = quotient(std(i), ideal({f}))")));
    lines.extend(question.saturate.iter().map(|f| format!("i = saturated(i, {f})")));
    lines.extend((!gone.is_empty()).then(|| format!("i = eliminate(std(i), {})", gone.join("*"))));
    lines.push(ring("graded", kept, &Order::Grevlex));
    lines.push("ideal i = reducedBasis(imap(given, i)); string sizes = sizeFields(i)".into());
    lines.push(ring("wanted", kept, &question.order));
    let (leading, dividends) = (u8::from(question.leading), question.reduce.join(","));
    lines.push(format!("report(sizes, imap(graded, i), {leading}, list({dividends}))"));
    lines.join(";\n") + ";\nkill given, graded, wanted, sizes;\n"
}

fn ordering(order: &Order) -> String {
    let list = |numbers: &[u32], item: fn(&u32) -> String| {
        numbers.iter().map(item).collect::<Vec<_>>().join(",")
    };
    match order {
        Order::Grevlex => "dp".into(),
        Order::Lex => "lp".into(),
        Order::Weighted(weights) => format!("wp({})", list(weights, u32::to_string)),
        Order::Blocks(sizes) => list(sizes, |size| format!("dp({size})")),
    }
}
