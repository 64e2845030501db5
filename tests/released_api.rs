//! Code written against release 0.1.0 still compiles and runs.
//!
//! The modules list that release's public items at their paths. They pass by compiling; a line in them never changes.

/// Structs that callers build by a full literal, so none may gain a field.
macro_rules! built {
    ($($name:ident $(<$lifetime:lifetime>)? { $($field:ident: $type:ty),* })*) => {$(
        const _: () = {
            fn _build<$($lifetime)?>(($($field,)*): ($($type,)*)) -> $name<$($lifetime)?> {
                $name { $($field),* }
            }
        };
    )*};
}

/// Structs whose fields callers only read.
macro_rules! read {
    ($($name:ident { $($field:ident: $type:ty),* })*) => {$(
        const _: fn($name) = |it| {
            $(let _: &$type = &it.$field;)*
        };
    )*};
}

/// Enums that callers match with no wildcard, so none may gain a variant.
macro_rules! variants {
    ($($name:ident $(<$argument:ty>)? {
        $($variant:ident $(($($item:ident: $item_type:ty),*))? $({ $($field:ident: $field_type:ty),* })?),*
    })*) => {$(
        const _: fn($name<$($argument)?>) = |it| match it {
            $($name::$variant $(($($item),*))? $({ $($field),* })? => {
                $($(let _: $item_type = $item;)*)?
                $($(let _: $field_type = $field;)*)?
            })*
        };
    )*};
}

/// `(arguments) call => type of the result;`
macro_rules! calls {
    ($(($($argument:ident: $type:ty),*) $call:expr => $result:ty;)*) => {$(
        const _: () = {
            #[allow(clippy::extra_unused_lifetimes, clippy::needless_lifetimes, reason = "only some calls need it")]
            fn _call<'a>($($argument: $type),*) {
                let _: $result = $call;
            }
        };
    )*};
}

mod dependability;
mod diagnostics;
mod gspn;
mod hybrid;
mod ide;
mod markov;
mod model;
mod sim;
mod syntax;
mod tree;
mod usage;
