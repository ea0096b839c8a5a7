//! Puts the terms of a loaded program into a [`Table`].

use crate::table::{Constructibility, Id, Shape, Sort, Table};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use strandc_core::Name;
use strandc_core::engine::{Model, Node, Slot, Sym, TermId};
use strandc_core::ir::{Program, SymbolKind};

/// What the declarations say about the values of each sort.
#[derive(Default)]
pub struct Domains {
    pub attacker: Option<Id>,
    /// The agents that have names.
    named: FxHashMap<TermId, Id>,
    /// `W[i]`, by `W` and `i`.
    pub indexed: FxHashMap<(Sym, i64), Id>,
    /// Each `P[*]`, with the sort of its members.
    pub families: Vec<(Sym, Sort)>,
    /// All values of the sorts that have finitely many.
    pub finite: FxHashMap<Sort, Vec<Id>>,
    /// The sorts that have values whose inverse is another value.
    paired: Vec<Sort>,
    /// The sorts of the constructors that can be taken apart.
    compound: Vec<Sort>,
    /// The sorts of the constructors and functions that can have more than agents and integers in them.
    nesting: Vec<Sort>,
    /// The sorts of which the attacker has every value.
    public: Vec<Sort>,
}

/// Arithmetic, or the index of an agent. A variable stands for its result.
#[derive(Clone, Debug)]
pub struct Computation {
    pub result: Id,
    pub op: Sym,
    pub operands: [Id; 2],
}

/// Translates the terms of one frame.
pub struct Translator<'a> {
    pub model: &'a Model,
    pub domains: &'a Domains,
    pub table: &'a mut Table,
    /// The variables of the frame.
    pub variables: Vec<Id>,
    /// What each slot holds.
    pub env: FxHashMap<Slot, Id>,
    /// The slots that have been bound and the computations that have been met, until they are taken.
    pub bound: Vec<(Slot, Id)>,
    pub computations: Vec<Computation>,
}

impl Domains {
    pub fn new(program: &Program, model: &Model, table: &mut Table) -> Domains {
        let terms = &model.terms;
        let sorts = |keep: &dyn Fn(&strandc_core::ir::Symbol) -> bool| -> Vec<Sort> {
            let symbols = program.symbols.iter().filter(|it| keep(it));
            let sorts: FxHashSet<_> = symbols.map(|it| Sort::Of(terms.sym(&it.ty))).collect();
            sorts.into_iter().collect()
        };
        let mut domains = Domains {
            paired: sorts(&|it| program.inverses.iter().any(|(one, _)| *one == it.name)),
            compound: sorts(&|it| it.kind == SymbolKind::Message && !it.parameters.is_empty()),
            ..Domains::default()
        };
        domains.paired.extend([Sort::MSG, Sort::Of(Sym::KEY), Sort::Of(Sym::AKEY)]);
        let declared = sorts(&|_| true);
        domains.public = [Sort::AGENT, Sort::INT].into();
        domains.public.retain(|sort| !declared.contains(sort));
        domains.public.push(Sort::Honest);
        let is_flat = |ty: &Name| domains.is_public(Sort::Of(terms.sym(ty)));
        domains.nesting = sorts(&|it| !it.parameters.iter().all(is_flat));
        let agents = domains.add_agents(program, model, table);

        let types = program.types.iter().map(|name| terms.sym(name));
        let mut translator = Translator::new(model, &domains, table);
        let mut finite = FxHashMap::default();
        for ty in types.filter(|&ty| model.is_finite(ty)) {
            let all = model.values_of(ty).iter().map(|&value| translator.term(value));
            finite.insert(Sort::Of(ty), all.collect());
        }
        for sort in [Sort::AGENT, Sort::Honest] {
            if domains.family_within(sort).is_none() {
                let mut all = agents.clone();
                all.retain(|&agent| table[agent].sort.is_within(sort));
                all.sort_by_key(|&agent| table[agent].sort != Sort::Honest);
                finite.insert(sort, all);
            }
        }
        if declared.contains(&Sort::AGENT) {
            finite.remove(&Sort::AGENT);
        }
        Domains { finite, ..domains }
    }

    fn add_agents(&mut self, program: &Program, model: &Model, table: &mut Table) -> Vec<Id> {
        let mut all = Vec::new();
        for (position, agent) in model.agents.iter().enumerate() {
            let declared = &program.agents[agent.source];
            let is_attacker = model.attacker == Some(position);
            let is_honest = !is_attacker && !program.untrusted.contains(declared);
            let sort = if is_honest { Sort::Honest } else { Sort::AGENT };
            let parts = agent.name.strip_suffix(']').and_then(|name| name.split_once('['));
            let index =
                parts.and_then(|(name, it)| Some((model.terms.sym(name), it.parse().ok()?)));
            let name = model.terms.sym(declared);
            let id = match index {
                Some((_, index)) if agent.is_member => {
                    if !self.families.contains(&(name, sort)) {
                        self.families.push((name, sort));
                    }
                    let index = table.int(index);
                    table.intern(Shape::App(name), &[index], sort, Constructibility::Public)
                }
                _ => table.intern(Shape::Atom(name), &[], sort, Constructibility::Public),
            };
            self.named.insert(agent.term, id);
            self.indexed.extend(index.map(|index| (index, id)));
            self.attacker = self.attacker.or(is_attacker.then_some(id));
            all.extend((!agent.is_member).then_some(id));
        }
        all
    }

    /// A `P[*]` whose members have the sort, and an honest one if there is one.
    pub fn family_within(&self, sort: Sort) -> Option<Sym> {
        let within = |sort| self.families.iter().find(|it| it.1.is_within(sort)).map(|it| it.0);
        within(Sort::Honest).or_else(|| within(sort))
    }

    /// Whether a value of the sort may have parts.
    pub fn is_compound(&self, sort: Sort) -> bool {
        meets(&self.compound, sort)
    }

    /// Whether a value of the sort may have a hash, a cipher or the like at any depth inside it.
    pub fn may_nest(&self, sort: Sort) -> bool {
        meets(&self.nesting, sort)
    }

    pub fn is_public(&self, sort: Sort) -> bool {
        self.public.contains(&sort)
    }
}

/// Whether a symbol that is declared with one of these sorts can give a value of `sort`. One that is
/// declared a `Key` gives an `AKey` or an `SKey`.
fn meets(declared: &[Sort], sort: Sort) -> bool {
    sort == Sort::MSG || declared.iter().any(|&it| it != Sort::MSG && it.meet(sort).is_some())
}

impl<'a> Translator<'a> {
    pub fn new(model: &'a Model, domains: &'a Domains, table: &'a mut Table) -> Translator<'a> {
        let (variables, bound, computations) = Default::default();
        Translator {
            model,
            domains,
            table,
            variables,
            env: FxHashMap::default(),
            bound,
            computations,
        }
    }

    pub fn width(&self) -> u32 {
        self.variables.len() as u32
    }

    pub fn variable(&mut self, sort: Sort) -> Id {
        let slot = self.width();
        let constructibility = if self.domains.is_public(sort) {
            Constructibility::Public
        } else {
            Constructibility::Never
        };
        let id = self.table.intern(Shape::Var(slot), &[], sort, constructibility);
        if self.domains.paired.contains(&sort) {
            let inverse = self.table.intern(Shape::Inverse(slot), &[], sort, constructibility);
            self.table.pair(id, inverse);
        }
        self.variables.push(id);
        id
    }

    pub fn bind(&mut self, slot: Slot, value: Id) -> Id {
        self.env.insert(slot, value);
        self.bound.push((slot, value));
        value
    }

    /// Some member of a `P[*]`.
    pub fn member(&mut self, family: Sym) -> Id {
        let sort =
            self.domains.families.iter().find(|it| it.0 == family).map_or(Sort::AGENT, |it| it.1);
        let index = self.variable(Sort::INT);
        self.table.intern(Shape::App(family), &[index], sort, Constructibility::Public)
    }

    pub fn fresh(&mut self, plan: u32, step: u32, ty: Sym) -> Id {
        self.keyed(Shape::Fresh { plan, step }, &[], ty, Constructibility::Never, None)
    }

    pub fn tuple(&mut self, parts: &[Id]) -> Id {
        self.table.intern(Shape::App(Sym::PAIR), parts, Sort::MSG, Constructibility::Transparent)
    }

    /// Patterns whose bindings are not kept, and the variables that they bind. Those of their
    /// computations come before them in the frame.
    pub fn local(&mut self, patterns: &[TermId]) -> (Vec<Id>, Range<u32>) {
        self.local_with(patterns, &[], false)
    }

    /// The same, where the slots `more` are bound too, and stay so if they are to be `kept`.
    pub fn local_with(
        &mut self,
        patterns: &[TermId],
        more: &[(Slot, Sym)],
        kept: bool,
    ) -> (Vec<Id>, Range<u32>) {
        let mut results = FxHashMap::default();
        for &pattern in patterns {
            self.model.terms.walk(pattern, &mut |term, node| {
                if matches!(node, Node::Computed(..)) {
                    self.term_with(term, &mut results);
                }
            });
        }
        let (start, env, bound) = (self.width(), self.env.clone(), self.bound.len());
        let own: Vec<_> =
            more.iter().map(|&(slot, ty)| (slot, self.variable(Sort::Of(ty)))).collect();
        self.env.extend(own.iter().copied());
        let ids = patterns.iter().map(|&it| self.term_with(it, &mut results)).collect();
        self.bound.truncate(bound);
        self.env = env;
        self.env.extend(own.into_iter().filter(|_| kept));
        (ids, start..self.width())
    }

    pub fn term(&mut self, term: TermId) -> Id {
        self.term_with(term, &mut FxHashMap::default())
    }

    fn term_with(&mut self, term: TermId, results: &mut FxHashMap<TermId, Id>) -> Id {
        if let Some(&id) = self.domains.named.get(&term).or(results.get(&term)) {
            return id;
        }
        let (model, ty) = (self.model, self.model.terms.type_of(term));
        match model.terms.node(term) {
            Node::Int(value) => self.table.int(value),
            Node::Var(slot, _) if self.env.contains_key(&slot) => self.env[&slot],
            Node::Var(..) | Node::Unknown(_) | Node::Unsent { .. } => self.variable(Sort::Of(ty)),
            Node::Bind(slot, _) => {
                let variable = self.variable(Sort::Of(ty));
                self.bind(slot, variable)
            }
            Node::Computed(op, left, right) => {
                let operands = [left, right].map(|it| self.term_with(it, results));
                let result = self.variable(Sort::Of(ty));
                self.computations.push(Computation { result, op, operands });
                *results.entry(term).or_insert(result)
            }
            Node::App(Sym::INV, key) => {
                let key = self.term_with(key[0], results);
                self.table[key].inverse
            }
            Node::App(function, args) => {
                let args: Vec<_> = args.iter().map(|&arg| self.term_with(arg, results)).collect();
                let describe = |function| (Shape::App(function), model.semantics(function).into());
                let (shape, constructibility) = describe(function);
                let inverse = model.terms.declared_inverse(function, true).map(describe);
                self.keyed(shape, &args, ty, constructibility, inverse)
            }
            Node::Atom(name) => self.atom(name, ty),
            Node::Fresh { .. } => {
                self.atom(model.terms.sym(&model.terms.value(term).to_string()), ty)
            }
        }
    }

    fn atom(&mut self, name: Sym, ty: Sym) -> Id {
        let model = self.model;
        let describe = |name| {
            (
                Shape::Atom(name),
                if model.is_private(name) {
                    Constructibility::Never
                } else {
                    Constructibility::Public
                },
            )
        };
        let (shape, constructibility) = describe(name);
        self.keyed(
            shape,
            &[],
            ty,
            constructibility,
            model.terms.declared_inverse(name, false).map(describe),
        )
    }

    /// A term with its inverse: the declared one, or for an `AKey` one that has no other name.
    fn keyed(
        &mut self,
        shape: Shape,
        args: &[Id],
        ty: Sym,
        constructibility: Constructibility,
        declared: Option<(Shape, Constructibility)>,
    ) -> Id {
        let sort = Sort::Of(match ty {
            Sym::KEY if declared.is_some() => Sym::AKEY,
            Sym::KEY => Sym::SKEY,
            _ => ty,
        });
        let id = self.table.intern(shape, args, sort, constructibility);
        let inverse = match declared {
            Some((shape, constructibility)) => {
                self.table.intern(shape, args, sort, constructibility)
            }
            None if ty == Sym::AKEY => {
                self.table.intern(Shape::App(Sym::INV), &[id], sort, Constructibility::Never)
            }
            None => id,
        };
        self.table.pair(id, inverse);
        id
    }
}
