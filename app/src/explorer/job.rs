//! A diagnosis, an audit or a survey that runs beside the window, on a thread and a device of its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use zlab_renderer::{Gpu, GpuOptions, GpuScene};
use zlab_scenes::Scene;
use zlab_tools::Status;

use crate::failure::{Failure, Result};

#[derive(Default)]
pub enum Job<T> {
    #[default]
    Idle,
    Running(Running<T>),
    Done(Box<Result<T>>),
}

/// A job in progress. Dropping it stops it.
pub struct Running<T> {
    pub purpose: String,
    /// The share of the budget that is gone.
    pub spent: f64,
    /// What has been settled so far.
    pub findings: Vec<String>,
    news: mpsc::Receiver<News>,
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<T>>>,
}

/// A [`Status`] that can cross threads.
struct News {
    purpose: String,
    spent: f64,
    finding: Option<String>,
}

/// The form of `diagnose::run`, `audit::run` and `survey::run`.
type Run<O, T> =
    fn(&GpuScene, &O, &mut dyn FnMut(Status) -> bool) -> std::result::Result<T, zlab_tools::Error>;

impl<T: Send + 'static> Job<T> {
    pub fn start<O: Send + 'static>(
        device: GpuOptions,
        scene: Arc<Scene>,
        options: O,
        run: Run<O, T>,
    ) -> Self {
        let (sender, news) = mpsc::channel();
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = is_stopped.clone();
        let thread = std::thread::spawn(move || {
            let scene = GpuScene::new(&Gpu::open(&device)?, scene)?;
            Ok(run(&scene, &options, &mut |status| {
                let news = News {
                    purpose: status.purpose.into(),
                    spent: status.spent,
                    finding: status.finding.map(Into::into),
                };
                sender.send(news).is_ok() && !stop.load(Ordering::Relaxed)
            })?)
        });
        Self::Running(Running {
            purpose: "loading".into(),
            spent: 0.0,
            findings: Vec::new(),
            news,
            is_stopped,
            thread: Some(thread),
        })
    }

    /// Takes in the thread's progress, or its result. Returns true while it runs.
    pub fn poll(&mut self) -> bool {
        let Self::Running(job) = self else { return false };
        for news in job.news.try_iter() {
            job.purpose = news.purpose;
            job.spent = news.spent;
            job.findings.extend(news.finding);
        }
        let Some(thread) = job.thread.take_if(|thread| thread.is_finished()) else { return true };
        let crashed = |_| Err(Failure::Device("the measurement ended unexpectedly".into()));
        *self = Self::Done(Box::new(thread.join().unwrap_or_else(crashed)));
        false
    }

    pub fn is_running(&self) -> bool {
        matches!(self, Self::Running(_))
    }

    /// Stops it if it is running, and keeps a result.
    pub fn stop(&mut self) {
        if self.is_running() {
            *self = Self::Idle;
        }
    }

    pub fn result(&self) -> Option<&T> {
        if let Self::Done(result) = self { result.as_ref().as_ref().ok() } else { None }
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        // The process must not end while the thread is inside the driver. The wait is one sample at most.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
