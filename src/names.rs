//! Gives a setting one name in text: on the command line, in files and in the bindings.

/// Declares an enum whose variants print as, parse from and are stored as the given names. Any further
/// names of a variant are what other tools call it, and only parse.
macro_rules! named_enum {
    (
        $(#[$attribute:meta])*
        $name:ident, $what:literal { $($(#[$variant_attribute:meta])* $variant:ident = $text:literal $(| $alias:literal)*,)+ }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_attribute])* #[serde(rename = $text)] $variant,)+
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$variant => $text,)+ })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text.to_ascii_lowercase().replace('_', "-").as_str() {
                    $($text $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err($crate::Error::Parameter(format!(
                        "unknown {} {text:?}: use one of {}", $what, [$($text),+].join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use named_enum;
