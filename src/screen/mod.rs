//! The debugger's screen: event, then command, then update, then draw.
//!
//! It knows no terminal, clock, file system or thread. Its shell hands it [events](event) and the time, and the project
//! reaches files through [`Files`](crate::project::Files).

mod app;
mod border;
mod chrome;
mod construction;
mod desk;
mod dialog;
mod editor;
pub mod event;
mod frame;
mod keyboard;
mod keys;
mod layout;
mod mode;
mod panes;
mod scene;
#[cfg(all(test, feature = "terminal"))]
mod tests;
mod theme;

pub use app::{Flow, Launch};
pub use desk::{Desk, Opener, Outside};
pub use keyboard::Keyboard;
pub use keys::{BINDINGS, Command, command_for};
pub use theme::Theme;
#[cfg(feature = "web")]
pub use {app::App, frame::draw};
