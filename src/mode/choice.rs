//! Enums whose variants have names. `build.rs` includes this file too, so it has no imports.

/// An enum whose variants have the names that flags and result files use.
///
/// ```
/// use relievo::mode::{Choice, Normals};
///
/// assert_eq!(Normals::named("bc5"), Some(Normals::Bc5));
/// for normals in Normals::ALL {
///     println!("{}: {}", normals.name(), normals.summary());
/// }
/// ```
pub trait Choice: Copy + PartialEq + 'static {
    /// Every variant, in the order of declaration.
    const ALL: &'static [Self];
    /// The name used by flags and result files.
    fn name(self) -> &'static str;
    /// A one-line description of the variant.
    fn summary(self) -> &'static str;
    /// The variant with this name, or `None` if there is none.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// A variant's index in [`Choice::ALL`].
pub fn index_of<C: Choice>(choice: C) -> u32 {
    C::ALL.iter().take_while(|&&other| other != choice).count() as u32
}

/// Declares a [`Choice`]. The first row is the default.
macro_rules! choices {
    ($(#[$doc:meta])* $visibility:vis $type:ident {
        $($variant:ident $name:literal $summary:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $type { $(#[doc = $summary] $variant,)+ }

        impl $crate::mode::Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$variant,)+];
            fn name(self) -> &'static str { match self { $(Self::$variant => $name,)+ } }
            fn summary(self) -> &'static str { match self { $(Self::$variant => $summary,)+ } }
        }

        impl Default for $type {
            fn default() -> Self { <Self as $crate::mode::Choice>::ALL[0] }
        }
    };
}
pub(crate) use choices;
