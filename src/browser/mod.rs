//! The browser front end. The page in `web/` sends requests as JSON, and gets frames for its screen.

mod cells;
mod memory;
mod report;
mod sorting;
mod tab;
mod work;

use std::cell::RefCell;

use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::engine::Engine;
use crate::progress::{Cancelled, Progress};
use crate::project::demos::{DEMOS, Demo};
use crate::source::{self, Decoding};
use tab::Tab;
use work::{File, Work};

thread_local! {
    static TAB: RefCell<Tab> = RefCell::default();
}

#[wasm_bindgen]
extern "C" {
    /// Defined by the web worker.
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(task: &str, share: f64);
}

/// The page cancels work by terminating the worker, so `report` never fails.
struct Reported;

impl Progress for Reported {
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled> {
        report_progress(task, share);
        Ok(())
    }
}

/// Takes a [`tab::Request`] and returns a [`tab::Reply`].
#[wasm_bindgen]
pub fn answer(request: &str) -> Result<String, String> {
    let request = serde_json::from_str(request).map_err(|error| error.to_string())?;
    let reply = TAB.with_borrow_mut(|tab| tab.answer(request, &mut Reported));
    serde_json::to_string(&reply).map_err(|error| error.to_string())
}

/// The text of a dropped file, in whatever encoding it has.
#[wasm_bindgen]
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    source::decode(bytes, Decoding::default()).map(|(text, _)| text).map_err(|error| error.to_string())
}

/// Takes the new files and the open ones, and returns the [`sorting::Purpose`] of each new one.
#[wasm_bindgen]
pub fn sort(request: &str) -> Result<String, String> {
    let (files, open): (Vec<File>, Vec<File>) =
        serde_json::from_str(request).map_err(|error| error.to_string())?;
    serde_json::to_string(&sorting::sort(&files, &open)).map_err(|error| error.to_string())
}

/// A picture of the current step, as SVG.
#[wasm_bindgen]
pub fn picture(kind: &str) -> Result<String, String> {
    TAB.with_borrow(|tab| tab.picture(kind, &mut Reported)).map_err(|problem| problem.to_string())
}

/// For an exercise on the language of the open grammar: its solution, and the grammar that the student starts from.
#[wasm_bindgen]
pub fn solution() -> Result<String, String> {
    let texts = TAB.with_borrow(Tab::solution_and_draft).map_err(|problem| problem.to_string())?;
    serde_json::to_string(&texts).map_err(|error| error.to_string())
}

#[wasm_bindgen]
pub fn demos() -> String {
    #[derive(Serialize)]
    struct Offer {
        name: &'static str,
        lesson: &'static str,
        work: Work,
    }
    let offer = |demo: &Demo| {
        let grammar = File { name: demo.grammar.file.into(), text: demo.grammar.text.into() };
        let flags = match demo.engine {
            Engine::Ll1 => String::new(),
            engine => format!("--engine {}", engine.name()),
        };
        let work = Work { grammar, input: demo.input.text.into(), flags, ..Work::default() };
        Offer { name: demo.name, lesson: demo.lesson, work }
    };
    serde_json::to_string(&DEMOS.iter().map(offer).collect::<Vec<_>>()).unwrap_or_default()
}
