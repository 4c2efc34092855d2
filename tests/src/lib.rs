//! Compiles and runs the code of the README and the book.

#[cfg(doctest)]
macro_rules! pages {
    ($($name:ident)*) => {$(
        #[doc = include_str!(concat!("../../book/src/", stringify!($name), ".md"))]
        mod $name {}
    )*};
}

#[cfg(doctest)]
pages! {
    actions

    actors

    architecture

    choosing

    devs

    distribution

    errors

    experiments

    figures

    flags

    inputs

    introduction

    petri
    solving

    plants
    decisions

    processes

    spaces
    watching

    statecharts
    shipping
    checking
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../runtime/README.md")]
mod package_readme {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/petri-analysis.md")]
mod petri_analysis {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/real-time.md")]
mod real_time {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/from-simpy.md")]
mod from_simpy {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/from-statig-xstate.md")]
mod from_statig_xstate {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/from-tina.md")]
mod from_tina {}

#[cfg(doctest)]
#[doc = include_str!("../../book/src/from-xdevs.md")]
mod from_xdevs {}
