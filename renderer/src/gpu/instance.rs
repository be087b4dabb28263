//! The loader, the instance, and the validation layer's messages.

use std::ffi::{CStr, c_void};
use std::sync::{Arc, Mutex, PoisonError};

use ash::extensions::ext::DebugUtils;
use ash::vk;

use super::GpuOptions;
use crate::error::{Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

/// All that exist are turned on, so that the device can be opened, and can fail, before a window is.
const WINDOW_SYSTEMS: [&CStr; 6] = [
    c"VK_KHR_surface",
    c"VK_KHR_xlib_surface",
    c"VK_KHR_xcb_surface",
    c"VK_KHR_wayland_surface",
    c"VK_KHR_win32_surface",
    c"VK_EXT_metal_surface",
];

/// What the validation layer said. It outlives the device, since leaks are reported as that is destroyed.
#[derive(Clone, Debug, Default)]
pub struct ValidationLog(Arc<Mutex<Vec<String>>>);

impl ValidationLog {
    /// Every warning and error so far.
    pub fn messages(&self) -> Vec<String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

pub(super) struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    pub debug: Option<DebugUtils>,
    /// The messenger comes with the log that it points into.
    messenger: Option<(vk::DebugUtilsMessengerEXT, ValidationLog)>,
}

impl Instance {
    pub fn new(options: &GpuOptions) -> Result<Self> {
        // SAFETY: this loads the system's Vulkan loader, which stays loaded while `entry` lives.
        let entry = unsafe { ash::Entry::load() }
            .map_err(|_| Error::NoDevice("the Vulkan loader is not installed".into()))?;
        let available = entry.enumerate_instance_extension_properties(None)?;
        let offers = |name: &CStr| available.iter().any(|extension| text(&extension.extension_name) == name);

        let mut extensions: Vec<&CStr> =
            WINDOW_SYSTEMS.into_iter().filter(|name| options.presents && offers(name)).collect();
        let has_debug = offers(DebugUtils::name()) || options.validation.is_some();
        extensions.extend(has_debug.then(DebugUtils::name));
        let mut flags = vk::InstanceCreateFlags::empty();
        if offers(vk::KhrPortabilityEnumerationFn::name()) {
            extensions.push(vk::KhrPortabilityEnumerationFn::name());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }

        let application =
            vk::ApplicationInfo::builder().application_name(c"zlab").api_version(vk::API_VERSION_1_3);
        let mut info = vk::InstanceCreateInfo::builder().application_info(&application).flags(flags);
        let layers = [VALIDATION_LAYER.as_ptr()];
        let mut checks = vk::ValidationFeaturesEXT::builder()
            .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
        if options.validation.is_some() {
            extensions.push(vk::ExtValidationFeaturesFn::name());
            info = info.enabled_layer_names(&layers).push_next(&mut checks);
        }
        let extensions: Vec<_> = extensions.into_iter().map(CStr::as_ptr).collect();

        // SAFETY: all that the create info points to lives to the end of this function.
        let raw = unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) }
            .map_err(|result| Error::NoDevice(explain(result)))?;
        let debug = has_debug.then(|| DebugUtils::new(&entry, &raw));
        let mut instance = Self { entry, raw, debug, messenger: None };
        if let Some(log) = &options.validation {
            instance.listen(log)?;
        }
        Ok(instance)
    }

    fn listen(&mut self, log: &ValidationLog) -> Result<()> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
        let Some(debug) = &self.debug else { return Ok(()) };
        let info = vk::DebugUtilsMessengerCreateInfoEXT::builder()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(on_message))
            .user_data(Arc::as_ptr(&log.0).cast_mut().cast());
        // SAFETY: the log is stored beside the messenger, so it outlives it.
        self.messenger = Some((unsafe { debug.create_debug_utils_messenger(&info, None) }?, log.clone()));
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: ownership.
        unsafe {
            if let (Some(debug), Some((messenger, _))) = (&self.debug, &self.messenger) {
                debug.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

fn explain(result: vk::Result) -> String {
    match result {
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => "no Vulkan driver is installed".into(),
        vk::Result::ERROR_LAYER_NOT_PRESENT => "the Khronos validation layer is not installed".into(),
        other => format!("Vulkan did not start ({other:?})"),
    }
}

unsafe extern "system" fn on_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    log: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes a valid message, and `log` is the pointer that `listen` gave it.
    let (message, log) = unsafe { (CStr::from_ptr((*data).p_message), &*log.cast::<Mutex<Vec<String>>>()) };
    let message = message.to_string_lossy().into_owned();
    // ash asks the device for every function of the swapchain extension, and never calls this one.
    if message.contains("vkGetDeviceProcAddr") && message.contains("vkGetPhysicalDevicePresentRectanglesKHR")
    {
        return vk::FALSE;
    }
    // At once, since the driver may be about to crash on what the message describes.
    eprintln!("validation: {message}");
    log.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    vk::FALSE
}

/// The string in one of Vulkan's fixed-size name fields.
pub(super) fn text(field: &[std::ffi::c_char]) -> &CStr {
    CStr::from_bytes_until_nul(bytemuck::cast_slice(field)).unwrap_or_default()
}
