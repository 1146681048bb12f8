"""The real daemon on a control socket, serving a scratch copy of the example system."""
import contextlib
import fcntl
import hashlib
import json
import os
import shutil
import struct
import subprocess
import time
import zipfile
import zlib
from pathlib import Path

import support
from bus_client import Bus

NOBODY = 65534
CORE, FRAMEWORK = "/system/framework/core.jar", "/system/framework/framework.jar"


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for line {condition.__code__.co_firstlineno}")
        time.sleep(0.002)
    return value


def children(pid):
    found = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, parent = file.read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                found.append(int(file.parent.name))
    return found


def process_status(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return {key: value.split() for key, _, value in (line.partition(":") for line in lines)}


def identity(path):
    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns


def write_archive(path, dex, year=2014):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo("classes.dex", (year, 1, 1, 0, 0, 0)), dex, zipfile.ZIP_DEFLATED)


def dex_of(archive_path):
    with zipfile.ZipFile(archive_path) as archive:
        return archive.read("classes.dex")


def with_other_signature(dex):
    rest = hashlib.sha1(dex).digest() + dex[32:]
    return dex[:8] + struct.pack("<I", zlib.adler32(rest)) + rest


def can_mount():
    trial = ["unshare", "--mount", "mount", "-t", "tmpfs", "none", support.BUILD]
    return shutil.which("unshare") and subprocess.run(trial, capture_output=True, timeout=60).returncode == 0


class DaemonCase(support.Case):
    def setUp(self):
        super().setUp()
        self.scratch.chmod(0o755)
        self.root = self.scratch / "root"
        shutil.copytree(support.BUILD / "examples/root", self.root)
        for folder in ("data/app", "data/dalvik-cache"):
            (self.root / folder).mkdir(parents=True, exist_ok=True)
        self.address, self.config, self.log = (self.scratch / name for name in ("control", "dexoptd.conf", "log"))
        self.program = support.BUILD / "dexoptd"
        self.app_dex = dex_of(self.root / "system/app/Hello.apk")
        self.configure()

    def configure(self, watch="", **daemon):
        keys = "".join(f"{key} = {value}\n" for key, value in daemon.items())
        self.config.write_text(f"[daemon]\n{keys}" + (f"[watch]\nfolders = {watch}\n" if watch else ""))

    def spawn(self, *words, wrapper=(), env=None, **options):
        with self.log.open("a") as log:
            self.daemon = subprocess.Popen(
                [*wrapper, self.program, "--root", self.root, "--config", self.config, *words],
                env=support.environment(**(env or {})), stdin=subprocess.DEVNULL, stderr=log, **options)
        return self.daemon

    def try_to_connect(self):
        self.assertIsNone(self.daemon.poll(), self.log.read_text())
        with contextlib.suppress(ConnectionError, FileNotFoundError):
            return self.connect()

    def start(self, *words, activated=False, **options):
        """The test fails unless the daemon later stops cleanly, which under ASan means without a leak."""
        if activated:
            kept = [f"--setenv={name}" for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS") if name in os.environ]
            self.spawn(*words, wrapper=["systemd-socket-activate", *kept, "--fdname=control", "-l", self.address])
        else:
            self.spawn("--socket", self.address, *words, **options)
        self.addCleanup(self.daemon.kill)
        self.addCleanup(self.stop, self.daemon)
        self.bus = wait_for(self.try_to_connect)

    def stop(self, daemon=None):
        daemon = daemon or self.daemon
        daemon.terminate()
        self.assertEqual(daemon.wait(60), 0, self.log.read_text()[-4000:])

    def connect(self, uid=None):
        bus = Bus(self.address, uid)
        self.addCleanup(bus.close)
        return bus

    def ask(self, *words, **options):
        return self.ctl("--socket", self.address, *words, **options)

    def ask_json(self, *words, **options):
        return json.loads(self.ask(*words, "--json", **options).stdout)

    def expect(self, path, state, text="", bus=None):
        job = (bus or self.bus).submit(path)
        self.assertEqual(job["state"], state, job)
        self.assertIn(text, job.get("error") or job.get("cause", ""))
        return job

    def status(self):
        return self.bus.call("Status")

    def queue(self):
        return [(job["path"], job["state"]) for job in self.status()["queue"]]

    def host(self, path):
        return self.root / path[1:]

    def entry(self, path):
        return self.root / "data/dalvik-cache" / (path[1:].replace("/", "@") + "@classes.dex")

    def cache(self):
        return sorted(file.name for file in (self.root / "data/dalvik-cache").iterdir())

    def add_app(self, name="a.apk", year=2014):
        write_archive(self.root / "data/app" / name, self.app_dex, year)
        return f"/data/app/{name}"

    def optimized(self, path):
        """What the entry must hold, by the program that the conformance sets check."""
        self.ctl("optimize", "--root", self.root, self.host(path), "-o", self.scratch / "expected.odex")
        return (self.scratch / "expected.odex").read_bytes()

    def lock_entry(self, path):
        """Takes the lock as a VM does. Until the file is closed, a job for `path` cannot commit."""
        file = self.entry(path).open("ab")
        self.addCleanup(file.close)
        fcntl.flock(file, fcntl.LOCK_EX)
        return file

    def occupy_worker(self, reason="manual"):
        """Returns the lock that holds up a running job, and that job."""
        self.expect(self.add_app("warm.apk"), "built")
        lock = self.lock_entry(self.add_app("held.apk"))
        job = self.bus.submit("/data/app/held.apk", reason, wait=False)
        wait_for(lambda: self.queue() == [("/data/app/held.apk", "running")])
        return lock, job

    def spare_worker(self):
        """The ids of the template and of the sandboxed worker that waits for the next job."""
        def find():
            with contextlib.suppress(OSError):
                workers = children(template)
                if len(workers) == 1 and process_status(workers[0])["State"][0] == "S":
                    return process_status(workers[0])["Seccomp_filters"] > own_filters and workers[0]

        self.assertIn(self.bus.submit("/system/app/Hello.apk")["state"], ("built", "fresh"))
        self.status()  # by now the spare has been asked for
        own_filters = process_status(self.daemon.pid)["Seccomp_filters"]
        [template] = children(self.daemon.pid)
        return template, wait_for(find)
