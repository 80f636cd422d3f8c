//! One declaration for each option gives its field, flag, JSON field, schema, default and builder method.

/// Declares a problem's `Options`. An option is a doc comment, which is also its help, any `#[arg(..)]`
/// for clap, and `name: Type;` or `name: Type = default;`.
///
/// The type decides the rest: its JSON form by [`Field`](super::Field), and its builder method by
/// [`builder!`]. `=> by_hand` before the semicolon leaves that method out. The required options are the
/// parameters of `Options::with_defaults`. The options that all problems share are added here.
macro_rules! options {
    ($(#[$meta:meta])* pub struct Options for $problem:ident { required $required:tt $($optional:tt)* }) => {
        use $crate::problem::Weigh;
        $crate::problem::options! {
            @all $(#[$meta])* $problem $required $($optional)*

            /// Use only edges of this label; may repeat
            #[arg(value_name = "LABEL", help_heading = "Edges that count")]
            edge_label: Vec<String>;
            /// Use only edges with at least so many live timestamps; an edge without any counts as one
            #[arg(value_name = "N", help_heading = "Edges that count")]
            min_contacts: Option<usize>;
            /// What an edge weighs, in place of the weight that it was given
            #[arg(value_name = "BY", help_heading = "Edges that count")]
            weigh: Option<Weigh>;
        }
    };

    // clap and `builder!` read a type's tokens, so it is not parsed as a `ty`.
    (
        @all $(#[$meta:meta])* $problem:ident
        {$(
            $(#[doc = $needed_doc:literal])+ $(#[arg $needed_arg:tt])?
            $needed:ident: $needed_outer:ident $(<$needed_inner:ident>)?;
        )*}
        $(
            $(#[doc = $doc:literal])+ $(#[arg $arg:tt])?
            $name:ident: $outer:ident $(<$inner:ident $(<$innermost:ident>>)? $(>)?)?
            $(= $default:expr)? $(=> $by_hand:ident)?;
        )*
    ) => { pastey::paste! {
        $(#[$meta])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(clap::Args, schemars::JsonSchema))]
        #[cfg_attr(feature = "cli", command(about = None, long_about = None, allow_negative_numbers = true))]
        #[cfg_attr(feature = "cli", group(id = stringify!($problem)), schemars(rename = "" $problem:camel "Options"))]
        #[serde(deny_unknown_fields)]
        pub struct Options {
            $(
                $(#[doc = $needed_doc])+
                #[cfg_attr(feature = "cli", arg(long, required = true) $(, arg $needed_arg)?)]
                #[cfg_attr(feature = "cli", schemars(with = "schemas::" $needed))]
                #[serde(serialize_with = "crate::problem::Field::write", deserialize_with = "crate::problem::Field::read")]
                pub(crate) $needed: $needed_outer $(<$needed_inner>)?,
            )*
            $(
                $(#[doc = $doc])+
                #[cfg_attr(feature = "cli", arg(long $(, default_value_t = $default)?) $(, arg $arg)?)]
                #[cfg_attr(feature = "cli", schemars(with = "schemas::" $name))]
                #[serde(serialize_with = "crate::problem::Field::write", deserialize_with = "crate::problem::Field::read")]
                #[serde(default = "Options::default_" $name, skip_serializing_if = "crate::problem::Field::is_unset")]
                pub(crate) $name: $outer $(<$inner $(<$innermost>)?>)?,
            )*
            #[cfg_attr(feature = "cli", command(flatten))]
            #[serde(flatten)]
            pub(crate) search: $crate::problem::Search,
        }

        /// The type whose schema each option has.
        #[cfg(feature = "cli")]
        #[allow(non_camel_case_types)]
        mod schemas {
            use super::*;
            $(pub(super) type $needed = <$needed_outer $(<$needed_inner>)? as $crate::problem::Field>::Json;)*
            $(pub(super) type $name = <$outer $(<$inner $(<$innermost>)?>)? as $crate::problem::Field>::Json;)*
        }

        // A help text may end in "[default: ...]", which is no link.
        #[allow(rustdoc::broken_intra_doc_links)]
        impl Options {
            fn with_defaults($($needed: $needed_outer $(<$needed_inner>)?),*) -> Self {
                Self { $($needed,)* $($name: Self::[<default_ $name>](),)* search: Default::default() }
            }

            $(
                fn [<default_ $name>]() -> $outer $(<$inner $(<$innermost>)?>)? {
                    None$(.or(Some($default)))?.unwrap_or_default()
                }

                $crate::problem::builder! {
                    $($by_hand)? [$(#[doc = $doc])+ $(#[doc = concat!("\nThe default is `", stringify!($default), "`.")])?]
                    $name: $outer $($inner $($innermost)?)?
                }
            )*

            $crate::problem::search_builders!();

            pub(crate) fn edge_filter(&self) -> $crate::problem::EdgeFilter {
                $crate::problem::EdgeFilter::new(&self.edge_label, self.min_contacts, self.weigh)
            }
        }
    }};
}
pub(crate) use options;

/// The builder method of an option, by the words of its type.
macro_rules! builder {
    (by_hand $($ignored:tt)*) => {};
    ([$($doc:tt)*] $name:ident($($parameters:tt)*), |$field:ident| $change:expr) => {
        $($doc)*
        #[must_use]
        pub fn $name(mut self, $($parameters)*) -> Self {
            let $field = &mut self.$name;
            $change;
            self
        }
    };
    ($doc:tt $name:ident: bool) => {
        $crate::problem::builder!($doc $name(), |field| *field = true);
    };
    ($doc:tt $name:ident: Option String) => {
        $crate::problem::builder!($doc $name(text: impl std::fmt::Display), |field| *field = Some(text.to_string()));
    };
    ($doc:tt $name:ident: $(Option)? Vec String) => {
        $crate::problem::builder!($doc $name(names: impl IntoIterator<Item = impl std::fmt::Display>), |field| {
            *field = Vec::from_iter(names.into_iter().map(|name| name.to_string())).into()
        });
    };
    ($doc:tt $name:ident: Vec Keyed CountRange) => {
        $crate::problem::builder!($doc $name(group: impl std::fmt::Display, count: std::ops::RangeInclusive<usize>), |field| {
            field.push(Keyed { group: group.to_string(), value: count.into() })
        });
    };
    ($doc:tt $name:ident: Vec Keyed $type:ident) => {
        $crate::problem::builder!($doc $name(group: impl std::fmt::Display, value: $type), |field| {
            field.push(Keyed { group: group.to_string(), value })
        });
    };
    ($doc:tt $name:ident: Option $type:ident) => {
        $crate::problem::builder!($doc $name(value: $type), |field| *field = Some(value));
    };
    ($doc:tt $name:ident: $type:ident) => {
        $crate::problem::builder!($doc $name(value: $type), |field| *field = value);
    };
}
pub(crate) use builder;
