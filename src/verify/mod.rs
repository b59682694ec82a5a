//! Checks a saved answer against its system. Nothing in the document is trusted.

mod boxes;
mod excluded;
mod parametrization;

use crate::format::document::Document;
use crate::format::{json, text};
use crate::report::{self, Claim, Counts, Evidence, PRECISIONS, Status, evidence};
use parametrization::PRIME_BITS;
use polyfleet_core::arithmetic::{Modulus, Random, random};
use polyfleet_core::certify::{Refutation, certify};
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::job::{Learned, ModularJob};
use polyfleet_core::solve::{Answer, Method, SolveJob};
use polyfleet_core::system::System;
use std::fmt::{self, Display, Formatter};
use std::hash::{BuildHasher, RandomState};

/// The error says why the answer is rejected.
type Verdict<T> = Result<T, String>;

/// What was learned of an answer that passed.
#[derive(Default)]
pub struct Findings {
    /// How the document says that the system's ideal was changed.
    changes: Vec<String>,
    proved: Vec<String>,
    checked: Vec<String>,
    unchecked: Vec<String>,
}

impl Display for Findings {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("The answer passed every check.\n\n")?;
        f.write_str(&text::list("It is for the system with these changes", &self.changes))?;
        f.write_str(&text::list("Proved", &self.proved))?;
        f.write_str(&text::list("Checked", &self.checked))?;
        f.write_str(&text::list("Not checked", &self.unchecked))
    }
}

/// Runs on the current rayon pool, with random choices that the document's author cannot foresee.
pub fn verify(system: &System, document: &Document, prove: bool) -> Verdict<Findings> {
    require(document.variables == system.variables, "its variables are not the system's")?;
    require(
        document.characteristic.0 == system.characteristic,
        "its characteristic is not the system's",
    )?;
    let seed = RandomState::new().hash_one(());
    let exclusions: Option<Vec<_>> = document.exclusions.iter().map(|it| it.read(system)).collect();
    let exclusions = &exclusions.ok_or("an exclusion is no polynomial of the system's ring")?;
    let changes = exclusions.iter().map(|it| text::exclusion(system, it)).collect();
    let findings = Findings { changes, ..Findings::default() };
    let mut check = Check { system, exclusions, document, findings };
    let answer = match &document.parametrization {
        Some(saved) => check.parametrization(saved, &mut random(seed, 0))?,
        None => check.learn_again(seed)?,
    };
    check.boxes(&answer)?;
    check.field_solutions(&answer)?;
    check.checksum()?;
    check.evidence(&answer, prove)?;
    Ok(check.findings)
}

struct Check<'a> {
    system: &'a System,
    exclusions: &'a [Exclusion],
    document: &'a Document<'a>,
    findings: Findings,
}

impl Check<'_> {
    fn parametrization(
        &mut self,
        saved: &crate::format::document::Parametrization,
        random: &mut Random,
    ) -> Verdict<Answer> {
        let points = parametrization::checked(self.system, self.document, saved, random)?;
        let field = match self.system.characteristic {
            0 => format!("modulo a fresh random {PRIME_BITS}-bit prime"),
            p => format!("in GF({p})"),
        };
        self.findings.checked.extend([
            format!("The points are distinct and solve the system, by substitution {field}."),
            "The denominator, the factors, the counts and the degree agree.".into(),
        ]);
        self.excluded_zeros(&points.parametrization, random)?;
        Ok(Answer::Finite(points))
    }

    /// Without a parametrization, the document holds nothing that could bear its counts out.
    fn learn_again(&mut self, seed: u64) -> Verdict<Answer> {
        const FINITE: &str = "the system has finitely many solutions, and a parametrization";
        let Document { dimension, degree, solution_count, .. } = self.document;
        let p = self.system.characteristic;
        require(p != 0 || *dimension != 0, "its parametrization is missing")?;
        let job = SolveJob {
            system: self.system.clone(),
            exclusions: self.exclusions.to_vec(),
            seed,
            first_prime: None,
            method: Method::default(),
        };
        let learned = job.learn(0).map_err(|error| format!("it cannot be checked: {error}"))?;
        let Learned::Answer(answer) = learned else { return Err(FINITE.into()) };
        let counts = Counts::of(&answer);
        let saved =
            Counts { dimension: *dimension, degree: degree.0.clone(), solutions: *solution_count };
        let (dimension, degree) = (counts.dimension, &counts.degree);
        require(
            counts == saved,
            format!(
                "its counts are wrong: the system has dimension {dimension} and degree {degree}"
            ),
        )?;
        let how =
            if p == 0 { "modulo two fresh random primes" } else { "with fresh random choices" };
        self.findings.checked.push(format!(
            "The dimension, the degree and the count, by computing a Gröbner basis again, {how}. \
             The file has no parametrization to check instead."
        ));
        Ok(answer)
    }

    fn boxes(&mut self, answer: &Answer) -> Verdict<()> {
        let (system, document) = (self.system, self.document);
        let is_stated = document.precision.is_some();
        require(
            is_stated == document.real_solutions.is_some(),
            "its precision and its real solutions must come together",
        )?;
        for (list, is_complex) in
            [(&document.real_solutions, false), (&document.complex_solutions, true)]
        {
            let Some(saved) = list else { continue };
            require(system.characteristic == 0, "it has boxes, and the field is finite")?;
            let precision = document.precision.filter(|bits| PRECISIONS.contains(bits));
            let precision = precision.ok_or(format!("its precision is not in {PRECISIONS:?}"))?;
            let Answer::Finite(points) = answer else {
                require(
                    *answer == Answer::Empty && saved.is_empty(),
                    "it lists solutions that it cannot have",
                )?;
                continue;
            };
            require(saved.len() <= points.degree, "it lists more solutions than its degree")?;
            let enclose = if is_complex { report::complex_boxes } else { report::real_boxes };
            let list =
                boxes::List { saved, is_complex, variables: system.variables.len(), precision };
            list.check(|bits| enclose(system, points, bits))?;
            let kind = if is_complex { "complex" } else { "real" };
            self.findings.checked.push(format!(
                "Each {kind} point of the parametrization has its own box, within the precision, \
                 with the right approximation and exact value, and its factor's multiplicity."
            ));
        }
        Ok(())
    }

    fn field_solutions(&mut self, answer: &Answer) -> Verdict<()> {
        let Some(saved) = &self.document.field_solutions else { return Ok(()) };
        let p = self.system.characteristic;
        require(p != 0, "it has field solutions, and the field is not finite")?;
        let points = match answer {
            Answer::Empty => Vec::new(),
            Answer::Finite(points) => points.parametrization.field_points(Modulus::new(p)),
            Answer::Unseparated(all) => all.field_points.clone(),
            Answer::Infinite { .. } => return Err("it lists solutions of infinitely many".into()),
        };
        let cause = format!("its field solutions are not the points in GF({p}), ascending");
        require(*saved == json::field_solutions(&points), cause)?;
        self.findings.checked.push(format!("The field solutions are the points in GF({p})."));
        Ok(())
    }

    /// Comes after the checks that can name what is wrong.
    fn checksum(&mut self) -> Verdict<()> {
        let Some(checksum) = &self.document.checksum else {
            self.findings
                .unchecked
                .push("That the file is as it was written: it has no checksum.".into());
            return Ok(());
        };
        self.findings.checked.push("The checksum.".into());
        require(
            *checksum == self.document.computed_checksum(),
            "it was changed after it was written: the checksum differs",
        )
    }

    fn evidence(&mut self, answer: &Answer, prove: bool) -> Verdict<()> {
        let proof = match answer {
            Answer::Finite(points) if prove => Some(certify(self.system, self.exclusions, points)),
            _ => None,
        };
        let certificate = match proof.transpose() {
            Err(limit @ Refutation::TooLarge(_)) => {
                self.findings.unchecked.push(format!("The proof: {limit}."));
                None
            }
            proof => proof.map_err(|refutation| refutation.to_string())?,
        };
        let is_proved = |item: &&Evidence| item.status == Status::Proved;
        let found = evidence::of_answer(
            self.system.characteristic,
            self.exclusions,
            answer,
            certificate.as_ref(),
        );
        self.findings.proved.extend(found.iter().filter(is_proved).map(|it| it.statement.clone()));
        // Boxes are as certain as the count.
        let proves = |claim| {
            let claim = if claim == Claim::Boxes { Claim::Count } else { claim };
            found.iter().filter(is_proved).any(|item| item.claim == claim)
        };
        let is_borne_out =
            self.document.evidence.iter().filter(is_proved).all(|it| proves(it.claim));
        let may_have_proof = matches!(answer, Answer::Finite(_)) && certificate.is_none();
        require(is_borne_out || may_have_proof, "its evidence claims a proof that there is not")?;

        let is_from_file = self.document.parametrization.is_some();
        let gaps = [
            (is_from_file && !proves(Claim::Count), "That no solution is missing."),
            (
                is_from_file && !proves(Claim::Multiplicities),
                "That the multiplicities, and so the degree, are the system's.",
            ),
            (!is_borne_out && !prove, "The proofs that its evidence claims: add --certify."),
            (
                prove && !matches!(answer, Answer::Finite(_)) && !proves(Claim::Count),
                "A proof: --certify needs a parametrization.",
            ),
        ];
        self.findings.unchecked.extend(gaps.iter().filter(|gap| gap.0).map(|gap| gap.1.to_owned()));
        Ok(())
    }
}

fn require(condition: bool, cause: impl Into<String>) -> Verdict<()> {
    if condition { Ok(()) } else { Err(cause.into()) }
}
