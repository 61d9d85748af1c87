//! Lets a thin generic shell hand its values to code that is compiled once, and get them back.

use core::any::Any;

#[cold]
fn wrong_type() -> ! {
    unreachable!("an erased value only goes back to code that knows its type")
}

#[inline]
pub(crate) fn downcast<T: Any>(value: &dyn Any) -> &T {
    let Some(value) = value.downcast_ref() else { wrong_type() };
    value
}

#[inline]
pub(crate) fn downcast_mut<T: Any>(value: &mut dyn Any) -> &mut T {
    let Some(value) = value.downcast_mut() else { wrong_type() };
    value
}

/// Lets code that is not generic run `body`. It gives `lend` a `dyn FnMut` that runs `body`, and
/// returns the result of `body`. `lend` has to call that function exactly once.
#[inline]
pub(crate) fn once<R>(body: impl FnOnce() -> R, lend: &mut dyn FnMut(&mut dyn FnMut())) -> R {
    let (mut body, mut result) = (Some(body), None);
    lend(&mut || {
        if let Some(body) = body.take() {
            result = Some(body());
        }
    });
    result.expect("it is called exactly once")
}
