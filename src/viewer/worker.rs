//! The thread that loads scenes and builds passes, while the window goes on with the old ones.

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

pub enum Order {
    /// Open a model, a built-in or a texture, in the place of its part of this request.
    Open(Request, PathBuf),
    /// Read the scene's files again.
    Reload(Request),
    /// Read and compile the user's shaders again.
    Recompile(CustomRequest),
    Build(Arc<Scene>, PassKey, Settings),
}

pub struct Built {
    pub key: PassKey,
    pub passes: Vec<Pass>,
    pub notices: Vec<String>,
}

pub enum Reply {
    Opened(Result<(Request, Arc<Scene>)>, Watch),
    Recompiled(Result<Arc<CustomShaders>>, Watch),
    Panicked,
    Built(Result<Built>),
}

/// It takes one order at a time, so that a dragged slider does not pile them up.
pub struct Worker {
    orders: Option<Sender<Order>>,
    replies: Receiver<Reply>,
    thread: Option<JoinHandle<()>>,
    busy: bool,
}

impl Worker {
    pub fn new(mut renderer: Renderer) -> Self {
        Self::serving(move |order| match order {
            Order::Open(request, path) => watching(Reply::Opened, || open(request, &path)),
            Order::Reload(request) => watching(Reply::Opened, || {
                check::load(&request).map(|scene| (request, scene.into()))
            }),
            Order::Recompile(request) => watching(Reply::Recompiled, || {
                let custom = Arc::new(CustomShaders::read(&request)?);
                renderer.set_shaders(custom.clone()).map(|()| custom)
            }),
            Order::Build(scene, key, settings) => {
                renderer.set_scene(scene);
                Reply::Built(build(&mut renderer, key, &settings))
            }
        })
    }

    /// A panic fails its order, and the thread goes on to the next.
    fn serving(mut serve: impl FnMut(Order) -> Reply + Send + 'static) -> Self {
        let ((orders, inbox), (outbox, replies)) = (channel(), channel());
        let thread = std::thread::spawn(move || {
            for order in inbox {
                let reply =
                    catch_unwind(AssertUnwindSafe(|| serve(order))).unwrap_or(Reply::Panicked);
                let _ = outbox.send(reply);
            }
        });
        Self { orders: Some(orders), replies, thread: Some(thread), busy: false }
    }

    pub fn is_busy(&self) -> bool {
        self.busy
    }

    pub fn send(&mut self, order: Order) {
        self.busy = self.orders.as_ref().is_some_and(|orders| orders.send(order).is_ok());
    }

    pub fn receive(&mut self) -> Option<Reply> {
        self.replies.try_recv().ok().inspect(|_| self.busy = false)
    }
}

impl Drop for Worker {
    /// The thread holds the device, which must be destroyed before the process ends.
    fn drop(&mut self) {
        self.orders = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// The reply to some reading, with a watch on the files that it wanted.
fn watching<T>(reply: fn(T, Watch) -> Reply, read: impl FnOnce() -> T) -> Reply {
    let start = SystemTime::now();
    let (outcome, paths) = files::noting(read);
    reply(outcome, Watch::new(paths, start))
}

fn build(renderer: &mut Renderer, key: PassKey, settings: &Settings) -> Result<Built> {
    let settings = Settings { show: key.show, vectors: key.vectors, ..settings.clone() };
    let passes =
        key.modes.iter().map(|&mode| renderer.prepare(Job::new(mode, &settings, key.output)));
    Ok(Built { passes: passes.collect::<Result<_>>()?, key, notices: renderer.take_notices() })
}

/// An image takes the place that its content suggests.
fn open(mut request: Request, path: &Path) -> Result<(Request, Arc<Scene>)> {
    if load::is_image(path) {
        let raster = Raster::open(path)?;
        *match (raster.looks_like_normals(), raster.is_grey()) {
            (true, _) => &mut request.normal_map,
            (_, true) => &mut request.height_map,
            _ => &mut request.albedo,
        } = Some(path.to_owned());
    } else {
        request = Request { convention: request.convention, ..Request::new(path) };
    }
    check::load(&request).map(|scene| (request, Arc::new(scene)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_its_order_and_leaves_the_worker_ready() {
        let mut worker = Worker::serving(|_| panic!("on purpose"));
        for _ in 0..2 {
            worker.send(Order::Open(Request::default(), PathBuf::new()));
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
