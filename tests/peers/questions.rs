//! What is asked about each ideal.

use crate::ideals::{Ideal, Source};
use polyfleet_core::arithmetic::Random;
use polyfleet_core::bases::Order;
use rand::Rng;

#[derive(Clone, Default)]
pub struct Question {
    /// Whether the command is `solve`, as opposed to `groebner`.
    pub solves: bool,
    pub saturate: Vec<String>,
    pub method: Option<&'static str>,
    pub colon: Vec<String>,
    pub eliminate: usize,
    pub order: Order,
    pub leading: bool,
    pub reduce: Vec<String>,
}

impl Question {
    pub fn arguments(&self) -> Vec<String> {
        let mut words = vec![if self.solves { "solve" } else { "groebner" }.into(), "-".into()];
        words.extend(self.saturate.iter().map(|f| format!("--saturate={f}")));
        words.extend(self.method.map(|method| format!("--saturation={method}")));
        words.extend(self.colon.iter().map(|f| format!("--colon={f}")));
        words.extend(self.reduce.iter().map(|f| format!("--reduce={f}")));
        words.extend((self.eliminate > 0).then(|| format!("--eliminate={}", self.eliminate)));
        words.extend(self.leading.then(|| "--leading".into()));
        words.push(if self.solves {
            "--no-roots".into()
        } else {
            format!("--order={}", self.order)
        });
        words
    }
}

/// The questions about one ideal. The first three solve the ideal, its colon and its saturation.
pub fn questions(ideal: &Ideal, random: &mut Random) -> Vec<Question> {
    let Ideal { characteristic, variables, ref excluded, .. } = *ideal;
    let n = variables.len();
    let plain = Question::default();
    let colon = Question { colon: vec![excluded.clone()], ..plain.clone() };
    let saturation = Question { saturate: vec![excluded.clone()], ..plain.clone() };
    let mut all =
        [&plain, &colon, &saturation].map(|q| Question { solves: true, ..q.clone() }).to_vec();
    all.extend(orders(n, random).map(|order| Question { order, ..plain.clone() }));

    let other = match random.random_range(0..8) {
        0 => "0".into(),
        1 => "1".into(),
        2 => ideal.generators[0].clone(),
        _ => Source { random, characteristic, variables }.polynomial(1),
    };
    let mut varied = vec![
        Question { eliminate: random.random_range(1..n), ..plain.clone() },
        Question { leading: true, ..plain },
        Question { saturate: vec![other.clone()], ..colon.clone() },
        Question { colon: vec![other, excluded.clone()], ..colon.clone() },
        colon,
    ];
    let bayer = variables.contains(&excluded.as_str()).then_some("bayer");
    let methods = ["auto", "f4sat", "rabinowitsch"].into_iter().chain(bayer);
    varied.extend(methods.map(|method| Question { method: Some(method), ..saturation.clone() }));
    for mut question in varied {
        if random.random_ratio(1, 5) {
            question.eliminate = random.random_range(1..n);
        }
        let choices = orders(n - question.eliminate, random);
        question.order = choices[random.random_range(0..choices.len())].clone();
        all.push(question);
    }

    for question in all.iter_mut().filter(|question| !question.solves) {
        let variables = &variables[question.eliminate..];
        let degrees = &[2, 4][..random.random_range(0..=2)];
        let mut source = Source { random, characteristic, variables };
        question.reduce = degrees.iter().map(|&degree| source.polynomial(degree)).collect();
    }
    all
}

fn orders(variables: usize, random: &mut Random) -> [Order; 4] {
    let weights = (0..variables).map(|_| random.random_range(1..=5)).collect();
    let (mut sizes, mut left) = (Vec::new(), variables as u32);
    while left > 0 {
        let size = random.random_range(1..=left.min(variables as u32 - 1).max(1));
        sizes.push(size);
        left -= size;
    }
    [Order::Grevlex, Order::Lex, Order::Weighted(weights), Order::Blocks(sizes)]
}
