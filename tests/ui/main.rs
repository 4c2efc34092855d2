//! Mistakes that must not compile, each with its message. `TRYBUILD=overwrite` writes the messages anew.

#[test]
fn mistakes_get_their_messages() {
    trybuild::TestCases::new().compile_fail("*/*.rs");
}
