//! The checks of a saved answer, in the order in which they are made.

use super::outcome::{Checked, Verification, require};
use super::{boxes, parametrization, selection};
use crate::format::document::{self, Document};
use crate::format::{counted, json, text};
use crate::report::{Certainty, Claim, Counts, Evidence, PRECISIONS, evidence};
use polyfleet_core::arithmetic::{Modulus, Random, random};
use polyfleet_core::certify::{Refutation, certify};
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::solve::{Answer, Parametrization};
use polyfleet_core::system::{Problem, System};
use polyfleet_core::verify::{PRIME_BITS, colon_zeros, learn_again};
use std::hash::{BuildHasher, RandomState};

/// Checks `document` against `problem`, and with `prove` also certifies it. The work runs on the
/// current rayon pool, with random choices that the document's author cannot foresee.
pub fn verify(problem: &Problem, document: &Document, prove: bool) -> Checked<Verification> {
    let Problem { system, meaning, nonzero } = problem;
    require(document.variables == meaning.names(), "its variables are not the system's")?;
    require(
        document.added_variables == document::AddedVariable::list(system, meaning),
        "its radicals or angles are not the system's",
    )?;
    require(
        document.conditions == document::conditions(system, meaning),
        "its conditions are not the system's",
    )?;
    require(
        document.characteristic.0 == system.characteristic,
        "its characteristic is not the system's",
    )?;
    let seed = RandomState::new().hash_one(());
    let exclusions: Option<Vec<_>> = document.exclusions.iter().map(|it| it.read(system)).collect();
    let exclusions = &exclusions.ok_or("an exclusion is no polynomial of the system's ring")?;
    require(
        exclusions.starts_with(&problem.exclusions()),
        "it does not exclude the system's poles",
    )?;
    let changes =
        exclusions[nonzero.len()..].iter().map(|it| text::exclusion(system, it)).collect();
    let verification = Verification { changes, ..Verification::default() };
    let mut verifier = Verifier { problem, system, exclusions, document, verification };
    let answer = match &document.parametrization {
        Some(saved) => verifier.parametrization(saved, &mut random(seed, 0))?,
        None => verifier.learn_again(seed)?,
    };
    verifier.boxes(&answer)?;
    verifier.selection(&answer)?;
    verifier.field_solutions(&answer)?;
    verifier.checksum()?;
    verifier.evidence(&answer, prove)?;
    Ok(verifier.verification)
}

struct Verifier<'a> {
    problem: &'a Problem,
    system: &'a System,
    exclusions: &'a [Exclusion],
    document: &'a Document<'a>,
    verification: Verification,
}

impl Verifier<'_> {
    fn parametrization(
        &mut self,
        saved: &document::Parametrization,
        random: &mut Random,
    ) -> Checked<Answer> {
        let points =
            parametrization::checked(self.problem, self.exclusions, self.document, saved, random)?;
        let field = match self.system.characteristic {
            0 => format!("modulo a fresh random {PRIME_BITS}-bit prime"),
            p => format!("in GF({p})"),
        };
        self.verification.checked.extend([
            format!("The points are distinct and solve the system, by substitution {field}."),
            "The denominator, the factors, the counts and the degree agree.".into(),
        ]);
        self.excluded_zeros(&points.parametrization, random)?;
        Ok(Answer::Finite(points))
    }

    /// Checks the points, which are known to solve the system, against the saturations and colons.
    fn excluded_zeros(&mut self, points: &Parametrization, random: &mut Random) -> Checked<()> {
        if self.exclusions.is_empty() {
            return Ok(());
        }
        let zeros = colon_zeros(self.system, self.exclusions, points, random);
        match zeros.map_err(|rejection| rejection.to_string())? {
            0 => self.verification.checked.push(
                "No polynomial of a saturation or a colon vanishes at a point, so each stays."
                    .into(),
            ),
            count => self.verification.unchecked.push(format!(
                "That a colon leaves {} at which its polynomial vanishes.",
                counted(count, "point")
            )),
        }
        Ok(())
    }

    /// Computes the counts again, since a document without a parametrization holds nothing that
    /// could bear them out.
    fn learn_again(&mut self, seed: u64) -> Checked<Answer> {
        let Document { dimension, degree, solution_count, .. } = self.document;
        let p = self.system.characteristic;
        require(p != 0 || *dimension != 0, "its parametrization is missing")?;
        let answer =
            learn_again(self.system, self.exclusions, seed).map_err(|it| it.to_string())?;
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
        self.verification.checked.push(format!(
            "The dimension, the degree and the count, by computing a Gröbner basis again, {how}. \
             The file has no parametrization to check instead."
        ));
        Ok(answer)
    }

    fn boxes(&mut self, answer: &Answer) -> Checked<()> {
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
            require(!(is_complex && self.problem.meaning.has_angles()), "it has complex angles")?;
            require(saved.len() <= points.degree, "it lists more solutions than its degree")?;
            boxes::SavedBoxes { problem: self.problem, saved, is_complex, precision }
                .check(points)?;
            let which =
                if self.problem.meaning.selects() { " that solves the problem" } else { "" };
            let kind = if is_complex { "complex" } else { "real" };
            self.verification.checked.push(format!(
                "Each {kind} point of the parametrization{which} has its own box, within the precision, \
                 with the right approximation and exact value, and its factor's multiplicity."
            ));
        }
        Ok(())
    }

    fn selection(&mut self, answer: &Answer) -> Checked<()> {
        let checked = selection::check(self.problem, self.document, answer)?;
        self.verification.checked.extend(checked.into_iter().map(String::from));
        Ok(())
    }

    fn field_solutions(&mut self, answer: &Answer) -> Checked<()> {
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
        self.verification.checked.push(format!("The field solutions are the points in GF({p})."));
        Ok(())
    }

    /// The checksum is compared late, because the earlier checks can name what is wrong.
    fn checksum(&mut self) -> Checked<()> {
        let Some(checksum) = &self.document.checksum else {
            self.verification
                .unchecked
                .push("That the file is as it was written: it has no checksum.".into());
            return Ok(());
        };
        self.verification.checked.push("The checksum.".into());
        require(
            *checksum == self.document.computed_checksum(),
            "it was changed after it was written: the checksum differs",
        )
    }

    /// Checks that whatever the document calls proved can be proved, and lists what stays open.
    fn evidence(&mut self, answer: &Answer, prove: bool) -> Checked<()> {
        let proof = match answer {
            Answer::Finite(points) if prove => Some(certify(self.system, self.exclusions, points)),
            _ => None,
        };
        let certificate = match proof.transpose() {
            Err(limit @ Refutation::TooLarge(_)) => {
                self.verification.unchecked.push(format!("The proof: {limit}."));
                None
            }
            proof => proof.map_err(|refutation| refutation.to_string())?,
        };
        let is_proved = |item: &&Evidence| item.status == Certainty::Proved;
        let found = evidence::of_answer(
            self.system.characteristic,
            self.exclusions,
            answer,
            certificate.as_ref(),
        );
        self.verification
            .proved
            .extend(found.iter().filter(is_proved).map(|it| it.statement.clone()));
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
        self.verification
            .unchecked
            .extend(gaps.iter().filter(|gap| gap.0).map(|gap| gap.1.to_owned()));
        Ok(())
    }
}
