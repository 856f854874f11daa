//! A handler for each call of `control.proto`.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use fardrive_control::v1::control_server::Control;
use fardrive_control::v1::{self, Drive, DriveRequest, Nothing, PathRequest, SnapshotRequest};
use fardrive_proto::Key;
use tokio::time::{Instant, sleep};
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::target::{Target, absolute, find, io_status};
use super::{console, report};
use crate::config::Reloader;
use crate::lab::{EventKind, Lab, LabError, Mode, Recipe};
use crate::media::{Disk, Trash, read_file};

/// How often waiting calls look again.
const GLANCE: Duration = Duration::from_millis(50);
const HEARTBEAT: Duration = Duration::from_millis(900);
const MOST_TRASH: usize = 1000;
/// Within the 4 MiB that gRPC clients take by default.
const LARGEST_FILE: usize = 3 << 20;
/// No request holds more than a few names and a path.
pub const LARGEST_REQUEST: usize = 64 << 10;

/// Makes a ROM for the web page, with the machine's key if it has one. The error is for people.
pub type RomMaker = fn(&v1::RomRequest, Option<Key>) -> Result<Vec<u8>, String>;

type Reply<T> = Result<Response<T>, Status>;
type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

#[derive(Clone)]
pub struct Api {
    pub reloader: Reloader,
    make_rom: RomMaker,
    turns: Arc<console::Turns>,
}

impl Api {
    pub fn new(reloader: Reloader, make_rom: RomMaker) -> Self {
        Self { reloader, make_rom, turns: Arc::default() }
    }

    pub fn lab(&self) -> &Arc<Lab> {
        &self.reloader.seats.lab
    }

    async fn blocking<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Arc<Lab>) -> Result<T, Status> + Send + 'static,
    ) -> Reply<T> {
        let lab = self.lab().clone();
        let done = tokio::task::spawn_blocking(move || job(&lab)).await;
        done.map_err(|error| Status::internal(error.to_string()))?.map(Response::new)
    }

    async fn change(
        &self,
        machine: &str,
        drive: u32,
        job: impl FnOnce(&Target) -> Result<(), Status> + Send + 'static,
    ) -> Reply<Drive> {
        let target = Target::new(self.lab(), machine, drive)?;
        self.blocking(move |_| job(&target).and_then(|()| target.report())).await
    }
}

#[tonic::async_trait]
impl Control for Api {
    type WatchStream = Replies<v1::Update>;
    type RunStream = Replies<v1::RunProgress>;

    async fn get_status(&self, request: Request<v1::StatusRequest>) -> Reply<v1::Status> {
        self.blocking(move |lab| {
            let name = Some(&request.get_ref().machine).filter(|name| !name.is_empty());
            let only = name.map(|name| find(lab, name)).transpose()?;
            let machines = only.clone().map_or_else(|| lab.machines(), |only| vec![only]);
            Ok(v1::Status {
                version: env!("CARGO_PKG_VERSION").into(),
                machines: machines.iter().map(|machine| report::machine(machine)).collect(),
                left_out: report::left_out(lab),
                waiting: report::waiting(lab, only.as_deref()),
            })
        })
        .await
    }

    async fn watch(&self, request: Request<v1::WatchRequest>) -> Reply<Self::WatchStream> {
        let (lab, mut after) = (self.lab().clone(), request.get_ref().after);
        let (sender, updates) = tokio::sync::mpsc::channel(1);
        tokio::spawn(async move {
            loop {
                let (update, due) = (report::update(&lab, after), Instant::now() + HEARTBEAT);
                after = update.events.last().map_or(after, |event| event.number);
                if sender.send(Ok(update)).await.is_err() {
                    return;
                }
                while lab.library.events.after(after).is_empty() && Instant::now() < due {
                    sleep(GLANCE).await;
                }
            }
        });
        Ok(Response::new(Box::pin(ReceiverStream::new(updates))))
    }

    async fn wait(&self, request: Request<v1::WaitRequest>) -> Reply<v1::Machine> {
        let v1::WaitRequest { machine, agent } = request.into_inner();
        loop {
            match find(self.lab(), &machine) {
                Ok(machine) if machine.is_online() && (!agent || machine.agent.is_ready()) => {
                    return self.blocking(move |_| Ok(report::machine(&machine))).await;
                }
                // With a default, any name may yet turn up.
                Err(status) if self.lab().plan().default.is_none() => return Err(status),
                _ => sleep(GLANCE).await,
            }
        }
    }

    async fn reload(&self, _: Request<Nothing>) -> Reply<Nothing> {
        let reloader = self.reloader.clone();
        self.blocking(move |_| {
            reloader.reload().map_err(|error| Status::failed_precondition(error.to_string()))?;
            Ok(Nothing {})
        })
        .await
    }

    async fn insert(&self, request: Request<v1::InsertRequest>) -> Reply<Drive> {
        let v1::InsertRequest { machine, drive, disk, path, mode, size } = request.into_inner();
        self.change(&machine, drive, move |Target { lab, machine, device }| {
            if !disk.is_empty() && path.is_empty() && mode.is_empty() && size == 0 {
                return Ok(machine.insert_own(*device, &disk)?);
            } else if !disk.is_empty() || path.is_empty() {
                let why = "give a disk's name, or else a path, its mode and its size";
                return Err(Status::invalid_argument(why));
            }
            let mode = match &mode[..] {
                "" => machine.planned(*device).map_or(Mode::Shared, |disk| disk.mode),
                mode => Mode::named(mode).map_err(Status::invalid_argument)?,
            };
            let (path, size) = (absolute(&path)?.into(), Some(size).filter(|&size| size != 0));
            let disk = lab.library.open(Recipe { path, mode, size, ..Recipe::default() }, None);
            let disk = disk.map_err(|error| Status::invalid_argument(error.to_string()))?;
            Ok(machine.insert(*device, Some(disk))?)
        })
        .await
    }

    async fn eject(&self, request: Request<DriveRequest>) -> Reply<Drive> {
        let DriveRequest { machine, drive } = request.into_inner();
        self.change(&machine, drive, |it| Ok(it.machine.insert(it.device, None)?)).await
    }

    async fn revert(&self, request: Request<DriveRequest>) -> Reply<Drive> {
        let DriveRequest { machine, drive } = request.into_inner();
        let revert =
            |it: &Target| Ok(it.machine.insert(it.device, it.machine.planned(it.device))?);
        self.change(&machine, drive, revert).await
    }

    async fn next_disk(&self, request: Request<v1::NextDiskRequest>) -> Reply<Drive> {
        let v1::NextDiskRequest { machine, drive, number } = request.into_inner();
        self.change(&machine, drive, move |target| {
            let (name, opened) = target.disk()?;
            let set = opened.controls.disks();
            if set.len() < 2 {
                let why = format!("{name} is not a set of disks; insert the next one instead");
                return Err(Status::failed_precondition(why));
            }
            let next = (opened.controls.selected(target.machine.id()) + 1) % set.len();
            let index = number.checked_sub(1).map_or(next, |index| index as usize);
            let detail = set.get(index).map_or("", String::as_str);
            target.operate(EventKind::Selected, detail, |disk, machine| disk.select(machine, index))
        })
        .await
    }

    async fn protect(&self, request: Request<v1::ProtectRequest>) -> Reply<Drive> {
        let v1::ProtectRequest { machine, drive, on } = request.into_inner();
        self.change(&machine, drive, move |target| {
            target.operate(
                if on { EventKind::Protected } else { EventKind::Unprotected },
                "",
                |disk, machine| {
                    disk.set_write_protected(machine, on);
                    Ok(())
                },
            )
        })
        .await
    }

    async fn read_file(&self, request: Request<PathRequest>) -> Reply<v1::File> {
        let PathRequest { machine, drive, path } = request.into_inner();
        let target = Target::new(self.lab(), &machine, drive)
            .map_err(|status| Status::failed_precondition(status.message()))?;
        self.blocking(move |_| {
            let refusal = |why: &str| Status::failed_precondition(why);
            target.disk()?;
            let mut bay =
                target.machine.drive(target.device).ok_or(LabError::NoSuchDrive(target.device))?;
            // Attaching for a machine that is off would take locks, and could count as its boot.
            if !target.machine.is_online() {
                return Err(refusal("the machine is offline; switch it on, or export the drive"));
            }
            let device = bay.device().map_err(|why| refusal(&why.to_string()))?;
            match read_file(device, &path).map_err(io_status)? {
                None => Err(Status::not_found(format!("drive {drive} has no file {path:?}"))),
                Some(data) if data.len() > LARGEST_FILE => {
                    Err(refusal("the file is over 3 MiB; export the drive instead"))
                }
                Some(data) => Ok(v1::File { data, has_key: false }),
            }
        })
        .await
    }

    async fn take_snapshot(&self, request: Request<SnapshotRequest>) -> Reply<Drive> {
        let SnapshotRequest { machine, drive, name } = request.into_inner();
        self.change(&machine, drive, move |target| {
            target
                .operate(EventKind::Snapshot, &name, |disk, machine| disk.snapshot(machine, &name))
        })
        .await
    }

    async fn rollback(&self, request: Request<SnapshotRequest>) -> Reply<Drive> {
        let SnapshotRequest { machine, drive, name } = request.into_inner();
        self.change(&machine, drive, move |target| match &name[..] {
            "" => target.operate(EventKind::RolledBack, "to the base", |disk, it| disk.discard(it)),
            name => target.operate(EventKind::RolledBack, name, |disk, it| disk.rollback(it, name)),
        })
        .await
    }

    async fn delete_snapshot(&self, request: Request<SnapshotRequest>) -> Reply<Drive> {
        let SnapshotRequest { machine, drive, name } = request.into_inner();
        self.change(&machine, drive, move |target| {
            target.operate(EventKind::SnapshotDeleted, &name, |disk, it| {
                disk.delete_snapshot(it, &name)
            })
        })
        .await
    }

    async fn export(&self, request: Request<PathRequest>) -> Reply<Drive> {
        let PathRequest { machine, drive, path } = request.into_inner();
        self.change(&machine, drive, move |target| {
            let file = absolute(&path)?;
            target.operate(EventKind::Exported, &path, |disk, machine| disk.export(machine, file))
        })
        .await
    }

    async fn commit(&self, request: Request<v1::CommitRequest>) -> Reply<Drive> {
        let v1::CommitRequest { machine, drive, force } = request.into_inner();
        self.change(&machine, drive, move |target| {
            target
                .operate(EventKind::Committed, "", |disk, machine| disk.commit(machine, force))?;
            Ok(target.machine.check_delivered(&target.disk()?.1.source)?)
        })
        .await
    }

    async fn refresh(&self, request: Request<DriveRequest>) -> Reply<Drive> {
        let DriveRequest { machine, drive } = request.into_inner();
        self.change(&machine, drive, |it| it.operate(EventKind::Refreshed, "", Disk::refresh)).await
    }

    async fn run(&self, request: Request<v1::RunRequest>) -> Reply<Self::RunStream> {
        let v1::RunRequest { machine, command } = request.into_inner();
        Ok(Response::new(Box::pin(console::run(&*find(self.lab(), &machine)?, command, false)?)))
    }

    async fn start(&self, request: Request<v1::RunRequest>) -> Reply<Replies<v1::RunProgress>> {
        let v1::RunRequest { machine, command } = request.into_inner();
        Ok(Response::new(Box::pin(console::run(&*find(self.lab(), &machine)?, command, true)?)))
    }

    async fn type_keys(&self, request: Request<v1::KeysRequest>) -> Reply<Nothing> {
        let v1::KeysRequest { machine, keys } = request.into_inner();
        console::type_keys(&*find(self.lab(), &machine)?, keys).await?;
        Ok(Response::new(Nothing {}))
    }

    async fn get_screen(&self, request: Request<v1::MachineRequest>) -> Reply<v1::Screen> {
        console::screen(&*find(self.lab(), &request.get_ref().machine)?).await.map(Response::new)
    }

    async fn reboot(&self, request: Request<v1::RebootRequest>) -> Reply<v1::Machine> {
        let machine = find(self.lab(), &request.get_ref().machine)?;
        console::reboot(&machine, request.get_ref()).await?;
        self.blocking(move |_| Ok(report::machine(&machine))).await
    }

    async fn take_turn(&self, request: Request<v1::MachineRequest>) -> Reply<Replies<Nothing>> {
        let name = &request.get_ref().machine;
        Ok(Response::new(Box::pin(self.turns.take(name.strip_suffix("#1").unwrap_or(name)))))
    }

    async fn list_trash(&self, _: Request<Nothing>) -> Reply<v1::Trash> {
        self.blocking(|lab| {
            let items = Trash::open(&lab.library.options).and_then(|trash| trash.list());
            let items = items.map_err(io_status)?.into_iter().take(MOST_TRASH);
            Ok(v1::Trash { items: items.map(report::trash_item).collect() })
        })
        .await
    }

    async fn restore_trash(&self, request: Request<v1::RestoreRequest>) -> Reply<v1::Restored> {
        self.blocking(move |lab| {
            let trash = Trash::open(&lab.library.options).map_err(io_status)?;
            let path = trash.restore(&request.get_ref().id, None).map_err(io_status)?;
            let path = path.to_string_lossy().into_owned();
            lab.library.events.add(EventKind::Restored, "", &path, "from the trash");
            Ok(v1::Restored { path })
        })
        .await
    }

    async fn make_rom(&self, request: Request<v1::RomRequest>) -> Reply<v1::File> {
        let (make_rom, request) = (self.make_rom, request.into_inner());
        self.blocking(move |lab| {
            let key = lab.plan().lookup(&request.machine).and_then(|(_, it)| it.key.clone());
            let has_key = key.is_some();
            let data = make_rom(&request, key).map_err(Status::invalid_argument)?;
            Ok(v1::File { data, has_key })
        })
        .await
    }
}
