//! Semilinear sets: finite unions of sets { base + n₁·period₁ + … + nₖ·periodₖ } of vectors of natural numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::goals::Interner;
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::sort::Sort;

/// Past these, the work is given up.
const MAX_PERIODS: usize = 16;
const MAX_COUNT: usize = 1 << 20;

pub type Vector = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    pub base: Vector,
    /// None is zero.
    pub periods: Vec<Vector>,
}

#[derive(Clone, Debug, Default)]
pub struct Semilinear(pub Vec<Linear>);

fn add(a: &[usize], b: &[usize]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn subtract(a: &[usize], b: &[usize]) -> Option<Vector> {
    a.iter().zip(b).map(|(a, b)| a.checked_sub(*b)).collect()
}

fn is_zero(vector: &[usize]) -> bool {
    vector.iter().all(|&count| count == 0)
}

/// Whether `vector` is a sum of multiples of `periods`. It recurses once for each period.
fn is_generated(vector: &[usize], periods: &[Vector], budget: &mut Budget) -> Result<bool, TooMuchWork> {
    let Some((period, others)) = periods.split_first() else { return Ok(is_zero(vector)) };
    let mut rest = Some(vector.to_vec());
    while let Some(vector) = rest {
        budget.spend(2)?;
        if is_generated(&vector, others, budget)? {
            return Ok(true);
        }
        rest = subtract(&vector, period);
    }
    Ok(false)
}

impl Linear {
    /// Without the periods that the others generate.
    fn simplified(mut self, budget: &mut Budget) -> Result<Self, TooMuchWork> {
        self.periods.order_by_key(|period| (period.iter().sum::<usize>(), period.clone()));
        let mut periods = Vec::new();
        for period in self.periods {
            if !is_generated(&period, &periods, budget)? {
                periods.push(period);
            }
            if periods.len() > MAX_PERIODS {
                return Err(TooMuchWork);
            }
        }
        let is_small = periods.iter().chain([&self.base]).flatten().all(|&count| count <= MAX_COUNT);
        is_small.then_some(Self { base: self.base, periods }).ok_or(TooMuchWork)
    }

    /// A sufficient test.
    fn is_within(&self, other: &Self, budget: &mut Budget) -> Result<bool, TooMuchWork> {
        budget.spend(2)?;
        let Some(offset) = subtract(&self.base, &other.base) else { return Ok(false) };
        for vector in self.periods.iter().chain([&offset]) {
            if !is_generated(vector, &other.periods, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `other` is this set with one more period, which it takes at least once.
    fn is_continued_by(&self, other: &Self) -> bool {
        subtract(&other.base, &self.base).is_some_and(|step| {
            other.periods.contains(&step)
                && other.periods.iter().filter(|&period| *period != step).eq(&self.periods)
        })
    }
}

impl Semilinear {
    pub fn single(base: Vector) -> Self {
        Self(vec![Linear { base, periods: Vec::new() }])
    }

    /// Adds a linear set, and drops or merges what that makes needless.
    pub fn insert(&mut self, linear: Linear, budget: &mut Budget) -> Result<(), TooMuchWork> {
        let mut new = linear.simplified(budget)?;
        while let Some(at) =
            self.0.iter().position(|old| old.is_continued_by(&new) || new.is_continued_by(old))
        {
            let old = self.0.remove(at);
            new = if old.is_continued_by(&new) {
                Linear { base: old.base, ..new }
            } else {
                Linear { base: new.base, ..old }
            };
        }
        for old in &self.0 {
            if new.is_within(old, budget)? {
                return Ok(());
            }
        }
        for old in std::mem::take(&mut self.0) {
            if !old.is_within(&new, budget)? {
                self.0.push(old);
            }
        }
        self.0.push(new);
        Ok(())
    }

    pub fn insert_all(&mut self, other: Self, budget: &mut Budget) -> Result<(), TooMuchWork> {
        other.0.into_iter().try_for_each(|linear| self.insert(linear, budget))
    }

    /// All sums of a vector of each.
    pub fn sum(&self, other: &Self, budget: &mut Budget) -> Result<Self, TooMuchWork> {
        let mut sum = Self::default();
        for (a, b) in self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b))) {
            budget.spend(8)?;
            sum.insert(
                Linear { base: add(&a.base, &b.base), periods: [&a.periods[..], &b.periods].concat() },
                budget,
            )?;
        }
        Ok(sum)
    }

    /// All sums of any number of its vectors.
    fn star(&self, dimensions: usize, budget: &mut Budget) -> Result<Self, TooMuchWork> {
        let mut star = Self::single(vec![0; dimensions]);
        for Linear { base, periods } in &self.0 {
            let mut of_one = Self::single(vec![0; dimensions]);
            of_one.insert(
                Linear { base: base.clone(), periods: [&periods[..], std::slice::from_ref(base)].concat() },
                budget,
            )?;
            star = star.sum(&of_one, budget)?;
        }
        Ok(star)
    }

    /// Takes one dimension as a variable, and puts `value` in its place.
    pub fn substitute(
        &self,
        variable: usize,
        value: &Self,
        budget: &mut Budget,
    ) -> Result<Self, TooMuchWork> {
        let in_vector = |vector: &Vector, budget: &mut Budget| {
            budget.spend(1 + vector[variable])?;
            let mut rest = vector.clone();
            let count = std::mem::take(&mut rest[variable]);
            (0..count).try_fold(Self::single(rest), |sum, _| sum.sum(value, budget))
        };
        let mut result = Self::default();
        for Linear { base, periods } in &self.0 {
            let (with, without): (Vec<_>, Vec<_>) =
                periods.iter().cloned().partition(|period| period[variable] > 0);
            let unchanged = Self(vec![Linear { base: vec![0; base.len()], periods: without }]);
            let mut sum = in_vector(base, budget)?.sum(&unchanged, budget)?;
            for period in &with {
                sum = sum.sum(&in_vector(period, budget)?.star(base.len(), budget)?, budget)?;
            }
            result.insert_all(sum, budget)?;
        }
        Ok(result)
    }

    /// The least solution of X = f(X), where f is this set and X is one dimension. It is f'(f(∅))* f(∅), with the derivative f'
    /// (Hopkins and Kozen, 1999).
    pub fn least_solution(
        &self,
        variable: usize,
        dimensions: usize,
        budget: &mut Budget,
    ) -> Result<Self, TooMuchWork> {
        let constant = self.substitute(variable, &Self::default(), budget)?;
        let mut derivative = Self::default();
        for Linear { base, periods } in &self.0 {
            let once_more =
                periods.iter().filter(|period| period[variable] > 0).map(|period| add(base, period));
            for mut base in once_more.chain([base.clone()]).filter(|base| base[variable] > 0) {
                base[variable] -= 1;
                derivative.insert(Linear { base, periods: periods.clone() }, budget)?;
            }
        }
        derivative.substitute(variable, &constant, budget)?.star(dimensions, budget)?.sum(&constant, budget)
    }

    /// A vector of this set that `other` lacks, if there is any.
    ///
    /// A linear set is a finite automaton that reads the binary digits of a vector, the lowest first (Büchi, 1960). Its state is
    /// the carry, which is the base at first. It guesses the next digit of each factor, and accepts when the carry is zero.
    pub fn find_outside(&self, other: &Self, budget: &mut Budget) -> Result<Option<Vector>, TooMuchWork> {
        type Carries = BTreeSet<(usize, Vector)>;
        let (own_sums, other_sums) = (self.period_sums(budget)?, other.period_sums(budget)?);
        let moves = |carries: &Carries, sums: &[BTreeSet<Vector>], budget: &mut Budget| {
            let mut moves: BTreeMap<Vector, Carries> = BTreeMap::new();
            for (linear, carry) in carries {
                budget.spend(8 * sums[*linear].len())?;
                for sum in sums[*linear].iter().map(|sum| add(sum, carry)) {
                    let (digits, carry) = sum.iter().map(|count| (count % 2, count / 2)).unzip();
                    moves.entry(digits).or_default().insert((*linear, carry));
                }
            }
            Ok(moves)
        };
        let bases =
            |set: &Self| set.0.iter().map(|linear| linear.base.clone()).enumerate().collect::<Carries>();
        let accepts = |carries: &Carries| carries.iter().any(|(_, carry)| is_zero(carry));
        let Some(dimensions) = self.0.first().map(|linear| linear.base.len()) else { return Ok(None) };
        let mut states = Interner::default();
        states.number((bases(self), bases(other)));
        // By state, the first vector that led to it, and the value of the next digit.
        let mut inputs = vec![(vec![0; dimensions], 1_usize)];
        for done in 0.. {
            let Some((own, others)) = states.get(done) else { break };
            let (input, unit) = inputs[done].clone();
            if accepts(own) && !accepts(others) {
                return Ok(Some(input));
            }
            let (own_moves, mut other_moves) =
                (moves(own, &own_sums, budget)?, moves(others, &other_sums, budget)?);
            for (digits, own) in own_moves {
                if states.number((own, other_moves.remove(&digits).unwrap_or_default())) == inputs.len() {
                    let input = input.iter().zip(digits).map(|(count, digit)| count + digit * unit).collect();
                    inputs.push((input, unit.checked_mul(2).ok_or(TooMuchWork)?));
                }
            }
        }
        Ok(None)
    }

    /// For each linear set, the sums of all subsets of its periods.
    fn period_sums(&self, budget: &mut Budget) -> Result<Vec<BTreeSet<Vector>>, TooMuchWork> {
        let sums_of = |linear: &Linear| {
            let mut sums = BTreeSet::from([vec![0; linear.base.len()]]);
            for period in &linear.periods {
                budget.spend(4 * sums.len())?;
                sums.extend(sums.iter().map(|sum| add(sum, period)).collect::<Vec<_>>());
            }
            Ok(sums)
        };
        self.0.iter().map(sums_of).collect()
    }
}
