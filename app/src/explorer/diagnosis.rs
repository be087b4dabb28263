//! A diagnosis that runs beside the window, on a thread and a device of its own.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use zlab_renderer::{Gpu, GpuOptions, GpuScene};
use zlab_scenes::Scene;
use zlab_tools::diagnose::{self, Diagnosis, Options};

use crate::failure::{Failure, Result};

#[derive(Default)]
pub enum Diagnosing {
    #[default]
    Idle,
    Running(Job),
    Done(Box<Result<Diagnosis>>),
}

/// A diagnosis in progress. Dropping the job stops it.
pub struct Job {
    pub purpose: String,
    /// The share of the budget that is gone.
    pub spent: f64,
    /// What has been settled so far.
    pub findings: Vec<String>,
    news: mpsc::Receiver<News>,
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<Diagnosis>>>,
}

/// A [`Status`](zlab_tools::Status) that can cross threads.
struct News {
    purpose: String,
    spent: f64,
    finding: Option<String>,
}

impl Diagnosing {
    pub fn start(device: GpuOptions, scene: Arc<Scene>, options: Options) -> Self {
        let (sender, news) = mpsc::channel();
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = is_stopped.clone();
        let thread = std::thread::spawn(move || {
            let scene = GpuScene::new(&Gpu::open(&device)?, scene)?;
            Ok(diagnose::run(&scene, &options, &mut |status| {
                let news = News {
                    purpose: status.purpose.into(),
                    spent: status.spent,
                    finding: status.finding.map(Into::into),
                };
                sender.send(news).is_ok() && !stop.load(Ordering::Relaxed)
            })?)
        });
        Self::Running(Job {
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
        let crashed = |_| Err(Failure::Device("the diagnosis ended unexpectedly".into()));
        *self = Self::Done(Box::new(thread.join().unwrap_or_else(crashed)));
        false
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        // The process must not end while the thread is inside the driver. The wait is one sample at most.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
