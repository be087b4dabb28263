//! Joins the workbench, the HUD and the swapchain to egui-ash's event loop.

use std::cell::RefCell;
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use ash::vk;
use egui_ash::event::{AppEvent, Event};
use egui_ash::{AshRenderState, CreationContext, ExitSignal, HandleRedraw, ImageRegistry};
use glam::UVec2;

use super::history::HudTime;
use super::hud::{self, Hud};
use super::swapchain::Presenter;
use super::workbench::Workbench;
use crate::failure::{Failure, Result};

type Allocator = Arc<Mutex<gpu_allocator::vulkan::Allocator>>;

/// What a redraw handler, which must be `Send`, shares with the app.
#[derive(Default)]
struct Window {
    /// The presenter exists only while the window is open.
    presenter: Option<Presenter>,
    failure: Option<Failure>,
}

#[derive(Clone, Default)]
struct SharedWindow(Arc<Mutex<Window>>);

impl SharedWindow {
    fn with<T>(&self, act: impl FnOnce(&mut Window) -> T) -> T {
        act(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Ends the event loop on the first failure, and keeps it for [`show`] to return.
    fn check(&self, result: Result<()>, exit: &ExitSignal) {
        if let Err(failure) = result {
            self.with(|window| window.failure = window.failure.take().or(Some(failure)));
            exit.send(ExitCode::FAILURE);
        }
    }
}

pub fn show(bench: &Rc<RefCell<Workbench>>, size: UVec2) -> Result<()> {
    let window = SharedWindow::default();
    let viewport = egui::ViewportBuilder::default()
        .with_title("zlab")
        .with_drag_and_drop(true)
        .with_inner_size([size.x as f32, size.y as f32]);
    let options = egui_ash::RunOption {
        viewport_builder: Some(viewport),
        default_theme: egui_ash::Theme::Dark,
        follow_system_theme: false,
        ..Default::default()
    };
    egui_ash::run("zlab", Creator { bench: bench.clone(), window: window.clone() }, options);
    window.with(|window| window.failure.take()).map_or(Ok(()), Err)
}

struct Creator {
    bench: Rc<RefCell<Workbench>>,
    window: SharedWindow,
}

impl egui_ash::AppCreator<Allocator> for Creator {
    type App = App;

    fn create(&self, context: CreationContext) -> (App, AshRenderState<Allocator>) {
        let raw = self.bench.borrow().scene.gpu().raw();
        let presenter = Presenter::new(&raw, context.main_window);
        let opened = presenter.map(|presenter| self.window.with(|window| window.presenter = Some(presenter)));
        self.window.check(opened, &context.exit_signal);
        hud::set_style(&context.context);
        let app = App {
            bench: self.bench.clone(),
            window: self.window.clone(),
            context: context.context,
            exit: context.exit_signal,
            images: context.image_registry,
            picture: None,
            hud: Hud::default(),
            rendering: Duration::ZERO,
        };
        let state = AshRenderState {
            surface_loader: ash::extensions::khr::Surface::new(&raw.entry, &raw.instance),
            swapchain_loader: ash::extensions::khr::Swapchain::new(&raw.instance, &raw.device),
            entry: raw.entry,
            instance: raw.instance,
            physical_device: raw.physical_device,
            device: raw.device,
            queue: raw.queue,
            queue_family_index: raw.queue_family,
            // egui-ash uses this pool only for swapchains of its own, and it has none here.
            command_pool: vk::CommandPool::null(),
            allocator: raw.allocator,
        };
        (app, state)
    }
}

struct App {
    bench: Rc<RefCell<Workbench>>,
    window: SharedWindow,
    context: egui::Context,
    exit: ExitSignal,
    images: ImageRegistry,
    /// The texture that egui knows the renderer's picture by, and the `picture_number` it was registered at.
    picture: Option<(egui::TextureId, u64)>,
    hud: Hud,
    /// The part of the last frame that went on the scene, and so not on the HUD.
    rendering: Duration,
}

impl App {
    fn show_scene(&mut self, ui: &mut egui::Ui) -> Result<()> {
        let mut bench = self.bench.borrow_mut();
        let (area, view) =
            ui.allocate_exact_size(ui.available_size().max(egui::Vec2::ZERO), egui::Sense::click_and_drag());
        bench.flight.steer(&view);
        if let Some(place) = view.interact_pointer_pos().filter(|_| view.clicked()) {
            let from_middle = (place - area.center()) / (area.height() / 2.0);
            bench.pick(glam::vec2(from_middle.x, -from_middle.y));
        }
        let pixels = (area.size() * ui.ctx().pixels_per_point()).round();
        let size = UVec2::new(pixels.x as u32, pixels.y as u32).max(UVec2::ONE);
        let began = Instant::now();
        bench.render(size)?;
        self.rendering = began.elapsed();

        if let Some((stale, _)) = self.picture.take_if(|(_, known)| *known != bench.picture_number) {
            self.images.unregister_user_texture(stale);
        }
        let Some(sampler) = self.window.with(|window| Some(window.presenter.as_ref()?.sampler)) else {
            return Ok(());
        };
        let register = || {
            (self.images.register_user_texture(bench.renderer.picture_view(), sampler), bench.picture_number)
        };
        let (texture, _) = *self.picture.get_or_insert_with(register);
        let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
        ui.painter().image(texture, area, whole, egui::Color32::WHITE);
        self.hud.show_over_scene(ui, area, &mut bench);
        Ok(())
    }
}

impl egui_ash::App for App {
    fn ui(&mut self, context: &egui::Context) {
        let began = Instant::now();
        if !self.hud.show(context, &mut self.bench.borrow_mut()) {
            self.exit.send(ExitCode::SUCCESS);
        }
        let shown =
            egui::CentralPanel::default().frame(egui::Frame::none()).show(context, |ui| self.show_scene(ui));
        self.window.check(shown.inner, &self.exit);
        let device_ms = self.window.with(|window| window.presenter.as_ref()?.device_ms);
        self.bench.borrow_mut().history.is_capped =
            self.window.with(|window| window.presenter.as_ref().is_some_and(|it| it.is_capped));
        let cpu_ms = began.elapsed().saturating_sub(self.rendering).as_secs_f64() * 1e3;
        self.bench.borrow_mut().history.hud = HudTime { cpu_ms, device_ms };

        // egui-ash paints at the zoom factor and forgets the display's own scale, so lend it the product.
        let scale = context.pixels_per_point();
        context.options_mut(|options| options.zoom_factor = scale);
    }

    fn request_redraw(&mut self, _: egui::ViewportId) -> HandleRedraw {
        let window = self.window.clone();
        let exit = self.exit.clone();
        let context = self.context.clone();
        HandleRedraw::Handle(Box::new(move |size, command| {
            context.options_mut(|options| options.zoom_factor = 1.0);
            let size = UVec2::new(size.width, size.height);
            let presented = window.with(|window| Some(window.presenter.as_mut()?.present(size, command)));
            window.check(presented.unwrap_or(Ok(())), &exit);
        }))
    }

    fn handle_event(&mut self, event: Event) {
        // egui-ash closes the window next, and the surface must go first.
        if let Event::AppEvent { event: AppEvent::LoopExiting } = event {
            self.window.with(|window| window.presenter = None);
        }
    }
}
