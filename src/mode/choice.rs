//! Enums whose variants have names. `build.rs` includes this file too, so it uses nothing outside it.

/// A closed set of named alternatives.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every alternative, in the order of the table.
    const ALL: &'static [Self];
    /// The name used by flags and result files.
    fn name(self) -> &'static str;
    /// What it is, in one line.
    fn summary(self) -> &'static str;
    /// The alternative with this name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Its place in [`Choice::ALL`].
pub fn place_of<C: Choice>(choice: C) -> u32 {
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
