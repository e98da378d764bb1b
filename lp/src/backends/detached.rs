//! Leaves behind a job that cannot be interrupted, so that a run still stops on time.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use prizecut_core::Control;

const POLL: Duration = Duration::from_millis(20);

/// Sleeps while another thread does the job. `None` if the system grants no thread; or if the run
/// is stopped first, and then the job goes on until it notices.
pub(super) fn unless_stopped<R: Send + 'static>(
    control: &Control,
    job: impl FnOnce() -> R + Send + 'static,
) -> Option<R> {
    let (sender, receiver) = channel();
    let thread = std::thread::Builder::new().spawn(move || drop(sender.send(job()))).ok()?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(result) => return Some(result),
            Err(RecvTimeoutError::Timeout) if control.should_stop() => return None,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().err()?),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use prizecut_core::Options;
    use prizecut_core::component::Registry;
    use prizecut_core::conformance::{inspect_with, sketch};
    use prizecut_core::pipeline::Pipeline;

    use super::*;

    #[test]
    fn a_job_gives_its_result_or_its_panic_unless_the_run_is_stopped() {
        let (pipeline, options) = (Pipeline::empty(&Registry::default()), Options::default());
        inspect_with(&sketch("0-1:1"), &pipeline, &options, |_, context| {
            let control = context.control();
            assert_eq!(unless_stopped(control, || 7), Some(7));
            let panicking = || unless_stopped::<()>(control, || panic!("singular"));
            let payload = catch_unwind(AssertUnwindSafe(panicking)).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&"singular"));

            let (_never, blocked) = channel::<()>();
            options.interrupt.raise();
            assert_eq!(unless_stopped(control, move || blocked.recv()), None);
        });
    }
}
