"""The daemon as a service: sockets, signals, notifications, the idle exit, its workers and its units."""
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
from pathlib import Path

import support
from daemon_support import (CORE, FRAMEWORK, NOBODY, DaemonCase, can_mount, children, process_status, wait_for,
                            write_archive)


class Service(DaemonCase):
    def bind(self, path, kind=socket.SOCK_STREAM):
        link = socket.socket(socket.AF_UNIX, kind)
        self.addCleanup(link.close)
        link.bind(str(path))
        link.settimeout(120)
        return link

    def activate(self, **listeners):
        """Starts the daemon as systemd does, which keeps the sockets open itself."""
        moves = " ".join(f"{3 + number}<&{link.fileno() + 100}" for number, link in enumerate(listeners.values()))
        copies = [os.dup2(link.fileno(), link.fileno() + 100) for link in listeners.values()]
        self.spawn(wrapper=["bash", "-c", f'LISTEN_PID=$$ exec "$@" {moves}', "-"], pass_fds=copies,
                   env={"LISTEN_FDS": len(listeners), "LISTEN_FDNAMES": ":".join(listeners)})
        self.addCleanup(self.daemon.kill)
        for copy in copies:
            os.close(copy)

    def test_readiness_status_watchdog_reload_and_stop_are_reported(self):
        def hear(word):
            while not manager.recv(4096).startswith(word):
                pass

        manager = self.bind(self.scratch / "notify", socket.SOCK_DGRAM)
        self.start(env={"NOTIFY_SOCKET": self.scratch / "notify", "WATCHDOG_USEC": 200000})
        hear(b"READY=1")
        hear(b"WATCHDOG=1")
        self.bus.submit(self.add_app(), wait=False)
        hear(b"STATUS=Idle; 3 built")
        self.daemon.send_signal(signal.SIGHUP)
        hear(b"RELOADING=1")
        hear(b"READY=1")
        self.daemon.terminate()
        hear(b"STOPPING=1")

    def test_the_journal_gets_structured_fields(self):
        if not can_mount():
            self.skipTest("needs a mount namespace")
        (self.scratch / "run/systemd/journal").mkdir(parents=True)
        journal = self.bind(self.scratch / "run/systemd/journal/socket", socket.SOCK_DGRAM)
        self.log.touch()
        in_place_of_run = 'mount --bind "$0" /run && exec "$@"'
        self.start(wrapper=["unshare", "--mount", "sh", "-c", in_place_of_run, self.scratch / "run"],
                   env={"JOURNAL_STREAM": f"{self.log.stat().st_dev}:{self.log.stat().st_ino}"})
        self.expect(CORE, "built")
        self.assertLessEqual({f"DEXOPTD_PATH={CORE}", "DEXOPTD_STATE=built", "DEXOPTD_REASON=boot", "PRIORITY=6"},
                             set(journal.recv(65536).decode().splitlines()))
        self.assertEqual(self.log.read_text(), "")

    def test_a_reload_applies_good_settings_keeps_the_old_for_bad_and_loses_no_job(self):
        self.configure(workers=1)
        self.start()
        lock, job = self.occupy_worker()
        self.configure(workers=3)
        self.daemon.send_signal(signal.SIGHUP)
        wait_for(lambda: self.status()["workers"] == 3)
        self.configure(workers=2, colour="blue")
        self.daemon.send_signal(signal.SIGHUP)
        wait_for(lambda: re.search(r"dexoptd.conf:3: .*colour.*old settings stay", self.log.read_text()))
        self.assertEqual(self.status()["workers"], 3)
        lock.close()
        wait_for(lambda: self.entry(job["path"]).stat().st_size)

    def test_sigterm_answers_those_who_wait_and_leaves_nothing_behind(self):
        self.configure(workers=1)
        self.start()
        _, job = self.occupy_worker()
        before, [template] = self.cache(), children(self.daemon.pid)
        self.bus.send("Submit", "assb", [job["path"], self.add_app()], "manual", True)
        self.status()
        self.stop()
        self.assertEqual([job["state"] for job in self.bus.reply()], ["cancelled"] * 2)
        self.assertEqual(self.cache(), before)
        self.assertFalse(self.address.exists() or Path(f"/proc/{template}").exists())

    def test_an_idle_daemon_exits_and_no_request_is_lost_to_that(self):
        listener = self.bind(self.address)
        listener.listen()
        self.configure(idle_exit="1ms")
        for year in range(2000, 2020):
            self.activate(unknown=listener)
            client = subprocess.Popen([support.BUILD / "dexoptctl", "--socket", self.address, "submit",
                                       self.add_app(year=year)], stdout=subprocess.PIPE, env=support.environment())
            self.addCleanup(client.kill)
            while self.daemon.wait(120) == 0 and not self.entry("/data/app/a.apk").exists():
                self.activate(unknown=listener)
            self.assertEqual(self.daemon.returncode, 0, self.log.read_text())
            self.assertIn(b"built", client.communicate(timeout=120)[0])
            self.entry("/data/app/a.apk").unlink()

    @support.needs_root
    def test_sockets_are_told_apart_by_name_and_installd_leaves_out_an_absent_boot_jar(self):
        self.host("/init.environ.rc").write_text(f"on init\n export BOOTCLASSPATH {CORE}:/system/no.jar:{FRAMEWORK}\n")
        listeners = {"installd": self.bind(self.scratch / "installd"), "control": self.bind(self.address)}
        for listener in listeners.values():
            listener.listen()
        self.activate(**listeners)
        self.assertIn("/system/no.jar does not exist", self.ask("submit", self.add_app(), status=3).stderr)
        with socket.socket(socket.AF_UNIX) as link:
            link.settimeout(120)
            link.connect(str(self.scratch / "installd"))
            request = b"dexopt /data/app/a.apk 50000 1"
            link.sendall(struct.pack("<H", len(request)) + request)
            self.assertEqual(link.recv(3, socket.MSG_WAITALL), b"\1\0" b"0")
        self.assertNotIn(b"no.jar", self.entry("/data/app/a.apk").read_bytes())
        self.stop()

    def test_neither_a_live_socket_nor_a_file_is_replaced(self):
        self.start()
        for path, cause in ((self.address, "another daemon"), (self.config, "not a socket")):
            done = support.run("dexoptd", "--root", self.root, "--socket", path)
            self.assertEqual((done.returncode, cause in done.stderr), (3, True), done.stderr)
        self.ask("status")

    def test_wrong_usage_and_a_worker_user_of_root_are_2(self):
        self.configure(worker_user="root")
        for words in (["--colour"], ["operand"], ["--release", "3.0"], ["--config", self.config]):
            done = support.run("dexoptd", "--root", self.root, "--socket", self.address, *words)
            self.assertEqual(done.returncode, 2, done.stderr)

    def test_with_no_configuration_nothing_is_done_unasked(self):
        self.add_app()
        self.start()
        self.assertEqual((self.queue(), self.cache(), children(self.daemon.pid)), ([], [], []))

    @support.needs_root
    def test_it_runs_unprivileged_on_a_root_that_its_user_owns(self):
        app = self.add_app()
        self.program = shutil.copy(self.program, self.scratch)
        subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", self.scratch], check=True, timeout=60)
        self.start(user=NOBODY, group=NOBODY, extra_groups=[])
        self.expect(app, "built", bus=self.connect(NOBODY))
        self.assertEqual(self.entry(app).stat().st_uid, NOBODY)
        self.expect(app, "refused", "Permission denied", bus=self.connect(NOBODY - 1))


class Workers(DaemonCase):
    def stall_a_job(self):
        template, worker = self.spare_worker()
        os.kill(worker, signal.SIGSTOP)
        waiter = self.connect()
        waiter.send("Submit", "assb", [self.add_app()], "manual", True)
        waiter.call("Status")
        # The job has the worker once it has made the pipe for its output.
        wait_for(lambda: any("pipe:" in os.path.realpath(fd) for fd in Path(f"/proc/{self.daemon.pid}/fd").iterdir()
                             if int(fd.name) > 2) or not self.queue())
        return waiter, template, worker

    @support.needs_root
    def test_a_worker_waits_ready_with_no_privileges_and_one_descriptor(self):
        self.configure(worker_user=12345)
        self.start()
        _, worker = self.spare_worker()
        status = process_status(worker)
        self.assertEqual(status["Uid"] + status["Gid"], ["12345"] * 8)
        self.assertEqual([status[key] for key in ("Groups", "CapPrm", "NoNewPrivs", "Seccomp")],
                         [[], ["0" * 16], ["1"], ["2"]])
        self.assertEqual(len(os.listdir(f"/proc/{worker}/fd")), 1)

    def test_a_worker_that_crashes_fails_its_own_job_and_nothing_else(self):
        self.configure(workers=2)
        self.start()
        waiter, _, worker = self.stall_a_job()
        self.expect(self.add_app("b.apk"), "built")
        os.kill(worker, signal.SIGKILL)
        self.assertIn("killed by signal 9", waiter.reply()[0]["error"])
        self.expect("/data/app/a.apk", "built")

    def test_a_worker_that_hangs_is_killed_at_the_time_limit(self):
        self.configure(worker_time="2s")
        self.start()
        # On a loaded machine the jobs that come first may pass the limit too.
        wait_for(lambda: self.bus.submit("/system/app/Hello.apk")["state"] == "fresh")
        waiter, template, worker = self.stall_a_job()
        self.assertIn("time limit", waiter.reply()[0]["error"])
        wait_for(lambda: worker not in children(template))
        self.assertFalse(self.entry("/data/app/a.apk").exists())

    def test_a_worker_that_passes_its_memory_limit_fails_its_own_job(self):
        self.configure(worker_memory="32M")
        self.start(env={"ASAN_OPTIONS": "allocator_may_return_null=1"})
        write_archive(self.host("/data/app/large.apk"), bytes(48 << 20))
        self.expect("/data/app/large.apk", "failed", "out of memory")
        self.expect(self.add_app(), "built")

    def test_cancel_kills_the_worker(self):
        self.start()
        waiter, template, worker = self.stall_a_job()
        self.ask("cancel")
        self.assertEqual(waiter.reply()[0]["state"], "cancelled")
        wait_for(lambda: worker not in children(template))

    def test_a_dead_template_or_spare_worker_costs_no_job(self):
        self.start()
        waiter, template, _ = self.stall_a_job()
        os.kill(template, signal.SIGKILL)
        self.assertEqual(waiter.reply()[0]["state"], "built")
        template, worker = self.spare_worker()
        os.kill(worker, signal.SIGKILL)
        wait_for(lambda: not Path(f"/proc/{worker}").exists() and process_status(template)["State"][0] == "S")
        self.expect(self.add_app("b.apk"), "built")


class Units(support.Case):
    def setUp(self):
        super().setUp()
        self.units = [*(support.BUILD / "init").glob("*.s*[te]"), support.SOURCE / "init/dexoptd-background.timer"]
        for unit in self.units:  # the programs must exist where a unit says
            text = re.sub(r"(?m)^(ExecStart=)\S*/", rf"\1{support.BUILD}/", unit.read_text())
            (self.scratch / unit.name).write_text(text)

    def analyze(self, *words):
        done = subprocess.run(["systemd-analyze", *words], cwd=self.scratch, capture_output=True, text=True,
                              timeout=120, env=support.environment())
        self.assertEqual((done.returncode, done.stderr), (0, ""), done.stdout[-200:])

    def test_the_units_pass_verification(self):
        self.assertEqual(len(self.units), 5)
        self.analyze("verify", "--man=no", *(f"./{unit.name}" for unit in self.units))

    def test_the_services_stay_confined(self):
        for name in ("dexoptd", "dexoptd-background"):
            self.analyze("security", "--offline=true", "--threshold=20", f"./{name}.service")


if __name__ == "__main__":
    support.main()
