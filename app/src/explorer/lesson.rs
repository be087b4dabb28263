//! A lab in the window. Its goal is judged on a thread and a device of its own, just as `lab check` would.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use serde::Serialize;
use zlab_renderer::{Gpu, GpuOptions, Settings};
use zlab_tools::lab::{Bench, Lab, Question, Ruling, Step};
use zlab_tools::script::Setup;
use zlab_tools::{Error, Status};

pub struct Lesson {
    pub lab: Arc<Lab>,
    pub setup: Setup,
    pub step: usize,
    /// The step and the settings last sent to be judged.
    asked: Option<Request>,
    /// The judge's ruling on that request, once it has arrived.
    pub ruling: Option<Result<Ruling, String>>,
    judge: Judge,
}

/// The state of the lab, as `--json` prints it.
#[derive(Serialize)]
pub struct Progress {
    name: String,
    /// The number of the current step, counted from 1.
    step: usize,
    goal: Option<Ruling>,
}

/// Settings to be judged against the goal of one step.
#[derive(Clone, PartialEq)]
struct Request {
    step: usize,
    settings: Settings,
}

struct Judge {
    requests: Option<mpsc::Sender<Request>>,
    rulings: mpsc::Receiver<Result<Option<Ruling>, Error>>,
    is_busy: bool,
    is_stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

fn goal_of(step: &Step) -> Option<&Question> {
    step.questions.iter().find(|question| question.goal_start().is_some())
}

impl Lesson {
    pub fn new(lab: Lab, setup: Setup, device: GpuOptions) -> Self {
        let lab = Arc::new(lab);
        Self {
            judge: Judge::start(lab.clone(), setup.clone(), device),
            lab,
            setup,
            step: 0,
            asked: None,
            ruling: None,
        }
    }

    pub fn current(&self) -> &Step {
        &self.lab.steps()[self.step]
    }

    pub fn goal(&self) -> Option<&Question> {
        goal_of(self.current())
    }

    /// Asks for a new ruling when the settings have changed and are on screen. Returns true while the judge is
    /// measuring.
    pub fn follow(&mut self, settings: &Settings, is_shown: bool) -> bool {
        // A view is a way of looking, and no part of an answer.
        let wanted = self
            .goal()
            .and_then(|_| Some(Request { step: self.step, settings: settings.with("view=shaded").ok()? }));
        if let Ok(ruling) = self.judge.rulings.try_recv() {
            self.ruling = ruling.map_err(|error| error.to_string()).transpose();
            self.judge.is_busy = false;
        }
        if wanted != self.asked {
            self.ruling = None;
            if is_shown && !self.judge.is_busy {
                self.judge.is_busy = wanted
                    .clone()
                    .zip(self.judge.requests.as_ref())
                    .is_some_and(|(it, to)| to.send(it).is_ok());
                self.asked = wanted;
            } else if !self.judge.is_busy {
                self.asked = None;
            }
        }
        self.judge.is_busy && is_shown
    }

    pub fn progress(&self) -> Progress {
        Progress {
            name: self.lab.name().into(),
            step: self.step + 1,
            goal: self.ruling.clone().and_then(Result::ok),
        }
    }
}

impl Judge {
    fn start(lab: Arc<Lab>, setup: Setup, device: GpuOptions) -> Self {
        let (requests, inbox) = mpsc::channel::<Request>();
        let (outbox, rulings) = mpsc::channel();
        let is_stopped = Arc::new(AtomicBool::new(false));
        let stop = is_stopped.clone();
        let serve = move || {
            let mut go_on = |_: Status| !stop.load(Ordering::Relaxed);
            let Ok(first) = inbox.recv() else { return };
            let mut bench = match Gpu::open(&device)
                .map_err(Error::from)
                .and_then(|gpu| Bench::new(&gpu, setup, &mut go_on))
            {
                Ok(bench) => bench,
                Err(error) => return drop(outbox.send(Err(error))),
            };
            for Request { step, settings } in [first].into_iter().chain(inbox) {
                drop(
                    outbox.send(
                        goal_of(&lab.steps()[step])
                            .map_or(Ok(None), |goal| bench.judge_settings(goal, &settings)),
                    ),
                );
            }
        };
        Self {
            requests: Some(requests),
            rulings,
            is_busy: false,
            is_stopped,
            thread: Some(std::thread::spawn(serve)),
        }
    }
}

impl Drop for Judge {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        self.requests = None;
        // The process must not end under a thread that is inside the driver.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
