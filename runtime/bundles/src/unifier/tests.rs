//! The unifier against brute force: random pairs of terms, under every assignment of a few values.

use super::{Unifier, Value};
use crate::table::{Constructibility, Id, Shape, Sort, Table};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use strandc_core::theory::Sym;

const PAIRS: usize = 2_000;
const HASH: Sym = Sym::of_primitive("hash");
const NONCE: Sort = Sort::Of(Sym::NONCE);
const AKEY: Sort = Sort::Of(Sym::AKEY);
const KEY: Sort = Sort::Of(Sym::KEY);
const VARIABLES: [Sort; 6] = [Sort::MSG, Sort::MSG, KEY, AKEY, Sort::AGENT, Sort::Honest];
/// The first two are each other's inverse.
const CONSTANTS: [Sort; 6] = [AKEY, AKEY, Sort::Of(Sym::SKEY), NONCE, Sort::Honest, Sort::AGENT];

#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Variable(usize),
    Inverse(usize),
    Constant(usize),
    Apply(Sym, Vec<Tree>),
}

impl Tree {
    fn random(random: &mut ChaCha8Rng, variables: &[usize], depth: u32) -> Tree {
        let variable = *variables.choose(random).unwrap();
        match random.random_range(0..if depth > 0 { 14 } else { 8 }) {
            0..5 => Tree::Variable(variable),
            5 if variable < 4 => Tree::Inverse(variable),
            5..8 => Tree::Constant(random.random_range(0..CONSTANTS.len())),
            8 | 9 => Tree::Apply(HASH, vec![Tree::random(random, variables, depth - 1)]),
            _ => Tree::pair([(); 2].map(|()| Tree::random(random, variables, depth - 1))),
        }
    }

    fn pair(parts: [Tree; 2]) -> Tree {
        Tree::Apply(Sym::PAIR, parts.into())
    }

    fn under(&self, values: &[(usize, Tree)]) -> Tree {
        let value = |variable| values.iter().find(|it| it.0 == variable).unwrap().1.clone();
        match *self {
            Tree::Variable(variable) => value(variable),
            Tree::Inverse(variable) => match value(variable) {
                Tree::Constant(half @ (0 | 1)) => Tree::Constant(1 - half),
                other => other,
            },
            Tree::Constant(_) => self.clone(),
            Tree::Apply(function, ref args) => {
                Tree::Apply(function, args.iter().map(|it| it.under(values)).collect())
            }
        }
    }

    fn id(&self, table: &mut Table) -> Id {
        let mut intern =
            |shape, args: &[Id], sort| table.intern(shape, args, sort, Constructibility::Never);
        let (one, inverse) = match *self {
            Tree::Variable(at @ 4..) => return intern(Shape::Var(at as u32), &[], VARIABLES[at]),
            Tree::Variable(at) | Tree::Inverse(at) => [Shape::Var, Shape::Inverse]
                .map(|shape| intern(shape(at as u32), &[], VARIABLES[at]))
                .into(),
            Tree::Constant(0 | 1) => [0, 1].map(|at| intern(Shape::Int(at), &[], AKEY)).into(),
            Tree::Constant(at) => return intern(Shape::Int(at as i64), &[], CONSTANTS[at]),
            Tree::Apply(function, ref args) => {
                let args: Vec<Id> = args.iter().map(|it| it.id(table)).collect();
                return table.intern(
                    Shape::App(function),
                    &args,
                    Sort::MSG,
                    Constructibility::Never,
                );
            }
        };
        table.pair(one, inverse);
        if matches!(self, Tree::Inverse(_) | Tree::Constant(1)) { inverse } else { one }
    }
}

/// The values of a variable are written out here, so that the order of sorts is tested too.
fn values_of(variable: usize) -> Vec<Tree> {
    let constants = [0..6, 0..6, 0..3, 0..2, 4..6, 4..5][variable].clone().map(Tree::Constant);
    let compound = [
        Tree::Apply(HASH, vec![Tree::Constant(3)]),
        Tree::pair([Tree::Constant(0), Tree::Constant(4)]),
    ];
    constants.chain(compound.into_iter().filter(|_| variable < 2)).collect()
}

struct Problem {
    unifier: Unifier,
    trees: [Tree; 2],
    sides: [Value; 2],
    /// Every way to give the variables values.
    assignments: Vec<Vec<(usize, Tree)>>,
}

impl Problem {
    /// `variables` gives those of each side.
    fn all(variables: fn(&[usize]) -> [&[usize]; 2]) -> impl Iterator<Item = Problem> {
        let mut random = ChaCha8Rng::seed_from_u64(13);
        (0..PAIRS).map(move |_| {
            let mut used: Vec<usize> =
                [0, 1, 2, 3, 4, 5].choose_multiple(&mut random, 3).copied().collect();
            used.sort_unstable();
            let trees = variables(&used)
                .map(|own| Tree::pair([1, 0].map(|depth| Tree::random(&mut random, own, depth))));
            let mut unifier = Unifier::new(Table::default());
            unifier.frame(VARIABLES.len() as u32);
            let sides = trees.each_ref().map(|it| it.id(&mut unifier.table).at(0));
            let mut assignments = vec![Vec::new()];
            for &variable in &used {
                let longer = |start: &Vec<_>| {
                    let values = values_of(variable).into_iter();
                    values
                        .map(|it| [start.clone(), vec![(variable, it)]].concat())
                        .collect::<Vec<_>>()
                };
                assignments = assignments.iter().flat_map(longer).collect();
            }
            Problem { unifier, trees, sides, assignments }
        })
    }

    fn is_solved_by(&self, values: &[(usize, Tree)]) -> bool {
        self.trees[0].under(values) == self.trees[1].under(values)
    }
}

/// Whether the assignment is an instance of what the unifier has bound.
fn admits(unifier: &mut Unifier, values: &[(usize, Tree)]) -> bool {
    unifier.trial(|unifier| {
        values.iter().all(|(variable, value)| {
            let [a, b] = [&Tree::Variable(*variable), value].map(|it| it.id(&mut unifier.table));
            unifier.unify(a.at(0), b.at(0))
        })
    })
}

#[test]
fn the_instances_of_a_unifier_are_the_solutions() {
    let (mut solvable, mut unsolvable) = (0, 0);
    for mut problem in Problem::all(|all| [all, all]) {
        let [a, b] = problem.sides;
        let unifies = problem.unifier.unify(a, b);
        // `x = inv(x)` is let through, and left to the replay.
        let is_exact = !unifies || problem.unifier.equal(a, b);
        assert!(
            is_exact || format!("{:?}", problem.trees).contains("Inverse"),
            "{:?}",
            problem.trees
        );
        for values in &problem.assignments {
            let is_instance = unifies && admits(&mut problem.unifier, values);
            let is_solution = problem.is_solved_by(values);
            let is_right = is_instance == is_solution || (is_instance && !is_exact);
            assert!(is_right, "{:?} under {values:?}", problem.trees);
        }
        *(if unifies { &mut solvable } else { &mut unsolvable }) += 1;
    }
    assert!(solvable > PAIRS / 10 && unsolvable > PAIRS / 10, "{solvable} and {unsolvable}");
}

#[test]
fn the_order_of_the_sides_does_not_matter_and_a_trial_leaves_no_trace() {
    for Problem { mut unifier, trees, sides: [a, b], assignments } in Problem::all(|all| [all, all])
    {
        assert_eq!(unifier.may_unify(a, b), unifier.may_unify(b, a), "{trees:?}");
        assert!(assignments.iter().step_by(7).all(|it| admits(&mut unifier, it)), "{trees:?}");
    }
}

#[test]
fn equal_values_are_equal_under_every_assignment_and_have_one_hash() {
    for mut problem in Problem::all(|all| [all, all]) {
        let [a, b] = problem.sides;
        let is_equal = problem.unifier.equal(a, b);
        assert!(!is_equal || problem.assignments.iter().all(|it| problem.is_solved_by(it)));
        assert!(is_equal || problem.trees[0] != problem.trees[1]);
        let unifier = &mut problem.unifier;
        if unifier.unify(a, b) && unifier.equal(a, b) {
            assert_eq!(unifier.hash(a, &mut |_| {}), unifier.hash(b, &mut |_| {}));
        }
    }
}

/// A wrong "yes" here would close a case that has a run.
#[test]
fn an_instance_of_a_pattern_matches_it_whatever_its_own_variables_become() {
    let mut instances = 0;
    for mut problem in Problem::all(|all| [&all[..2], &all[2..]]) {
        let ([pattern, value], last_local) = (problem.sides, problem.assignments[0][1].0 as u32);
        if !problem.unifier.instance(pattern, &(0..last_local + 1), value) {
            continue;
        }
        instances += 1;
        assert!(problem.unifier.equal(pattern, value), "{:?}", problem.trees);
        let own = problem.assignments[0][2].0;
        for value in values_of(own) {
            assert!(admits(&mut problem.unifier, &[(own, value)]), "{:?}", problem.trees);
        }
    }
    assert!(instances > PAIRS / 40, "{instances}");
}
