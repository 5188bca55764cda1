//! The AVX-512 kernel, in which each instruction names its own rounding direction.
//!
//! Its types cannot be named outside this file. They reach a job only through [`run`], which needs the
//! features, so wherever their methods execute the processor has them.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::float::{Sealed, TWO_52_BITS};
use super::{Float, Job, Mask, Pack, Simd, operators};

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

pub(super) fn is_supported() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && super::avx2::is_supported()
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
#[inline(never)]
fn outlined<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run::<Avx512>()
}

struct Avx512;

impl Sealed for Avx512 {}

impl Simd for Avx512 {
    type One = Single;
    type Many = Wide;
}

macro_rules! avx {
    ($value:expr) => {
        // SAFETY: the processor has AVX-512 (see the module), and no intrinsic here touches memory.
        unsafe { $value }
    };
}

#[derive(Clone, Copy)]
struct Wide(__m512d);

operators!(Wide {
    Add::add(a, b) { Self(avx!(_mm512_add_pd(a.0, b.0))) }
    Sub::sub(a, b) { Self(avx!(_mm512_sub_pd(a.0, b.0))) }
    Mul::mul(a, b) { Self(avx!(_mm512_mul_pd(a.0, b.0))) }
    Div::div(a, b) { Self(avx!(_mm512_div_pd(a.0, b.0))) }
    Neg::neg(a) { Self(avx!(_mm512_xor_pd(a.0, _mm512_set1_pd(-0.0)))) }
});

impl Sealed for Wide {}

#[rustfmt::skip]
impl Float for Wide {
    type Flags = Mask;
    type Stored = Pack;
    const ALL: Mask = Mask::ALL;

    #[inline(always)]
    fn load(stored: &Pack) -> Self {
        // SAFETY: both types are eight doubles.
        unsafe { transmute(*stored) }
    }

    #[inline(always)]
    fn store(self) -> Pack {
        // SAFETY: both types are eight doubles.
        unsafe { transmute(self) }
    }

    #[inline(always)] fn outlined<R>(work: impl FnOnce() -> R) -> R { avx!(outlined(work)) }
    #[inline(always)] fn splat(x: f64) -> Self { Self(avx!(_mm512_set1_pd(x))) }
    #[inline(always)] fn abs(self) -> Self { Self(avx!(_mm512_abs_pd(self.0))) }
    #[inline(always)] fn sqrt(self) -> Self { Self(avx!(_mm512_sqrt_pd(self.0))) }
    #[inline(always)] fn mul_add(self, b: Self, c: Self) -> Self { Self(avx!(_mm512_fmadd_pd(self.0, b.0, c.0))) }
    #[inline(always)] fn lesser(self, b: Self) -> Self { Self(avx!(_mm512_min_pd(self.0, b.0))) }
    #[inline(always)] fn greater(self, b: Self) -> Self { Self(avx!(_mm512_max_pd(self.0, b.0))) }
    #[inline(always)] fn below(self, b: Self) -> Mask { Mask(avx!(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, b.0))) }
    #[inline(always)] fn at_most(self, b: Self) -> Mask { Mask(avx!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, b.0))) }
    #[inline(always)] fn unordered(self, b: Self) -> Mask { Mask(avx!(_mm512_cmp_pd_mask::<_CMP_UNORD_Q>(self.0, b.0))) }
    #[inline(always)] fn select(flags: Mask, yes: Self, no: Self) -> Self { Self(avx!(_mm512_mask_blend_pd(flags.0, no.0, yes.0))) }
    #[inline(always)] fn sign_bit(self) -> Mask { Mask(avx!(_mm512_movepi64_mask(_mm512_castpd_si512(self.0)))) }
    #[inline(always)] fn step_up(self, flags: Mask) -> Self {
        Self(avx!({
            let bits = _mm512_castpd_si512(self.0);
            let step = _mm512_or_si512(_mm512_srai_epi64::<63>(bits), _mm512_set1_epi64(1));
            _mm512_castsi512_pd(_mm512_mask_add_epi64(bits, flags.0, bits, step))
        }))
    }
    #[inline(always)] fn top_bits(self) -> Self {
        Self(avx!({
            let top = _mm512_srli_epi64::<12>(_mm512_castpd_si512(self.0));
            _mm512_castsi512_pd(_mm512_or_si512(top, _mm512_set1_epi64(TWO_52_BITS as i64)))
        }))
    }
    #[inline(always)] fn restore_top_bits(self) -> Self {
        Self(avx!(_mm512_castsi512_pd(_mm512_slli_epi64::<12>(_mm512_castpd_si512(self.0)))))
    }

    #[inline(always)] fn add_up(self, b: Self) -> Self { Self(avx!(_mm512_add_round_pd::<UP>(self.0, b.0))) }
    #[inline(always)] fn add_down(self, b: Self) -> Self { Self(avx!(_mm512_add_round_pd::<DOWN>(self.0, b.0))) }
    #[inline(always)] fn sub_up(self, b: Self) -> Self { Self(avx!(_mm512_sub_round_pd::<UP>(self.0, b.0))) }
    #[inline(always)] fn sub_down(self, b: Self) -> Self { Self(avx!(_mm512_sub_round_pd::<DOWN>(self.0, b.0))) }
    #[inline(always)] fn mul_up(self, b: Self) -> Self { Self(avx!(_mm512_mul_round_pd::<UP>(self.0, b.0))) }
    #[inline(always)] fn mul_down(self, b: Self) -> Self { Self(avx!(_mm512_mul_round_pd::<DOWN>(self.0, b.0))) }
    #[inline(always)] fn div_up(self, b: Self) -> Self { Self(avx!(_mm512_div_round_pd::<UP>(self.0, b.0))) }
    #[inline(always)] fn div_down(self, b: Self) -> Self { Self(avx!(_mm512_div_round_pd::<DOWN>(self.0, b.0))) }
    #[inline(always)] fn sqrt_up(self) -> Self { Self(avx!(_mm512_sqrt_round_pd::<UP>(self.0))) }
    #[inline(always)] fn sqrt_down(self) -> Self { Self(avx!(_mm512_sqrt_round_pd::<DOWN>(self.0))) }
}

/// One double, with the same directed instructions.
#[derive(Clone, Copy)]
struct Single(f64);

macro_rules! directed {
    ($intrinsic:ident, $direction:ident, $a:expr, $b:expr) => {
        Single(avx!(_mm_cvtsd_f64($intrinsic::<$direction>(_mm_set_sd($a.0), _mm_set_sd($b.0)))))
    };
}

operators!(Single {
    Add::add(a, b) { Self(a.0 + b.0) }
    Sub::sub(a, b) { Self(a.0 - b.0) }
    Mul::mul(a, b) { Self(a.0 * b.0) }
    Div::div(a, b) { Self(a.0 / b.0) }
    Neg::neg(a) { Self(-a.0) }
});

impl Sealed for Single {}

#[rustfmt::skip]
impl Float for Single {
    type Flags = bool;
    type Stored = f64;
    const ALL: Mask = f64::ALL;

    #[inline(always)] fn outlined<R>(work: impl FnOnce() -> R) -> R { avx!(outlined(work)) }
    #[inline(always)] fn splat(x: f64) -> Self { Self(x) }
    #[inline(always)] fn load(stored: &f64) -> Self { Self(*stored) }
    #[inline(always)] fn store(self) -> f64 { self.0 }
    #[inline(always)] fn abs(self) -> Self { Self(self.0.abs()) }
    #[inline(always)] fn sqrt(self) -> Self { Self(self.0.sqrt()) }
    #[inline(always)] fn mul_add(self, b: Self, c: Self) -> Self { Self(self.0.mul_add(b.0, c.0)) }
    #[inline(always)] fn lesser(self, b: Self) -> Self { Self(self.0.lesser(b.0)) }
    #[inline(always)] fn greater(self, b: Self) -> Self { Self(self.0.greater(b.0)) }
    #[inline(always)] fn below(self, b: Self) -> bool { self.0 < b.0 }
    #[inline(always)] fn at_most(self, b: Self) -> bool { self.0 <= b.0 }
    #[inline(always)] fn unordered(self, b: Self) -> bool { self.0.unordered(b.0) }
    #[inline(always)] fn select(flag: bool, yes: Self, no: Self) -> Self { Self(f64::select(flag, yes.0, no.0)) }
    #[inline(always)] fn sign_bit(self) -> bool { self.0.sign_bit() }
    #[inline(always)] fn step_up(self, flag: bool) -> Self { Self(self.0.step_up(flag)) }
    #[inline(always)] fn top_bits(self) -> Self { Self(self.0.top_bits()) }
    #[inline(always)] fn restore_top_bits(self) -> Self { Self(self.0.restore_top_bits()) }

    #[inline(always)] fn add_up(self, b: Self) -> Self { directed!(_mm_add_round_sd, UP, self, b) }
    #[inline(always)] fn add_down(self, b: Self) -> Self { directed!(_mm_add_round_sd, DOWN, self, b) }
    #[inline(always)] fn sub_up(self, b: Self) -> Self { directed!(_mm_sub_round_sd, UP, self, b) }
    #[inline(always)] fn sub_down(self, b: Self) -> Self { directed!(_mm_sub_round_sd, DOWN, self, b) }
    #[inline(always)] fn mul_up(self, b: Self) -> Self { directed!(_mm_mul_round_sd, UP, self, b) }
    #[inline(always)] fn mul_down(self, b: Self) -> Self { directed!(_mm_mul_round_sd, DOWN, self, b) }
    #[inline(always)] fn div_up(self, b: Self) -> Self { directed!(_mm_div_round_sd, UP, self, b) }
    #[inline(always)] fn div_down(self, b: Self) -> Self { directed!(_mm_div_round_sd, DOWN, self, b) }
    #[inline(always)] fn sqrt_up(self) -> Self { directed!(_mm_sqrt_round_sd, UP, self, self) }
    #[inline(always)] fn sqrt_down(self) -> Self { directed!(_mm_sqrt_round_sd, DOWN, self, self) }
}
