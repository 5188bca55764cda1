//! The contractor for each recipe.

use std::sync::Arc;

use tahr_ctc::{
    Composition, Contractor, Decomposition, Empty, EvaluationTest, Exists, Forall, Form, ForwardBackward,
    Identity, Intersection, Inverse, MohcRevise, Newton, NotIn, Precision, Propagation, QIntersection,
    Resolution, Separator, Shaving, Slicing, Union, UnivariateNewton, acid, acid0, acid2, bc3, bc3_revise,
    bc4, cid, three_b, three_bcid,
};
use tahr_expr::{Bounds, Constraint, Expr, System};
use tahr_lp::{Affine, Lifted, LpSolver, PolytopeHull, Relaxation, XTaylor};
use tahr_model::program::{
    Combiner, Linearisation, Method, Part, Quantifier, Recipe, Setting, Settings, Wrapper,
};

type Boxed = Box<dyn Contractor>;

/// The ratio of `fixpoint` and of 3BCID-fp, which is also the default of propagation.
const RATIO: f64 = 0.01;

/// The published length of ACID's cycle of learning and exploiting.
const CYCLE: usize = 1000;

/// Builds contractors for boxes with certain variables.
#[derive(Clone)]
pub(super) struct Assembly {
    /// The system's, and those of the enclosing quantifiers and inverses.
    variables: Vec<(Expr, Bounds)>,
    lp_solver: Box<dyn LpSolver>,
}

impl Assembly {
    pub(super) fn new(system: &System, lp_solver: Box<dyn LpSolver>) -> Self {
        let variables = system.variables().iter().map(|variable| (variable.expr(), variable.domain()));
        Self { variables: variables.collect(), lp_solver }
    }

    pub(super) fn contractor(&self, Part { recipe, settings, .. }: &Part) -> Boxed {
        let all = |parts: &[Arc<Part>]| parts.iter().map(|part| self.contractor(part)).collect::<Vec<_>>();
        match recipe {
            Recipe::Identity => Identity.boxed(),
            Recipe::Empty => Empty.boxed(),
            Recipe::Precision(width) => {
                set(Precision::new(*width), settings.on.clone(), Precision::variables).boxed()
            }
            Recipe::Combined(how, parts) => combined(*how, all(parts), settings),
            Recipe::QIntersection(count, parts) => QIntersection::new(*count as usize, all(parts)).boxed(),
            Recipe::Wrapped(how, part) => self.wrapped(*how, self.contractor(part), settings),
            Recipe::Quantified(how, parameter, part) => self.quantified(*how, parameter, part, settings),
            Recipe::Inverse(images, part) => self.inverse(images, part),
            Recipe::Enforced(how, constraints) => self.enforced(*how, constraints, settings),
            Recipe::NotIn(relations) => {
                NotIn::new(relations.iter().map(|relation| (relation.expr().clone(), relation.bounds())))
                    .boxed()
            }
            Recipe::Newton(constraints, unknowns) => newton(constraints, unknowns),
            Recipe::LpHull(parts) => self.hull(parts.iter().map(|part| &part.recipe)),
            Recipe::Relaxation(..) => self.hull([recipe]),
        }
    }

    // This and the like are out of line, to keep the frames of the recursion small.
    #[inline(never)]
    fn wrapped(&self, how: Wrapper, part: Boxed, settings: &Settings) -> Boxed {
        let mut shaving = match how {
            Wrapper::Fixpoint => {
                return part.fixpoint(settings.number(Setting::Ratio).unwrap_or(RATIO)).boxed();
            }
            Wrapper::ThreeB => three_b(part),
            Wrapper::PessimisticThreeB => three_b(part).slicing(Slicing::Pessimistic),
            Wrapper::Cid => cid(part),
            Wrapper::ThreeBcid | Wrapper::ThreeBcidFp => three_bcid(part),
            Wrapper::Acid0 => acid0(part),
            Wrapper::Acid1 => acid(part),
            Wrapper::Acid2 => acid2(part),
        };
        shaving = set(shaving, settings.count(Setting::Slices), Shaving::slices);
        shaving = set(shaving, settings.count(Setting::MiddleSlices), Shaving::middle_slices);
        shaving = set(shaving, settings.number(Setting::LeastGain), Shaving::least_gain);
        shaving = set(shaving, settings.count(Setting::Window), Shaving::window);
        shaving =
            set(shaving, settings.count(Setting::Learning), |shaving, calls| shaving.learning(calls, CYCLE));
        shaving = set(shaving, settings.on.clone(), Shaving::variables);
        let smeared = (!settings.smear.is_empty()).then(|| self.system(&settings.smear));
        let shaving = set(shaving, smeared.as_ref(), Shaving::smear).boxed();
        if how == Wrapper::ThreeBcidFp { shaving.fixpoint(RATIO).boxed() } else { shaving }
    }

    #[inline(never)]
    fn enforced(&self, how: Method, constraints: &[Constraint], settings: &Settings) -> Boxed {
        let separator = || Separator::intersection(constraints.iter().map(Separator::of));
        let test = |form| for_each(constraints, |constraint| EvaluationTest::new(constraint).form(form));
        let system = || self.system(constraints);
        match how {
            Method::Outer => separator().outer,
            Method::Inner => separator().inner,
            Method::Revise => for_each(constraints, ForwardBackward::new),
            Method::NaturalTest => test(Form::Natural),
            Method::CentredTest => test(Form::Centred),
            Method::MonotonicTest => test(Form::Monotonic),
            Method::UnivariateNewton => for_each(constraints, UnivariateNewton::new),
            Method::Bc3Revise => for_each(constraints, bc3_revise),
            Method::MohcRevise => for_each(constraints, |constraint| {
                let revise = set(MohcRevise::new(constraint), settings.number(Setting::Tau), MohcRevise::tau);
                set(revise, settings.number(Setting::Share), MohcRevise::precision)
            }),
            Method::Hc4 => tuned(tahr_ctc::hc4(&system()), settings),
            Method::Mohc => tuned(tahr_ctc::mohc(&system()), settings),
            Method::Bc3 => tuned(bc3(&system()), settings),
            Method::Bc4 => bc4(&system()).boxed(),
            Method::Hc3 => decomposed(&system(), settings, Decomposition::gpa),
            Method::Psi => decomposed(&system(), settings, Decomposition::psi),
            Method::RelationalBox => {
                decomposed(&system(), settings, Decomposition::relational_box_consistency)
            }
        }
    }

    #[inline(never)]
    fn quantified(
        &self,
        how: Quantifier,
        parameter: &(Expr, Bounds),
        part: &Part,
        settings: &Settings,
    ) -> Boxed {
        // A recipe that was named outside a quantifier and is used inside it takes that one's place in the box.
        let (mut inside, index) = (self.clone(), self.place_of(&parameter.0));
        match inside.variables.get_mut(index) {
            Some(hidden) => *hidden = parameter.clone(),
            None => inside.variables.push(parameter.clone()),
        }
        let fixed = settings.number(Setting::Width).map(Resolution::Fixed);
        let resolution =
            fixed.or(settings.number(Setting::Share).map(Resolution::Adaptive)).unwrap_or_default();
        let part = inside.contractor(part);
        match how {
            Quantifier::Exists => Exists::new(part, index, parameter.1).resolution(resolution).boxed(),
            Quantifier::Forall => Forall::new(part, index, parameter.1).resolution(resolution).boxed(),
        }
    }

    #[inline(never)]
    fn inverse(&self, images: &[(Expr, Expr)], part: &Part) -> Boxed {
        let mut inside = self.clone();
        images.iter().for_each(|(image, _)| inside.variables.truncate(self.place_of(image)));
        let passed_on = inside.variables.iter().map(|(variable, _)| variable);
        let function: Vec<_> = passed_on.chain(images.iter().map(|(_, value)| value)).cloned().collect();
        inside.variables.extend(images.iter().map(|(image, _)| (image.clone(), Bounds::from(..))));
        Inverse::new(inside.contractor(part), function).boxed()
    }

    #[inline(never)]
    fn hull<'r>(&self, recipes: impl IntoIterator<Item = &'r Recipe>) -> Boxed {
        let relaxation = |recipe: &Recipe| -> Option<Box<dyn Relaxation>> {
            let Recipe::Relaxation(how, constraints) = recipe else { return None };
            let system = self.system(constraints);
            Some(match how {
                Linearisation::XTaylor => Box::new(XTaylor::new(&system)),
                Linearisation::Affine => Box::new(Affine::new(&system)),
                Linearisation::Lifted => Box::new(Lifted::new(&system)),
            })
        };
        match joined(recipes.into_iter().filter_map(relaxation).collect()) {
            Some(rows) => PolytopeHull::new(rows).lp_solver(self.lp_solver.clone()).boxed(),
            None => Identity.boxed(),
        }
    }

    /// The place in the box of a variable that a recipe declares.
    fn place_of(&self, variable: &Expr) -> usize {
        variable.as_variable().unwrap_or(self.variables.len())
    }

    /// The constraints, on all the variables of the box.
    fn system(&self, constraints: &[Constraint]) -> System {
        System::unconstrained(&self.variables).with_constraints(constraints.iter().cloned())
    }
}

#[inline(never)]
fn combined(how: Combiner, parts: Vec<Boxed>, settings: &Settings) -> Boxed {
    match how {
        Combiner::Compose => Composition::new(parts).boxed(),
        Combiner::Intersection => Intersection::new(parts).boxed(),
        Combiner::Union => Union::new(parts).boxed(),
        Combiner::Propagate => tuned(Propagation::new(parts), settings),
    }
}

/// The language lets Newton be idle on a system that is not square, and warns of it.
#[inline(never)]
fn newton(constraints: &[Constraint], unknowns: &[usize]) -> Boxed {
    Newton::new(constraints, unknowns.iter().copied()).map_or_else(|_| Identity.boxed(), Contractor::boxed)
}

fn decomposed<C: Contractor + Clone + 'static>(
    system: &System,
    settings: &Settings,
    make: fn(&Decomposition) -> C,
) -> Boxed {
    let is_canonical = settings.count(Setting::Canonical) == Some(1);
    let decomposition =
        if is_canonical { Decomposition::canonical(system) } else { Decomposition::new(system) };
    decomposition.on_original(make(&decomposition)).boxed()
}

/// The rows of all the relaxations, if there is one. Halving keeps the nesting shallow, however many they are.
fn joined(mut all: Vec<Box<dyn Relaxation>>) -> Option<Box<dyn Relaxation>> {
    if all.len() <= 1 {
        return all.pop();
    }
    let second = all.split_off(all.len() / 2);
    Some(Box::new(joined(all)?.and(joined(second)?)))
}

/// Applies a builder's method if there is a value for it, so that the defaults stay with the builder.
fn set<B, V>(builder: B, value: Option<V>, method: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

fn tuned<C: Contractor + Clone + 'static>(mut propagation: Propagation<C>, settings: &Settings) -> Boxed {
    propagation = set(propagation, settings.number(Setting::Ratio), Propagation::ratio);
    propagation = set(propagation, settings.number(Setting::Resolution), Propagation::resolution);
    set(propagation, settings.count(Setting::Accumulate).map(|flag| flag == 1), Propagation::accumulate)
        .boxed()
}

/// The contractor of one constraint, or the composition of those of several.
fn for_each<C: Contractor + 'static>(constraints: &[Constraint], make: impl Fn(&Constraint) -> C) -> Boxed {
    match constraints {
        [only] => make(only).boxed(),
        _ => Composition::new(constraints.iter().map(make)).boxed(),
    }
}
