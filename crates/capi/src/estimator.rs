//! The estimator's life and its calls.

use std::ffi::c_char;
use std::mem;

use pgmflow::{Config, Estimator, FlowField, FrameView, Preset};

use crate::frame::{self, PgmflowFrame};
use crate::output::{Output, PgmflowBuffer};
use crate::pointers;
use crate::status::{PgmflowStatus, Result, guard};
use crate::threads::Threads;

/// Settings, threads and working memory. Keep it for the next pair, of any size.
/// One thread at a time may use it, and it does not survive `fork`.
pub struct PgmflowEstimator {
    estimator: Estimator,
    threads: Threads,
    flow: FlowField,
    /// Stays set when a panic leaves the working memory half changed.
    interrupted: bool,
}

impl PgmflowEstimator {
    pub(crate) fn run<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Estimator, &mut FlowField) -> T + Send,
    ) -> T {
        if mem::replace(&mut self.interrupted, true) {
            self.estimator = Estimator::from_config(self.estimator.config().clone());
        }
        let result = self.threads.run(|| work(&mut self.estimator, &mut self.flow));
        self.interrupted = false;
        result
    }
}

/// Makes an estimator and stores it in `*estimator`, or null if that fails.
///
/// `preset` is a name such as "fast", or null for the default. `config` is TOML text that is laid over
/// the preset, such as "refinement.warps = 3", or null. `threads` is 0 for all cores; any number gives
/// the same result.
///
/// # Safety
/// Strings end in a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_estimator_new(
    preset: *const c_char,
    config: *const c_char,
    threads: usize,
    estimator: *mut *mut PgmflowEstimator,
) -> PgmflowStatus {
    guard(|| {
        pointers::check(estimator, "estimator")?;
        // SAFETY: the first pointer is checked, and the caller vouches for all three.
        let (preset, text) = unsafe {
            estimator.write(std::ptr::null_mut());
            (pointers::optional_text(preset, "preset")?, pointers::optional_text(config, "config")?)
        };
        let config = Config::new(preset.map_or(Ok(Preset::default()), str::parse)?);
        let made = PgmflowEstimator {
            estimator: Estimator::from_config(config.with_toml(text.unwrap_or_default())?),
            threads: Threads::start(threads)?,
            flow: FlowField::default(),
            interrupted: false,
        };
        // SAFETY: as above.
        unsafe { estimator.write(Box::into_raw(Box::new(made))) };
        Ok(())
    })
}

/// Frees an estimator and waits for its threads to end. Null is allowed.
///
/// # Safety
/// The estimator is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_estimator_free(estimator: *mut PgmflowEstimator) {
    if !estimator.is_null() {
        guard(|| {
            // SAFETY: it came from `Box::into_raw`, and the caller gives it up.
            drop(unsafe { Box::from_raw(estimator) });
            Ok(())
        });
    }
}

/// Adds a value that marks a pixel as missing; a colour pixel must have it in every channel.
/// NaN and the usual fill values need no naming. An infinite value is an error.
///
/// # Safety
/// No other thread uses the estimator meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_estimator_add_nodata(
    estimator: *mut PgmflowEstimator,
    value: f32,
) -> PgmflowStatus {
    guard(|| {
        // SAFETY: the caller's word.
        let this = unsafe { pointers::borrow_mut(estimator, "estimator") }?;
        this.estimator = Estimator::from_config(this.estimator.config().clone().with_nodata(value)?);
        Ok(())
    })
}

/// Whether the frames of the last flow have next to nothing in common, as at a scene cut.
/// That flow is meaningless. False before the first flow, and for null.
///
/// # Safety
/// No other thread uses the estimator meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_unrelated(estimator: *const PgmflowEstimator) -> bool {
    // SAFETY: the caller's word.
    unsafe { pointers::borrow(estimator, "estimator") }.is_ok_and(|this| this.estimator.is_unrelated())
}

/// Writes the flow from `first` to `second`: two floats a pixel, u and then v, all finite.
///
/// # Safety
/// The frames and the buffer describe memory that exists, and that no other thread changes meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_estimate(
    estimator: *mut PgmflowEstimator,
    first: *const PgmflowFrame,
    second: *const PgmflowFrame,
    flow: *const PgmflowBuffer,
) -> PgmflowStatus {
    guard(|| {
        // SAFETY: the caller's word.
        let (this, [first, second]) = unsafe { inputs(estimator, first, second) }?;
        // SAFETY: the caller's word.
        let output = unsafe { Output::new(flow, first.size(), 2, "flow") }?;
        this.run(|estimator, flow| estimator.estimate_into(first, second, flow))?;
        output.write(|y| this.flow.row(y).as_flattened());
        Ok(())
    })
}

/// Like `pgmflow_estimate`, with more results, in a little over twice the time. Any buffer may be null.
///
/// `backward` is the flow from `second` to `first`. `occlusion` takes a byte a pixel: 255 where a pixel
/// of `first` is hidden in `second` or has left it, else 0. `confidence` takes a float a pixel: the
/// chance that its vector is within 1 px.
///
/// # Safety
/// As for `pgmflow_estimate`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pgmflow_analyze(
    estimator: *mut PgmflowEstimator,
    first: *const PgmflowFrame,
    second: *const PgmflowFrame,
    flow: *const PgmflowBuffer,
    backward: *const PgmflowBuffer,
    occlusion: *const PgmflowBuffer,
    confidence: *const PgmflowBuffer,
) -> PgmflowStatus {
    guard(|| {
        // SAFETY: the caller's word.
        let (this, [first, second]) = unsafe { inputs(estimator, first, second) }?;
        let size = first.size();
        // SAFETY: the caller's word.
        let (flow, backward, occlusion, confidence) = unsafe {
            (
                Output::optional(flow, size, 2, "flow")?,
                Output::optional(backward, size, 2, "backward")?,
                Output::optional(occlusion, size, 1, "occlusion")?,
                Output::optional(confidence, size, 1, "confidence")?,
            )
        };
        let analysis = this.run(|estimator, _| estimator.analyze(first, second))?;
        for (output, field) in [(flow, analysis.flow()), (backward, analysis.backward())] {
            if let Some(output) = output {
                output.write(|y| field.row(y).as_flattened());
            }
        }
        if let Some(output) = occlusion {
            output.write(|y| analysis.occlusion().row(y));
        }
        if let Some(output) = confidence {
            output.write(|y| analysis.confidence().row(y));
        }
        Ok(())
    })
}

/// # Safety
/// As for [`pgmflow_estimate`].
unsafe fn inputs<'a>(
    estimator: *mut PgmflowEstimator,
    first: *const PgmflowFrame,
    second: *const PgmflowFrame,
) -> Result<(&'a mut PgmflowEstimator, [FrameView<'a>; 2])> {
    // SAFETY: the caller's word.
    unsafe {
        let this = pointers::borrow_mut(estimator, "estimator")?;
        Ok((this, [frame::view(first, "first")?, frame::view(second, "second")?]))
    }
}
