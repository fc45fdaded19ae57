//! The thread that loads scenes and builds passes, while the window keeps drawing the old ones.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::SystemTime;

use super::state::PassKey;
use super::watch::Watch;
use crate::check;
use crate::error::Result;
use crate::files;
use crate::load::image::Raster;
use crate::load::{self, Request};
use crate::render::{CustomRequest, CustomShaders, Job, Pass, Renderer};
use crate::scene::{Scene, Settings};

pub enum Task {
    /// Open a model, a built-in or a texture, replacing that part of this request.
    Open(Request, PathBuf),
    /// Read the scene's files again.
    Reload(Request),
    /// Read and compile the custom shaders again.
    Recompile(CustomRequest),
    /// Build the passes that draw this key.
    Build(Arc<Scene>, PassKey, Settings),
}

pub struct Built {
    pub key: PassKey,
    pub passes: Vec<Pass>,
    pub notices: Vec<String>,
}

/// A [`Watch`] covers the files that the task read or looked for, even if the task failed.
pub enum Reply {
    Opened(Result<(Request, Arc<Scene>)>, Watch),
    Recompiled(Result<Arc<CustomShaders>>, Watch),
    Panicked,
    Built(Result<Built>),
}

/// It takes one task at a time, so that a dragged slider does not pile them up.
pub struct Worker {
    tasks: Option<Sender<Task>>,
    replies: Receiver<Reply>,
    thread: Option<JoinHandle<()>>,
    busy: bool,
}

impl Worker {
    pub fn new(mut renderer: Renderer) -> Self {
        Self::spawn(move |task| match task {
            Task::Open(request, path) => read_and_watch(Reply::Opened, || open(request, &path)),
            Task::Reload(request) => read_and_watch(Reply::Opened, || load_scene(request)),
            Task::Recompile(request) => read_and_watch(Reply::Recompiled, || {
                let custom = Arc::new(CustomShaders::read(&request)?);
                renderer.set_shaders(custom.clone())?;
                Ok(custom)
            }),
            Task::Build(scene, key, settings) => {
                renderer.set_scene(scene);
                Reply::Built(build(&mut renderer, key, &settings))
            }
        })
    }

    /// A panic fails its task, and the thread goes on to the next.
    fn spawn(mut handle: impl FnMut(Task) -> Reply + Send + 'static) -> Self {
        let (tasks, inbox) = channel();
        let (outbox, replies) = channel();
        let thread = std::thread::spawn(move || {
            for task in inbox {
                let reply =
                    catch_unwind(AssertUnwindSafe(|| handle(task))).unwrap_or(Reply::Panicked);
                let _ = outbox.send(reply);
            }
        });
        Self { tasks: Some(tasks), replies, thread: Some(thread), busy: false }
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    pub fn send(&mut self, task: Task) {
        self.busy = self.tasks.as_ref().is_some_and(|tasks| tasks.send(task).is_ok());
    }

    pub fn receive(&mut self) -> Option<Reply> {
        let reply = self.replies.try_recv().ok()?;
        self.busy = false;
        Some(reply)
    }
}

impl Drop for Worker {
    /// The thread holds the device, which must be destroyed before the process ends.
    fn drop(&mut self) {
        // Closing the channel ends the thread's loop.
        self.tasks = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// Runs `read`, and replies with its outcome and a watch on the files that it asked for.
fn read_and_watch<T>(reply: fn(T, Watch) -> Reply, read: impl FnOnce() -> T) -> Reply {
    let start = SystemTime::now();
    let (outcome, paths) = files::record_reads(read);
    reply(outcome, Watch::new(paths, start))
}

fn build(renderer: &mut Renderer, key: PassKey, settings: &Settings) -> Result<Built> {
    let settings = Settings { show: key.show, vectors: key.vectors, ..settings.clone() };
    let mut passes = Vec::new();
    for &mode in &key.modes {
        passes.push(renderer.prepare(Job::new(mode, &settings, key.output))?);
    }
    Ok(Built { key, passes, notices: renderer.take_notices() })
}

/// A model replaces the scene. An image replaces the map that its content resembles.
fn open(mut request: Request, path: &Path) -> Result<(Request, Arc<Scene>)> {
    if load::is_image(path) {
        let raster = Raster::open(path)?;
        let slot = if raster.looks_like_normals() {
            &mut request.normal_map
        } else if raster.is_grey() {
            &mut request.height_map
        } else {
            &mut request.albedo
        };
        *slot = Some(path.to_owned());
    } else {
        request = Request { convention: request.convention, ..Request::new(path) };
    }
    load_scene(request)
}

fn load_scene(request: Request) -> Result<(Request, Arc<Scene>)> {
    let scene = check::load(&request)?;
    Ok((request, Arc::new(scene)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_its_task_and_leaves_the_worker_ready() {
        let mut worker = Worker::spawn(|_| panic!("on purpose"));
        for _ in 0..2 {
            worker.send(Task::Open(Request::default(), PathBuf::new()));
            assert!(worker.is_busy());
            let reply = std::iter::repeat_with(|| worker.receive()).flatten().next();
            assert!(matches!(reply, Some(Reply::Panicked)) && !worker.is_busy());
        }
    }

    #[test]
    fn a_dropped_image_goes_to_the_slot_that_it_looks_like() {
        let folder = tempfile::tempdir().unwrap();
        let mut request = Request::new("cube");
        for (name, color) in
            [("a.png", [128, 128, 255]), ("b.png", [90, 90, 90]), ("c.png", [200, 60, 30])]
        {
            let path = folder.path().join(name);
            image::RgbImage::from_pixel(4, 4, color.into()).save(&path).unwrap();
            request = open(request, &path).unwrap().0;
        }
        let names = [request.normal_map, request.height_map, request.albedo]
            .map(|path| path.unwrap().file_name().unwrap().to_owned());
        assert_eq!(names, ["a.png", "b.png", "c.png"]);
    }
}
