//! Compiles and runs the code of the README and the book.
