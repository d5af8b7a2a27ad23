//! The debugger's screen: event, then command, then update, then draw.
//!
//! It uses no terminal, clock, file system or thread. A front end passes in [events](event) and the time, and the project
//! reaches files through [`Files`](crate::project::Files).

mod app;
mod bars;
mod border;
mod commands;
mod construction;
mod dialog;
mod editor;
pub mod event;
mod examples;
mod footer;
mod frame;
mod keyboard;
mod layout;
mod panes;
mod scene;
#[cfg(all(test, feature = "terminal"))]
mod test_exercises;
#[cfg(all(test, feature = "terminal"))]
mod test_touch;
#[cfg(all(test, feature = "terminal"))]
pub mod test_user;
#[cfg(all(test, feature = "terminal"))]
mod tests;
mod text_field;
mod theme;
mod workspace;

pub use app::{Flow, Launch, waiting_line};
pub use commands::{BINDINGS, Command, command_for};
pub use keyboard::Keyboard;
pub use theme::Theme;
pub use workspace::{ExternalEdit, Opener, UnsavedText, Workspace};
#[cfg(feature = "web")]
pub use {app::App, app::Controls, app::buttons, bars::sentence, frame::draw, theme::colors};
