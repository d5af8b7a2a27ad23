//! The tests that run the built program. They form one binary, because linking many binaries is slow.

mod answers;
mod automata;
mod commands;
mod common;
mod equiv;
mod flex_and_bison;
mod forms;
mod generate;
mod help;
mod layers;
mod manual;
mod outputs;
mod peers;
mod pictures;
mod reading;
mod recovery;
mod released;
mod routines;
mod semantics;
mod sentences;
mod suite;
#[cfg(unix)]
mod terminal;
mod tool_cases;
mod tools;
mod wild;
mod worked;
mod worksheets;
