//! A debounce's delay or a throttle's period, without the type of its timer.

use crate::effects::Timer;
use crate::effects::task::{BoxedFuture, boxed};
use crate::store::{Callback, MaybeSend, MaybeSync, Mode};
use core::{pin::Pin, time::Duration};
use std::boxed::Box;

/// A timer and a length of time. One callback owns the timer, so it serves both of the timer's
/// methods, and a [`Question`] says which one is wanted.
pub(super) struct Delay<M: Mode>(Callback<M, Question, Answer<M>>);

enum Question {
    Now,
    SleepSince(Option<Duration>),
}

enum Answer<M: Mode> {
    Now(Option<Duration>),
    Sleep(BoxedFuture<M>),
}

impl<M: Mode> Delay<M> {
    pub(super) fn new<C>(timer: C, length: Duration) -> Self
    where
        C: Timer + MaybeSync<M>,
        Pin<Box<C::Sleep>>: MaybeSend<M>,
    {
        Self(Callback::new(timer, move |timer, question| match question {
            Question::Now => Answer::Now(timer.now()),
            Question::SleepSince(start) => {
                let passed = timer.now().zip(start).map(|(now, start)| now.saturating_sub(start));
                let left = length.saturating_sub(passed.unwrap_or_default());
                Answer::Sleep(boxed(Box::pin(timer.sleep(left))))
            }
        }))
    }

    /// The time on the timer's clock, if it has one.
    pub(super) fn now(&self) -> Option<Duration> {
        let Answer::Now(now) = self.0.call(Question::Now) else { unreachable!("it was asked so") };
        now
    }

    /// Sleeps for what is left of a delay that began at `start`. If `start` or the current time is
    /// unknown, it sleeps for the whole delay.
    pub(super) fn sleep_since(&self, start: Option<Duration>) -> BoxedFuture<M> {
        let Answer::Sleep(sleep) = self.0.call(Question::SleepSince(start)) else {
            unreachable!("it was asked so")
        };
        sleep
    }
}
