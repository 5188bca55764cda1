//! The choice of a kernel at run time.
#![allow(unsafe_code)]

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::float::Sealed;
use super::portable::{Portable, outlined};
use super::probe::SignsOfZero;
use super::{Float, Pack};

/// The number types of one kernel.
pub trait Simd: Sealed {
    /// One double.
    type One: Float<Stored = f64, Flags = bool>;
    /// One double in each lane.
    type Many: Float<Stored = Pack>;
}

/// Work that [`Kernel::run`] compiles once for each kernel.
pub trait Job {
    /// What the work returns.
    type Output;

    /// Does the work. Mark it, and the generic functions that it calls, `#[inline(always)]`: code that is
    /// not inlined gives the same results, but calls a function for each instruction.
    fn run<K: Simd>(self) -> Self::Output;
}

/// A set of instructions that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Instructions);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Instructions {
    Portable,
    #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
    Avx2,
    #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
    Avx512,
}

/// A kernel's name is unknown, or this processor cannot run it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no kernel `{name}` on this processor, which has: {}", names_available())]
pub struct KernelError {
    name: String,
}

fn names_available() -> String {
    Kernel::available().map(Kernel::name).collect::<Vec<_>>().join(", ")
}

impl Kernel {
    /// The environment variable that forces a kernel by name.
    pub const VARIABLE: &str = "TAHR_SIMD";

    /// The kernels of this processor, slowest first, without any that an emulator runs wrongly.
    pub fn available() -> impl Iterator<Item = Self> {
        let kernels = [
            (Instructions::Portable, true),
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            (Instructions::Avx2, super::avx2::is_supported()),
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            (Instructions::Avx512, super::avx512::is_supported()),
        ];
        let supported = kernels
            .into_iter()
            .filter_map(|(instructions, supported)| supported.then_some(Self(instructions)));
        supported.filter(|kernel| kernel.0 == Instructions::Portable || kernel.run(SignsOfZero))
    }

    fn fastest() -> Self {
        Self::available().last().unwrap_or(Self(Instructions::Portable))
    }

    /// The kernel that `TAHR_SIMD` names, or the fastest if it is unset or empty.
    pub fn from_env() -> Result<Self, KernelError> {
        match std::env::var_os(Self::VARIABLE) {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse(),
            _ => Ok(Self::fastest()),
        }
    }

    /// The kernel that Tahr's crates use: [`from_env`](Self::from_env), read once, or the fastest if that
    /// fails.
    #[inline]
    pub fn current() -> Self {
        static CURRENT: LazyLock<Kernel> =
            LazyLock::new(|| Kernel::from_env().unwrap_or_else(|_| Kernel::fastest()));
        *CURRENT
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            Instructions::Avx2 => "avx2",
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            Instructions::Avx512 => "avx512",
        }
    }

    /// Runs `job` with this kernel's instructions.
    #[inline(always)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            Instructions::Portable => outlined(|| job.run::<Portable>()),
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            // SAFETY: only `available` makes this kernel, after detecting its features.
            Instructions::Avx2 => unsafe { super::avx2::run(job) },
            #[cfg(all(target_arch = "x86_64", not(tahr_portable)))]
            // SAFETY: only `available` makes this kernel, after detecting its features.
            Instructions::Avx512 => unsafe { super::avx512::run(job) },
        }
    }
}

impl FromStr for Kernel {
    type Err = KernelError;

    /// Reads a kernel's name. On AArch64, `neon` is another name of the portable kernel.
    fn from_str(name: &str) -> Result<Self, KernelError> {
        let is_neon = cfg!(target_arch = "aarch64") && name.eq_ignore_ascii_case("neon");
        Self::available()
            .find(|kernel| is_neon || kernel.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| KernelError { name: name.into() })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
