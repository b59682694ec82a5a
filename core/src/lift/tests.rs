use super::*;
use crate::arithmetic::{Modulus, PrimeSequence, Random, random};
use rand::Rng;
use rand::seq::SliceRandom;
use rug::{Integer, Rational, integer::Order};

/// A random number of exactly `bits` bits.
pub(super) fn integer(bits: u32, random: &mut Random) -> Integer {
    let words: Vec<u64> = (0..bits.div_ceil(64)).map(|_| random.random()).collect();
    Integer::from_digits(&words, Order::Lsf).keep_bits(bits) | Integer::from(1) << (bits - 1)
}

fn fraction(bits: u32, denominator: &Integer, random: &mut Random) -> Rational {
    let sign = if random.random() { 1 } else { -1 };
    Rational::from((integer(bits, random) * sign, denominator))
}

/// Numerators grow to `bits` bits, and denominators to more.
fn gradual(bits: u32, random: &mut Random) -> Vec<Rational> {
    let mut denominator = Integer::from(1);
    let value = |index: u32| {
        if index.is_multiple_of(3) {
            denominator *= integer(bits / 80, random);
        }
        fraction(bits * index / 300, &denominator, random)
    };
    (1..=300).map(value).collect()
}

/// Numerators and their one denominator have `bits` bits.
fn balanced(bits: u32, random: &mut Random) -> Vec<Rational> {
    let denominator = integer(bits, random);
    (0..100).map(|_| fraction(bits, &denominator, random)).collect()
}

/// A prime that divides a denominator gets a meaningless residue.
fn residues(values: &[Rational], prime: u64) -> Vec<u64> {
    values.iter().map(|value| Modulus::new(prime).of_rational(value).unwrap_or(1)).collect()
}

/// Takes primes of the given sizes in turn, and lets `spoil` change the residues of the n-th.
/// Checks the values and the wrong primes, and returns the bits that were needed.
fn lift_with(values: &[Rational], sizes: &[u32], spoil: impl Fn(usize, &mut [u64])) -> u64 {
    let mut sequences: Vec<_> = sizes.iter().map(|&bits| PrimeSequence::new(bits, 1)).collect();
    let (mut lifter, mut spoiled) = (Lifter::new(values.len()), Vec::new());
    for round in 0..3000 {
        let prime = sequences[round / 3 % sizes.len()].next().unwrap();
        let mut row = residues(values, prime);
        spoil(round, &mut row);
        row.iter_mut().for_each(|residue| *residue %= prime);
        if row != residues(values, prime)
            || values.iter().any(|v| v.denom().is_divisible(&prime.into()))
        {
            spoiled.push(prime);
        }
        lifter.push(prime, row);
        if let Lifted::Values { values: found, mut wrong_primes } = lifter.attempt_now() {
            let mistake = found.iter().zip(values).position(|(a, b)| a.to_rational() != *b);
            assert_eq!(
                (found.len(), mistake),
                (values.len(), None),
                "{round} primes, {wrong_primes:?} of {spoiled:?} named"
            );
            wrong_primes.sort_unstable();
            spoiled.sort_unstable();
            assert_eq!(wrong_primes, spoiled);
            let bits = lifter.modulus_bits();
            lifter.remove(&wrong_primes);
            assert_eq!(lifter.primes(), round + 1 - spoiled.len());
            lifter.attempt();
            assert!(lifter.wrong_primes().is_empty());
            return bits;
        }
    }
    panic!("the values were not found");
}

fn assert_lifts_within(values: &[Rational], bound: u64) {
    for sizes in [&[29][..], &[29, 50], &[63, 31]] {
        let bits = lift_with(values, sizes, |_, _| {});
        assert!(bits <= bound, "{bits} bits with primes of {sizes:?} bits");
    }
}

#[test]
fn growing_denominators_cost_nothing() {
    let mut random = random(1, 0);
    assert_lifts_within(&gradual(400, &mut random), 520);
    assert_lifts_within(&gradual(7000, &mut random), 7250);
}

#[test]
fn a_long_common_denominator_costs_little() {
    let mut random = random(2, 0);
    assert_lifts_within(&balanced(1000, &mut random), 1250);
    assert_lifts_within(&balanced(6000, &mut random), 6700);
}

#[test]
fn dependent_and_zero_values_do_not_defeat_the_lattice() {
    let mut random = random(3, 0);
    for (rank, factor_bits) in [(2, 3), (4, 1), (4, 90), (11, 2)] {
        let free = balanced(2000, &mut random);
        let value = |index: usize| match index % 3 {
            0 => Rational::new(),
            _ => free[..rank]
                .iter()
                .map(|x| x.clone() * (integer(factor_bits + 1, &mut random) - 3))
                .sum(),
        };
        let values: Vec<Rational> = (0..200).map(value).collect();
        assert_lifts_within(&values, 2200 + 2000 / rank as u64 + 2 * u64::from(factor_bits));
    }
}

#[test]
fn unrelated_denominators_are_dropped() {
    let mut random = random(4, 0);
    let value = |_| {
        let share = random.random_range(1..900);
        fraction(share, &integer(900 - share, &mut random), &mut random)
    };
    assert_lifts_within(&(0..100).map(value).collect::<Vec<_>>(), 1030);
    let groups = (0..5).flat_map(|_| balanced(1500, &mut random));
    assert_lifts_within(&groups.collect::<Vec<_>>(), 1800);
}

#[test]
fn a_simple_value_does_not_lose_the_carried_denominator() {
    let mut values = gradual(2000, &mut random(5, 0));
    values[280] = Rational::from((1, 3));
    assert_lifts_within(&values, 2150);
}

#[test]
fn few_and_small_values_need_few_primes() {
    assert_lifts_within(&[], 64);
    assert_lifts_within(&[Rational::new(), Rational::from(-1), Rational::from((2, 3))], 64);
    for count in 1..4 {
        assert_lifts_within(&balanced(500, &mut random(6, 0))[..count], 650 + 500 / count as u64);
    }
}

#[test]
fn wrong_primes_are_named() {
    for seed in 0..8 {
        let mut random = random(seed, 1);
        for mut values in [gradual(1500, &mut random), balanced(1500, &mut random)] {
            values[random.random_range(0..100)] = Rational::new();
            values[random.random_range(0..100)] /= PrimeSequence::new(29, 1).nth(5).unwrap();
            let wrong = [0; 3].map(|_| random.random_range(0..40));
            let lone = random.random_range(0..values.len());
            let bits = lift_with(&values, &[29, 50], |round, row| {
                match wrong.iter().position(|&place| place == round) {
                    Some(0) => row[lone] += 1,
                    Some(1) => row.fill(0),
                    Some(_) => row.iter_mut().for_each(|residue| *residue = *residue / 2 + 1),
                    None => {}
                }
            });
            assert!(bits < 2200, "{bits} bits");
        }
    }
}

#[test]
fn one_attempt_suffices_when_all_primes_come_at_once() {
    let mut random = random(10, 0);
    for values in [gradual(1500, &mut random), balanced(1500, &mut random)] {
        for count in [62, 90, 400] {
            let mut lifter = Lifter::new(values.len());
            for prime in PrimeSequence::new(29, 1).take(count) {
                lifter.push(prime, residues(&values, prime));
            }
            let Lifted::Values { values: found, .. } = lifter.attempt() else {
                panic!("{count} primes")
            };
            assert!(found.iter().map(Fraction::to_rational).eq(values.iter().cloned()));
        }
    }
}

#[test]
fn a_multiple_of_a_prime_is_not_taken_for_zero() {
    let prime = PrimeSequence::new(63, 1).nth(1).unwrap();
    let values = [Rational::from(integer(300, &mut random(8, 0)) * prime)];
    assert_eq!(lift_with(&values, &[63], |_, _| {}), 441);
}

#[test]
fn wrong_primes_that_come_first_and_agree_are_outvoted() {
    let mut values = balanced(1500, &mut random(9, 0));
    values[0] = Rational::from(1);
    lift_with(&values, &[29], |round, row| row[0] += u64::from(round < 8));
}

#[test]
fn rejected_values_give_way_to_the_right_ones() {
    let primes: Vec<u64> = PrimeSequence::new(29, 1).take(30).collect();
    let deceptive = primes[..4].iter().product::<Integer>() + 1;
    let values = [Rational::from((deceptive, 7)), Rational::from(5)];
    let (mut lifter, mut rejections) = (Lifter::new(2), 0);
    for prime in primes {
        lifter.push(prime, residues(&values, prime));
        lifter.push(prime, residues(&values, prime));
        if let Lifted::Values { values: found, wrong_primes } = lifter.attempt() {
            if found.iter().map(Fraction::to_rational).eq(values.clone()) {
                assert!(rejections > 0 && wrong_primes.is_empty());
                return;
            }
            lifter.reject();
            rejections += 1;
            assert!(matches!(lifter.attempt(), Lifted::NeedMore));
        }
    }
    panic!("the values were not found");
}

#[test]
fn the_common_denominator_is_the_least() {
    let mut random = random(7, 0);
    for count in (0..200).map(|round| round % 7) {
        let value = |_| {
            let [a, b, excess] = [0, 1, 1].map(|lowest| random.random_range(lowest..9));
            Fraction {
                numerator: (-a * excess).into(),
                denominator: Integer::from(b * excess).into(),
            }
        };
        let values: Vec<Fraction> = (0..count).map(value).collect();
        let exact: Vec<Rational> = values.iter().map(Fraction::to_rational).collect();
        let (numerators, denominator) = common_denominator(&values);
        assert_eq!(denominator, exact.iter().fold(Integer::from(1), |d, x| d.lcm(x.denom())));
        assert!(numerators.iter().map(|a| Rational::from((a, &denominator))).eq(exact));
    }
}

/// Returns the first `count` digits of the values, digit by digit, as [`Lifter`] takes them.
fn digit_rows(values: &[Rational], prime: u64, count: usize) -> Vec<Vec<u64>> {
    let mut rests = values.to_vec();
    let next_row = |_| {
        let row = residues(&rests, prime);
        for (rest, &digit) in rests.iter_mut().zip(&row) {
            *rest -= digit as i64 - if digit > prime / 2 { prime as i64 } else { 0 };
            *rest /= prime;
        }
        row
    };
    (0..count).map(next_row).collect()
}

/// Gives digits of primes of these `sizes` in random turns, mixed with `plain` primes, until
/// `attempt` finds the values. `spoil` may change the digits of the first prime.
fn lift_digits(
    values: &[Rational],
    (sizes, plain): (&[u32], usize),
    spoil: impl Fn(&mut [Vec<u64>]),
    attempt: fn(&mut Lifter) -> Lifted,
) -> Lifter {
    let mut random = random(sizes.len() as u64, 2);
    let mut primes: Vec<(u64, usize)> = Vec::new();
    for (place, &bits) in sizes.iter().enumerate() {
        let digits = 8000 / bits as usize / sizes.len() + 1;
        primes.push((PrimeSequence::new(bits, 1).nth(place).unwrap(), digits));
    }
    primes.extend(PrimeSequence::new(24, 1).take(plain).map(|prime| (prime, 1)));
    let mut rows: Vec<_> = primes.iter().map(|&(p, k)| digit_rows(values, p, k)).collect();
    spoil(&mut rows[0]);
    let mut turns: Vec<usize> = (0..rows.len()).flat_map(|i| vec![i; rows[i].len()]).collect();
    turns.shuffle(&mut random);
    let mut lifter = Lifter::new(values.len());
    for turn in turns {
        let (prime, position) = (primes[turn].0, lifter.digits(primes[turn].0));
        let push = if position == 0 { Lifter::push } else { Lifter::push_digit };
        push(&mut lifter, prime, rows[turn][position].clone());
        assert_eq!(lifter.digit(prime, position), rows[turn][position]);
        if let Lifted::Values { values: found, .. } = attempt(&mut lifter) {
            assert!(found.iter().map(Fraction::to_rational).eq(values.iter().cloned()));
            return lifter;
        }
    }
    panic!("the values were not found");
}

#[test]
fn digits_are_worth_as_much_as_primes() {
    let mut random = random(11, 0);
    for (values, bound) in [(gradual(4000, &mut random), 4150), (balanced(4000, &mut random), 4500)]
    {
        for shape in [(&[30][..], 0), (&[30; 3], 40), (&[30; 60], 9), (&[31, 32, 63, 12], 0)] {
            let lifter = lift_digits(&values, shape, |_| {}, Lifter::attempt_now);
            assert!(lifter.modulus_bits() <= bound, "{} bits", lifter.modulus_bits());
            assert!(lifter.wrong_primes().is_empty());
        }
        let paced = lift_digits(&values, (&[30; 2], 0), |_| {}, Lifter::attempt).modulus_bits();
        assert!(paced <= bound + bound / 16, "{paced} bits");
    }
}

#[test]
fn a_wrong_digit_condemns_its_prime() {
    let mut random = random(12, 0);
    let prime = PrimeSequence::new(30, 1).next().unwrap();
    for values in [gradual(2000, &mut random), balanced(2000, &mut random)] {
        for (position, index) in [(0, 0), (1, 70), (5, 2), (6, 99)] {
            let spoil = |rows: &mut [Vec<u64>]| rows[position][index] /= 2;
            let mut lifter = lift_digits(&values, (&[30; 6], 0), spoil, Lifter::attempt_now);
            assert_eq!(lifter.wrong_primes(), [prime]);
            let left =
                lifter.modulus_bits() as f64 - lifter.digits(prime) as f64 * (prime as f64).log2();
            lifter.remove(&[prime]);
            lifter.push_digit(prime, vec![0; values.len()]);
            assert_eq!((lifter.primes(), lifter.digits(prime)), (5, 0));
            assert!(lifter.digit(prime, 0).is_empty());
            assert!((lifter.modulus_bits() as f64 - left).abs() < 1.0);
        }
    }
}

#[test]
fn a_value_that_was_accepted_too_early_is_corrected() {
    let primes: Vec<u64> = PrimeSequence::new(29, 1).take(40).collect();
    let deceptive = primes[..4].iter().product::<Integer>() + 1;
    let long = integer(600, &mut random(13, 0));
    assert_lifts_within(&[deceptive, long].map(Rational::from), 700);
}
