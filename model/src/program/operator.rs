//! The operators of the block: their names, and what each one takes.

use super::setting::Setting::{self, *};

const PROPAGATION: &[Setting] = &[Ratio, Resolution, Accumulate];
const QUANTIFIER: &[Setting] = &[Width, Share];
const SHAVING: &[Setting] = &[Slices, On, Smear];
const HYBRID: &[Setting] = &[Slices, MiddleSlices, On, Smear];
const WHILE_PAYING: &[Setting] = &[Slices, MiddleSlices, On, Smear, LeastGain, Window];
const ADAPTIVE: &[Setting] = &[Slices, MiddleSlices, On, Smear, LeastGain, Learning];

macro_rules! operators {
    (
        $($single:ident $name:literal $operands:literal $settings:expr;)*
        |
        $($(#[$doc:meta])* $family:ident $shared:literal { $($member:ident $word:literal $own:expr;)* })*
    ) => {
        /// A word that makes a contractor or a relaxation. Those with the same operands form a family. The lists are
        /// exhaustive on purpose: whoever builds contractors must know every one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Operator {
            $(#[doc = concat!("`", $name, "`.")] $single,)*
            $($(#[$doc])* $family($family),)*
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $family {
                $(#[doc = concat!("`", $word, "`.")] $member,)*
            }
        )*

        impl Operator {
            /// Every operator.
            pub const ALL: &[Self] = &[$(Self::$single,)* $($(Self::$family($family::$member),)*)*];

            /// Its name, stand-ins for its operands, and its settings.
            fn row(self) -> (&'static str, &'static str, &'static [Setting]) {
                match self {
                    $(Self::$single => ($name, $operands, $settings),)*
                    $($(Self::$family($family::$member) => ($word, $shared, $own),)*)*
                }
            }
        }
    };
}

operators! {
    Identity      "identity"       ""                                &[];
    Empty         "empty"          ""                                &[];
    Precision     "precision"      "(width)"                         &[On];
    QIntersection "q_intersection" "(count, contractor, …)"          &[];
    Inverse       "inverse"        "(u = expression, …, contractor)" &[];
    NotIn         "not_in"         "(constraint, …)"                 &[];
    Newton        "newton"         "(constraint, …)"                 &[On];
    LpHull        "lp_hull"        "(xtaylor(constraint, …), …)"     &[];
    |
    /// An operator on several contractors.
    Combiner "(contractor, …)" {
        Compose           "compose"             &[];
        Intersection      "intersection"        &[];
        Union             "union"               &[];
        Propagate         "propagate"           PROPAGATION;
    }
    /// An operator on one contractor.
    Wrapper "(contractor)" {
        Fixpoint          "fixpoint"            &[Ratio];
        ThreeB            "three_b"             SHAVING;
        PessimisticThreeB "pessimistic_three_b" SHAVING;
        Cid               "cid"                 SHAVING;
        ThreeBcid         "three_bcid"          HYBRID;
        ThreeBcidFp       "three_bcid_fp"       HYBRID;
        Acid0             "acid0"               WHILE_PAYING;
        Acid1             "acid1"               ADAPTIVE;
        Acid2             "acid2"               ADAPTIVE;
    }
    /// An operator that binds a variable.
    Quantifier "(t in [a, b], contractor)" {
        Exists            "exists"              QUANTIFIER;
        Forall            "forall"              QUANTIFIER;
    }
    /// A way to contract by constraints.
    Method "(constraint, …)" {
        Outer             "outer"               &[];
        Inner             "inner"               &[];
        Revise            "revise"              &[];
        NaturalTest       "natural_test"        &[];
        CentredTest       "centred_test"        &[];
        MonotonicTest     "monotonic_test"      &[];
        UnivariateNewton  "univariate_newton"   &[];
        Bc3Revise         "bc3_revise"          &[];
        MohcRevise        "mohc_revise"         &[Tau, Share];
        Hc4               "hc4"                 PROPAGATION;
        Bc3               "bc3"                 PROPAGATION;
        Bc4               "bc4"                 &[];
        Mohc              "mohc"                PROPAGATION;
        Hc3               "hc3"                 &[Canonical];
        Psi               "psi"                 &[Canonical];
        RelationalBox     "relational_box"      &[Canonical];
    }
    /// A way to relax constraints to linear ones.
    Linearisation "(constraint, …)" {
        XTaylor           "xtaylor"             &[];
        Affine            "affine"              &[];
        Lifted            "lifted"              &[];
    }
}

impl Operator {
    /// Its name in the block.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|operator| operator.name() == name)
    }

    pub(crate) fn has_operands(self) -> bool {
        !self.row().1.is_empty()
    }

    pub(crate) fn settings(self) -> &'static [Setting] {
        self.row().2
    }

    /// A call with stand-ins for the operands, for hints.
    pub(crate) fn usage(self) -> String {
        format!("write `{}{}`", self.name(), self.row().1)
    }
}
