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
use tahr_model::program::{Operator, Recipe, Setting};

type Boxed = Box<dyn Contractor>;

/// The ratio of `fixpoint` and of 3BCID-fp, which is also the default of propagation.
const RATIO: f64 = 0.01;

/// The published length of ACID's cycle of learning and exploiting.
const CYCLE: usize = 1000;

/// Builds contractors for boxes with certain variables.
pub(super) struct Workshop {
    /// The system's, and those of the enclosing quantifiers and inverses.
    variables: Vec<(Expr, Bounds)>,
    lp_solver: Box<dyn LpSolver>,
}

impl Workshop {
    pub(super) fn new(system: &System, lp_solver: Box<dyn LpSolver>) -> Self {
        let variables = system.variables().iter().map(|variable| (variable.expr(), variable.domain()));
        Self { variables: variables.collect(), lp_solver }
    }

    pub(super) fn contractor(&self, recipe: &Recipe) -> Boxed {
        // Keeping every point is always sound. It is what Newton does when it is not square.
        let nothing = || Identity.boxed();
        if recipe.parameter.is_some() || !recipe.images.is_empty() {
            return self.on_other_variables(recipe).unwrap_or_else(nothing);
        }
        let parts = recipe.parts.iter().filter(|_| recipe.operator != Operator::LpHull);
        let parts = parts.map(|part| self.contractor(part)).collect();
        self.assemble(recipe, parts).unwrap_or_else(nothing)
    }

    // Out of line, to keep the frames of the recursion small.
    #[inline(never)]
    fn assemble(&self, recipe: &Recipe, mut parts: Vec<Boxed>) -> Option<Boxed> {
        let constraints = &recipe.constraints;
        let separator = || Separator::intersection(constraints.iter().map(Separator::of));
        let test = |form| for_each(constraints, |constraint| EvaluationTest::new(constraint).form(form));
        Some(match recipe.operator {
            Operator::Identity => Identity.boxed(),
            Operator::Empty => Empty.boxed(),
            Operator::Precision => {
                let precision = Precision::new(recipe.number(Setting::Width)?);
                set(precision, recipe.variables.clone(), Precision::variables).boxed()
            }
            Operator::Compose => Composition::new(parts).boxed(),
            Operator::Intersection => Intersection::new(parts).boxed(),
            Operator::Union => Union::new(parts).boxed(),
            Operator::QIntersection => QIntersection::new(recipe.count(Setting::Count)?, parts).boxed(),
            Operator::Fixpoint => {
                parts.pop()?.fixpoint(recipe.number(Setting::Ratio).unwrap_or(RATIO)).boxed()
            }
            Operator::Propagate => tuned(Propagation::new(parts), recipe),

            Operator::ThreeB => self.shaving(three_b(parts.pop()?), recipe),
            Operator::PessimisticThreeB => {
                self.shaving(three_b(parts.pop()?).slicing(Slicing::Pessimistic), recipe)
            }
            Operator::Cid => self.shaving(cid(parts.pop()?), recipe),
            Operator::ThreeBcid => self.shaving(three_bcid(parts.pop()?), recipe),
            Operator::ThreeBcidFp => self.shaving(three_bcid(parts.pop()?), recipe).fixpoint(RATIO).boxed(),
            Operator::Acid0 => self.shaving(acid0(parts.pop()?), recipe),
            Operator::Acid1 => self.shaving(acid(parts.pop()?), recipe),
            Operator::Acid2 => self.shaving(acid2(parts.pop()?), recipe),

            Operator::Outer => separator().outer,
            Operator::Inner => separator().inner,
            Operator::Revise => for_each(constraints, ForwardBackward::new),
            Operator::NaturalTest => test(Form::Natural),
            Operator::CentredTest => test(Form::Centred),
            Operator::MonotonicTest => test(Form::Monotonic),
            Operator::NotIn => {
                let components = constraints.iter().map(|constraint| match constraint {
                    Constraint::Relation(relation) => Some((relation.expr().clone(), relation.bounds())),
                    _ => None,
                });
                NotIn::new(components.collect::<Option<Vec<_>>>()?).boxed()
            }
            Operator::UnivariateNewton => for_each(constraints, UnivariateNewton::new),
            Operator::Newton => Newton::new(constraints, recipe.variables.clone()?).ok()?.boxed(),
            Operator::Bc3Revise => for_each(constraints, bc3_revise),
            Operator::MohcRevise => for_each(constraints, |constraint| {
                let revise = set(MohcRevise::new(constraint), recipe.number(Setting::Tau), MohcRevise::tau);
                set(revise, recipe.number(Setting::Share), MohcRevise::precision)
            }),

            Operator::Hc4 => tuned(tahr_ctc::hc4(&self.system(recipe)?), recipe),
            Operator::Mohc => tuned(tahr_ctc::mohc(&self.system(recipe)?), recipe),
            Operator::Bc3 => tuned(bc3(&self.system(recipe)?), recipe),
            Operator::Bc4 => bc4(&self.system(recipe)?).boxed(),
            Operator::Hc3 => self.decomposed(recipe, Decomposition::gpa)?,
            Operator::Psi => self.decomposed(recipe, Decomposition::psi)?,
            Operator::RelationalBox => self.decomposed(recipe, Decomposition::relational_box_consistency)?,
            Operator::LpHull => {
                PolytopeHull::new(self.relaxation(&recipe.parts)?).lp_solver(self.lp_solver.clone()).boxed()
            }

            // `on_other_variables` and `relaxation` make these.
            Operator::Inverse | Operator::Exists | Operator::Forall => return None,
            Operator::XTaylor | Operator::Affine | Operator::Lifted => return None,
        })
    }

    /// A quantifier or an inverse, whose part works on boxes with new variables.
    fn on_other_variables(&self, recipe: &Recipe) -> Option<Boxed> {
        let mut inside = Self { variables: self.variables.clone(), lp_solver: self.lp_solver.clone() };
        let part = recipe.parts.first()?;
        let Some((parameter, range)) = &recipe.parameter else {
            inside.variables.truncate(recipe.images.first()?.0.as_variable()?);
            let passed_on = inside.variables.iter().map(|(variable, _)| variable);
            let function: Vec<_> =
                passed_on.chain(recipe.images.iter().map(|(_, value)| value)).cloned().collect();
            inside.variables.extend(recipe.images.iter().map(|(image, _)| (image.clone(), Bounds::from(..))));
            return Some(Inverse::new(inside.contractor(part), function).boxed());
        };
        // A recipe that was named outside a quantifier and is used inside it takes that one's place in the box.
        let index = parameter.as_variable()?;
        match inside.variables.get_mut(index) {
            Some(hidden) => *hidden = (parameter.clone(), *range),
            None => inside.variables.push((parameter.clone(), *range)),
        }
        let fixed = recipe.number(Setting::Width).map(Resolution::Fixed);
        let resolution =
            fixed.or(recipe.number(Setting::Share).map(Resolution::Adaptive)).unwrap_or_default();
        Some(match (recipe.operator, inside.contractor(part)) {
            (Operator::Forall, part) => Forall::new(part, index, *range).resolution(resolution).boxed(),
            (_, part) => Exists::new(part, index, *range).resolution(resolution).boxed(),
        })
    }

    /// A recipe's constraints, on all the variables of the box.
    fn system(&self, recipe: &Recipe) -> Option<System> {
        let declared = self
            .variables
            .iter()
            .fold(System::builder(), |builder, (x, domain)| builder.variable(x, *domain));
        declared.constraints(recipe.constraints.iter().cloned()).build().ok()
    }

    fn shaving(&self, mut shaving: Shaving<Boxed>, recipe: &Recipe) -> Boxed {
        shaving = set(shaving, recipe.count(Setting::Slices), Shaving::slices);
        shaving = set(shaving, recipe.count(Setting::MiddleSlices), Shaving::middle_slices);
        shaving = set(shaving, recipe.number(Setting::LeastGain), Shaving::least_gain);
        shaving = set(shaving, recipe.count(Setting::Window), Shaving::window);
        shaving =
            set(shaving, recipe.count(Setting::Learning), |shaving, calls| shaving.learning(calls, CYCLE));
        shaving = set(shaving, recipe.variables.clone(), Shaving::variables);
        let smeared = if recipe.constraints.is_empty() { None } else { self.system(recipe) };
        set(shaving, smeared.as_ref(), Shaving::smear).boxed()
    }

    fn decomposed<C: Contractor + Clone + 'static>(
        &self,
        recipe: &Recipe,
        make: fn(&Decomposition) -> C,
    ) -> Option<Boxed> {
        let is_canonical = recipe.count(Setting::Canonical) == Some(1);
        let decompose = if is_canonical { Decomposition::canonical } else { Decomposition::new };
        let decomposition = decompose(&self.system(recipe)?);
        Some(decomposition.on_original(make(&decomposition)).boxed())
    }

    /// The rows of all the parts. Halving keeps the nesting shallow, however many they are.
    fn relaxation(&self, parts: &[Arc<Recipe>]) -> Option<Box<dyn Relaxation>> {
        if parts.len() > 1 {
            let (first, second) = parts.split_at(parts.len() / 2);
            return Some(Box::new(self.relaxation(first)?.and(self.relaxation(second)?)));
        }
        let recipe = parts.first()?;
        let system = self.system(recipe)?;
        Some(match recipe.operator {
            Operator::XTaylor => Box::new(XTaylor::new(&system)),
            Operator::Lifted => Box::new(Lifted::new(&system)),
            _ => Box::new(Affine::new(&system)),
        })
    }
}

/// Applies a builder's method if there is a value for it, so that the defaults stay with the builder.
fn set<B, V>(builder: B, value: Option<V>, method: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

fn tuned<C: Contractor + Clone + 'static>(mut propagation: Propagation<C>, recipe: &Recipe) -> Boxed {
    propagation = set(propagation, recipe.number(Setting::Ratio), Propagation::ratio);
    propagation = set(propagation, recipe.number(Setting::Resolution), Propagation::resolution);
    set(propagation, recipe.count(Setting::Accumulate).map(|flag| flag == 1), Propagation::accumulate).boxed()
}

/// The contractor of one constraint, or the composition of those of several.
fn for_each<C: Contractor + 'static>(constraints: &[Constraint], make: impl Fn(&Constraint) -> C) -> Boxed {
    match constraints {
        [only] => make(only).boxed(),
        _ => Composition::new(constraints.iter().map(make)).boxed(),
    }
}
