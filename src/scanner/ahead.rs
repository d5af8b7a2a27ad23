//! Scans a large input on a second thread, a little ahead of whoever takes the tokens.

use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use super::{Input, Token};

/// For a smaller input, starting a thread takes more time than it saves.
const MIN_BYTES: usize = 1 << 19;
/// Large enough that the threads seldom wake each other, and small enough to stay in the cache.
const BATCH_TOKENS: usize = 8192;
const WAITING_BATCHES: usize = 16;

/// The batches arrive in order, and the last ends with `$`. Dropping the receiver ends the thread. Returns `None` if a thread would
/// not help, or cannot be started.
pub fn scan(input: &Input) -> Option<Receiver<Vec<Token>>> {
    if input.source.text().len() < MIN_BYTES || thread::available_parallelism().ok()?.get() < 2 {
        return None;
    }
    let (input, (sender, receiver)) = (input.clone(), sync_channel(WAITING_BATCHES));
    let work = move || {
        let mut stream = input.stream_here();
        while !stream.is_done() {
            let mut batch = Vec::with_capacity(2 * BATCH_TOKENS);
            while batch.len() < BATCH_TOKENS && !stream.is_done() {
                stream.fill(&mut batch);
            }
            if sender.send(batch).is_err() {
                return;
            }
        }
    };
    thread::Builder::new().spawn(work).ok().map(|_| receiver)
}
