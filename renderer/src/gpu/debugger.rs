//! RenderDoc, if the program was started under it: marking a frame for capture, and naming what it uses.

use std::cell::RefCell;
use std::ffi::CString;
use std::path::PathBuf;
use std::ptr::null;

use ash::extensions::ext::DebugUtils;
use ash::vk::{self, Handle};
use renderdoc::{RenderDoc, V110};

use super::Gpu;
use super::device::Device;

pub(super) struct Debugger(RefCell<RenderDoc<V110>>);

impl Debugger {
    /// Finds RenderDoc only if it is loaded already, as it is once an instance has its layer.
    pub fn find() -> Option<Self> {
        RenderDoc::new().ok().map(|api| Self(RefCell::new(api)))
    }
}

impl Gpu {
    /// Whether the program runs under RenderDoc.
    pub fn is_under_renderdoc(&self) -> bool {
        self.device.debugger.is_some()
    }

    /// Runs `work`. Under RenderDoc, all that it submits is one capture, whose file is returned too.
    pub fn capture_in_renderdoc<T>(&self, work: impl FnOnce() -> T) -> (T, Option<PathBuf>) {
        let Some(Debugger(api)) = &self.device.debugger else { return (work(), None) };
        let index = api.borrow().get_num_captures();
        // Null stands for any device and no window.
        api.borrow_mut().start_frame_capture(null(), null());
        let result = work();
        api.borrow_mut().end_frame_capture(null(), null());
        (result, api.borrow().get_capture(index).map(|(path, _)| path))
    }
}

impl Device {
    /// The extension that labels commands, if it is there and commands are recorded.
    pub fn labels(&self) -> Option<&DebugUtils> {
        self.instance.debug.as_ref().filter(|_| !self.compiles_only)
    }

    /// Names an object for RenderDoc. Without it this does nothing, so that timed frames do not pay.
    pub fn name<T: Handle>(&self, object: T, name: &str) {
        let Some(debug) = self.labels().filter(|_| self.debugger.is_some()) else { return };
        let name = CString::new(name).unwrap_or_default();
        let info =
            vk::DebugUtilsObjectNameInfoEXT::builder().object_type(T::TYPE).object_handle(object.as_raw());
        // SAFETY: the object is this device's, and one thread. A name that is refused does no harm.
        let _ = unsafe { debug.set_debug_utils_object_name(self.raw.handle(), &info.object_name(&name)) };
    }
}
