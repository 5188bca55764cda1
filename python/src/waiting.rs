//! What the calling thread does while another one searches.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use tahr_paver::Progress;

use crate::callback::{Alarm, in_python};

/// Passes the latest report to Python's `logging`, once a second.
pub(crate) fn progress_logger(
    reports: mpsc::Receiver<Progress>,
) -> impl FnMut(Python) -> PyResult<()> + Send {
    let mut logged_at = 0;
    move |py| {
        let latest = reports.try_iter().last().filter(|progress| progress.elapsed.as_secs() > logged_at);
        let Some(progress @ Progress { elapsed, cells, open, solutions, boxes, optimum, .. }) = latest else {
            return Ok(());
        };
        logged_at = elapsed.as_secs();
        let found = optimum
            .map_or(format!("{solutions} solutions, {boxes} boxes, {}", progress.share_done()), |bounds| {
                format!("optimum in {bounds}")
            });
        let logger = py.import("logging")?.call_method1("getLogger", ("tahr",))?;
        logger.call_method1(
            "info",
            (format!("{logged_at} s: {cells} cells explored, {open} open; {found}"),),
        )?;
        Ok(())
    }
}

/// Runs `work` on a thread, while this one calls `meanwhile` and lets Python's signal handlers raise the alarm.
pub(crate) fn interruptibly<T: Send>(
    py: Python,
    alarm: &Alarm,
    mut meanwhile: impl FnMut(Python) -> PyResult<()> + Send,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    const POLL: Duration = Duration::from_millis(50);
    py.detach(|| {
        thread::scope(|scope| {
            let (is_running, ended) = mpsc::channel::<()>();
            let worker = thread::Builder::new().stack_size(16 << 20).spawn_scoped(scope, move || {
                let _until_return = is_running;
                work()
            })?;
            while ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                if let Some(Err(signal)) = in_python(|py| py.check_signals().and_then(|()| meanwhile(py))) {
                    alarm.raise(signal);
                }
            }
            worker.join().map_err(|_| PyRuntimeError::new_err("the search failed"))
        })
    })
}
