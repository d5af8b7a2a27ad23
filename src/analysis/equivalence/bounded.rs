//! Decides inclusion for letter-bounded languages: those within a*b*c*, a*b*a* and the like (Ginsburg and Spanier, 1964).
//!
//! The *shape* of a word is what remains if each run of one terminal is cut to a single token: aaabba has the shape aba. A word is
//! given by its shape and the lengths of its runs. For each shape, those lengths form a semilinear set, by Parikh's theorem.

use std::collections::{BTreeMap, BTreeSet};

use super::goals::Interner;
use super::semilinear::{Linear, Semilinear};
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::analysis::graph::{self, Graph};
use crate::grammar::{Symbol, TerminalId};

/// A language with a longer shape is taken not to be bounded.
const MAX_RUNS: usize = 8;

type Shape = Vec<TerminalId>;

/// For each shape, the lengths of the runs.
pub struct RunLengths(BTreeMap<Shape, Semilinear>);

/// The grammar with a copy of each symbol for each of its shapes.
struct Shaped {
    symbols: Interner<(Symbol, Shape)>,
    /// By such a copy, its right sides. Each of their symbols comes with the number of the run in which it begins.
    rules: BTreeMap<usize, BTreeSet<Vec<(usize, usize)>>>,
}

impl RunLengths {
    /// `None` if the language is not letter-bounded. `cfg` must be reduced.
    pub fn of(cfg: &Cfg, budget: &mut Budget) -> Result<Option<Self>, TooMuchWork> {
        let Some(shaped) = Shaped::of(cfg, budget)? else { return Ok(None) };
        let copies = 0..shaped.symbols.len();
        let uses: Graph = copies
            .clone()
            .map(|copy| shaped.right_sides(copy).flatten().map(|part| part.0).collect())
            .collect();
        let mut solutions = vec![Semilinear::default(); uses.len()];
        for members in graph::components(&uses) {
            for (&member, solution) in members.iter().zip(shaped.solve(&members, &solutions, budget)?) {
                solutions[member] = solution;
            }
        }
        let of_start = copies.filter(|&copy| shaped.symbols[copy].0 == cfg.start.into());
        Ok(Some(Self(
            of_start.map(|copy| (shaped.symbols[copy].1.clone(), solutions[copy].clone())).collect(),
        )))
    }

    /// A word of this language that `other` lacks, as its runs. `None` proves that there is none.
    pub fn find_outside(
        &self,
        other: &Self,
        budget: &mut Budget,
    ) -> Result<Option<Vec<(TerminalId, usize)>>, TooMuchWork> {
        for (shape, lengths) in &self.0 {
            if let Some(found) =
                lengths.find_outside(other.0.get(shape).unwrap_or(&Semilinear::default()), budget)?
            {
                return Ok(Some(shape.iter().copied().zip(found).collect()));
            }
        }
        Ok(None)
    }
}

impl Shaped {
    fn of(cfg: &Cfg, budget: &mut Budget) -> Result<Option<Self>, TooMuchWork> {
        let mut shaped = Self { symbols: Interner::default(), rules: BTreeMap::new() };
        let mut copies: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); cfg.rules.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (lhs, rhs) in cfg.productions() {
                let mut variants = vec![(Shape::new(), Vec::new())];
                for &symbol in rhs {
                    let choices = match symbol {
                        Symbol::Terminal(terminal) => {
                            BTreeSet::from([shaped.symbols.number((symbol, vec![terminal]))])
                        }
                        Symbol::Nonterminal(inner) => copies[inner.index()].clone(),
                    };
                    budget.spend(4 + 8 * variants.len() * choices.len())?;
                    let extend = |(shape, parts): &(Shape, Vec<(usize, usize)>), copy: usize| {
                        let added = &shaped.symbols[copy].1;
                        let run =
                            shape.len() - usize::from(!added.is_empty() && shape.last() == added.first());
                        ([&shape[..run], added].concat(), [&parts[..], &[(copy, run)]].concat())
                    };
                    variants = variants
                        .iter()
                        .flat_map(|variant| choices.iter().map(|&copy| extend(variant, copy)))
                        .collect();
                }
                for (shape, parts) in variants {
                    if shape.len() > MAX_RUNS {
                        return Ok(None);
                    }
                    let copy = shaped.symbols.number((lhs.into(), shape));
                    has_grown |= copies[lhs.index()].insert(copy);
                    shaped.rules.entry(copy).or_default().insert(parts);
                }
            }
        }
        Ok(Some(shaped))
    }

    fn right_sides(&self, copy: usize) -> impl Iterator<Item = &Vec<(usize, usize)>> {
        self.rules.get(&copy).into_iter().flatten()
    }

    /// Gauss-Jordan elimination for symbols that derive each other, and so have one shape. The vectors have a dimension for
    /// each run, and then one for each of these symbols.
    fn solve(
        &self,
        members: &[usize],
        solved: &[Semilinear],
        budget: &mut Budget,
    ) -> Result<Vec<Semilinear>, TooMuchWork> {
        let (symbol, shape) = &self.symbols[members[0]];
        if symbol.terminal().is_some() {
            return Ok(vec![Semilinear::single(vec![1])]);
        }
        let dimensions = shape.len() + members.len();
        budget.spend(dimensions.pow(2))?;
        let placed = |vector: &[usize], first: usize| {
            let mut placed = vec![0; dimensions];
            placed[first..first + vector.len()].copy_from_slice(vector);
            placed
        };
        let mut equations = Vec::new();
        for &member in members {
            let mut equation = Semilinear::default();
            for parts in self.right_sides(member) {
                let mut sum = Semilinear::single(vec![0; dimensions]);
                for &(copy, run) in parts {
                    let part = match members.binary_search(&copy) {
                        Ok(variable) => Semilinear::single(placed(&[1], shape.len() + variable)),
                        Err(_) => mapped(&solved[copy], &|vector| placed(vector, run)),
                    };
                    sum = sum.sum(&part, budget)?;
                }
                equation.insert_all(sum, budget)?;
            }
            equations.push(equation);
        }
        for index in 0..members.len() {
            let variable = shape.len() + index;
            let solution = equations[index].least_solution(variable, dimensions, budget)?;
            for (other, equation) in equations.iter_mut().enumerate() {
                *equation = if other == index {
                    solution.clone()
                } else {
                    equation.substitute(variable, &solution, budget)?
                };
            }
        }
        Ok(equations
            .iter()
            .map(|solution| mapped(solution, &|vector| vector[..shape.len()].to_vec()))
            .collect())
    }
}

fn mapped(set: &Semilinear, change: &dyn Fn(&[usize]) -> Vec<usize>) -> Semilinear {
    let linear = |old: &Linear| Linear {
        base: change(&old.base),
        periods: old.periods.iter().map(|period| change(period)).collect(),
    };
    Semilinear(set.0.iter().map(linear).collect())
}
