"""The control interface: the queue's order and bounds, the verbs, and what each peer may do."""
import os
import subprocess

import support
from bus_client import BusError, call_header
from daemon_support import CORE, NOBODY, DaemonCase, can_mount, wait_for


class Queue(DaemonCase):
    def setUp(self):
        super().setUp()
        self.configure(workers=1, max_queue=6)
        self.start()

    def enqueue(self, name, reason="manual"):
        return self.bus.submit(self.add_app(name), reason, wait=False)

    def test_jobs_run_by_reason_and_then_by_arrival(self):
        lock, _ = self.occupy_worker()
        for name, reason in zip("edcab", ("background", "manual", "install", "boot", "boot")):
            self.enqueue(f"{name}.apk", reason)
        order = [f"/data/app/{name}.apk" for name in ("held", *"abcde")]
        self.assertEqual([path for path, _ in self.queue()], order)
        lock.close()
        wait_for(lambda: not self.queue())
        self.assertEqual([job["path"] for job in self.status()["recent"][5::-1]], order)

    def test_requests_for_one_file_merge_and_take_the_most_urgent_reason(self):
        lock, _ = self.occupy_worker()
        first = self.enqueue("a.apk", "background")
        waiters = [self.connect() for _ in range(3)]
        for waiter, reason in zip(waiters, ("manual", "install", "background")):
            waiter.send("Submit", "assb", ["/data/app/a.apk"], reason, True)
            waiter.call("Status")
        waiters.pop().close()
        lock.close()
        for waiter in waiters:
            [job] = waiter.reply()
            self.assertEqual((job["id"], job["reason"], job["state"]), (first["id"], "install", "built"))

    def test_a_request_merges_with_a_running_job(self):
        _, job = self.occupy_worker()
        self.assertEqual(self.bus.submit(job["path"], wait=False)["id"], job["id"])

    def test_an_install_takes_the_worker_from_a_background_job_which_then_resumes(self):
        lock, job = self.occupy_worker("background")
        self.assertEqual(self.bus.submit(self.add_app(), "install")["state"], "built")
        lock.close()
        wait_for(lambda: not self.queue())
        self.assertEqual([self.status()["recent"][0][key] for key in ("id", "state")], [job["id"], "built"])

    def test_a_boot_jar_is_built_for_background_work_only_as_urgently_as_that(self):
        def reasons():
            return [(job["reason"], job["state"]) for job in self.status()["queue"] if job["path"] == CORE]

        lock = self.lock_entry(CORE)
        job = self.enqueue("a.apk", "background")
        wait_for(lambda: reasons() == [("background", "running")])
        self.ask("cancel", job["id"])
        wait_for(lambda: not self.queue())
        self.enqueue("a.apk", "background")
        wait_for(lambda: reasons() == [("background", "running")])
        self.enqueue("b.apk", "install")
        wait_for(lambda: reasons() == [("boot", "running")])
        lock.close()
        wait_for(self.entry("/data/app/a.apk").exists)
        self.assertEqual(self.status()["totals"]["failed"], 0)

    def test_a_full_queue_answers_busy_but_still_merges(self):
        self.occupy_worker()
        jobs = [self.enqueue(f"{number}.apk") for number in range(5)]
        self.assertIn("busy", self.ask("submit", self.add_app(), status=3).stderr)
        self.assertEqual(self.enqueue("0.apk")["id"], jobs[0]["id"])

    def test_a_cancelled_job_commits_nothing_and_its_submitter_hears_it(self):
        _, running = self.occupy_worker()
        waiter = self.connect()
        waiter.send("Submit", "assb", [self.add_app()], "manual", True)
        waiting = waiter.call("Status")["queue"][1]
        self.assertEqual(self.ask("cancel", waiting["id"]).stdout, "cancelled 1 job\n")
        self.assertEqual(waiter.reply()[0]["state"], "cancelled")
        self.assertIn(f"no job {waiting['id']}", self.ask("cancel", waiting["id"], status=1).stderr)
        self.assertEqual(self.ask_json("cancel"), {"jobs": 1, "pass": False})
        wait_for(lambda: not self.queue())
        self.assertEqual(self.entry(running["path"]).read_bytes(), b"")
        self.assertFalse(self.entry(waiting["path"]).exists())

    def test_a_subscriber_hears_each_state_of_a_job(self):
        self.expect(self.add_app("warm.apk"), "built")
        listener = self.connect()
        listener.call("Subscribe")
        job = self.expect(self.add_app(), "built")
        listener.call("Status")
        self.assertEqual([(each["id"], each["state"]) for each in listener.signals],
                         [(job["id"], state) for state in ("queued", "running", "built")])
        self.assertEqual(self.bus.signals, [])


class Verbs(DaemonCase):
    def test_submit_and_status_tell_what_happened_and_why(self):
        self.start()
        self.host("/data/app/bad.apk").write_text("no archive")
        done = self.ask("submit", "/data/app/bad.apk", self.add_app(), status=1)
        self.assertRegex(done.stdout, r"built +/data/app/a.apk +no ODEX yet; the VM will reject 1 class\n")
        self.assertIn("dexoptctl: /data/app/bad.apk: ", done.stderr)

        jobs = self.ask_json("submit", "/data/app/a.apk", "/data/app/bad.apk", status=1)["jobs"]
        self.assertEqual([(job["state"], job.get("error_kind")) for job in jobs],
                         [("fresh", None), ("failed", "input")])
        status = self.ask_json("status")
        self.assertEqual((status["cache"]["entries"], status["queue"], status["totals"]["failed"]), (3, [], 2))
        self.assertEqual(status["cache"]["bytes"], sum(map(os.path.getsize, self.entry("/").parent.iterdir())))
        self.assertRegex(self.ask("status").stdout, r"manual +failed +/data/app/bad.apk +\w")

    def test_wrong_usage_is_2_and_no_daemon_is_3(self):
        for words in (["submit"], ["submit", "a.apk"], ["submit", "/a.apk", "--reason", "fun"], ["cancel", "x"]):
            self.ask(*words, status=2)
        for words in (["submit", "/a.apk"], ["status"], ["cancel"], ["background"]):
            self.assertIn(str(self.address), self.ask(*words, status=3).stderr)

    def test_a_daemon_in_a_container_serves_a_client_whose_pid_it_cannot_see(self):
        if not can_mount():
            self.skipTest("needs namespaces")
        self.spawn("--socket", self.address, wrapper=["unshare", "--pid", "--fork", "--kill-child"])
        self.addCleanup(self.daemon.wait)
        self.addCleanup(self.daemon.kill)
        wait_for(self.try_to_connect)
        self.assertEqual(self.ask_json("status")["pid"], 1)

    def test_odd_names_stay_text(self):
        self.configure(watch="/data/app")
        for name in ("line\n\x1b[2J", "stray\udcff", "non\uffffcharacter", "größe"):
            self.add_app(f"{name}.apk")
        self.start()
        wait_for(lambda: self.status()["totals"]["built"] == 6)
        self.expect("/data/app/größe.apk", "fresh")
        for text in (self.ask("status").stdout, self.log.read_text()):
            self.assertIn(r"line\x0a\x1b[2J.apk", text)
            self.assertIn(r"stray\xff.apk", text)

    def test_busctl_can_list_introspect_and_call(self):
        def busctl(*words):
            return subprocess.run(["busctl", f"--address=unix:path={self.address}", *words], text=True, check=True,
                                  capture_output=True, timeout=60, env=support.environment()).stdout

        self.start()
        self.assertIn("/org/dexoptd", busctl("tree"))
        self.assertRegex(busctl("introspect", "org.dexoptd", "/org/dexoptd"), r"\.JobChanged +signal")
        self.assertIn('"state" s "built"', busctl("call", "org.dexoptd", "/org/dexoptd", "org.dexoptd.Manager1",
                                                  "Submit", "assb", "1", self.add_app(), "install", "true"))


class Limits(DaemonCase):
    def test_a_client_past_the_limit_is_told_busy(self):
        self.configure(max_clients=2)
        self.start()
        second = self.connect()
        second.call("Status")
        # One that is slow to ask is closed first.
        wait_for(lambda: "busy: too many clients" in self.ask("status", status=3).stderr)
        second.close()
        wait_for(lambda: support.run("dexoptctl", "status", "--socket", self.address).returncode == 0)

    def test_requests_past_the_rate_are_told_busy_on_any_connection(self):
        self.configure(request_rate=1)
        self.start()
        self.bus.call("Submit", "assb", ["relative"] * 1000, "manual", False)
        for bus in (self.bus, self.connect()):
            self.assertRaisesRegex(BusError, "Busy.*a second", bus.call, "Status")

    def test_garbage_and_a_client_that_reads_nothing_hold_up_nobody(self):
        self.start()
        garbage, deaf = self.connect(), self.connect()
        garbage.link.sendall(b"\xff" * 100)
        self.assertRaises(ConnectionError, garbage.reply)
        deaf.link.settimeout(0)
        with self.assertRaises(BlockingIOError):
            for _ in range(100000):
                deaf.send("Status")
        self.expect(self.add_app(), "built")
        self.assertRaisesRegex(BusError, "InvalidArgs", self.bus.submit, "/data/app/a.apk", "fun")


@support.needs_root
class Guests(DaemonCase):
    def setUp(self):
        super().setUp()
        self.configure(workers=1, max_clients=16)
        self.start()
        self.guest = self.connect(NOBODY)

    def test_a_guest_may_submit_only_installed_files_that_it_can_read(self):
        self.expect(self.add_app(), "built", bus=self.guest)
        before = self.cache()
        self.host(self.add_app("secret.apk")).chmod(0o640)
        self.host("/data/app/closed").mkdir(0o700)
        self.host("/data/app/link.apk").symlink_to(self.add_app("closed/b.apk"))
        for path in ("/data/app/secret.apk", "/data/app/closed/b.apk", "/data/app/closed/absent.apk",
                     "/data/app/link.apk", self.add_app("../own.apk"), "/data/own.apk", "/data/app//a.apk",
                     self.add_app("closed@b.apk")):
            self.expect(path, "refused", "ermission denied", bus=self.guest)
        self.assertEqual(self.guest.submit("/data/app/a.apk", "install")["state"], "refused")
        self.assertRaisesRegex(BusError, "AccessDenied", self.guest.call, "Background", "b", True)
        self.assertEqual(self.cache(), before)
        self.expect("/data/app/secret.apk", "built")

    def test_a_file_swapped_after_the_request_is_not_read(self):
        lock, _ = self.occupy_worker()
        self.guest.send("Submit", "assb", [self.add_app()], "manual", True)
        self.guest.call("Status")
        self.host(self.add_app("secret.apk")).chmod(0o600)
        self.host("/data/app/a.apk").unlink()
        self.host("/data/app/a.apk").symlink_to("secret.apk")
        lock.close()
        self.assertIn("was replaced", self.guest.reply()[0]["error"])
        self.assertFalse(self.entry("/data/app/a.apk").exists())

    def test_a_guest_sees_and_cancels_only_its_own_jobs(self):
        self.guest.call("Subscribe")
        _, foreign = self.occupy_worker()
        own = self.guest.submit(self.add_app(), wait=False)
        shared = self.guest.submit(self.add_app("b.apk"), wait=False)
        self.bus.submit(shared["path"], wait=False)
        status = self.guest.call("Status")
        self.assertEqual(([job["id"] for job in status["queue"]], status["recent"]), ([own["id"]], []))
        self.assertEqual({job["id"] for job in self.guest.signals}, {own["id"], shared["id"]})
        for job in (foreign, shared):
            self.assertRaisesRegex(BusError, "NoSuchJob", self.guest.call, "Cancel", "t", job["id"])
        self.assertEqual(self.guest.call("Cancel", "t", 0)["jobs"], 1)

    def test_a_guest_cannot_take_all_places_or_much_memory(self):
        for _ in range(3):
            self.connect(NOBODY).call("Status")
        with self.assertRaisesRegex((BusError, ConnectionError), "Busy|closed|pipe|reset"):
            self.connect(NOBODY).call("Status")
        self.ask("status")
        self.assertRaisesRegex(BusError, "Busy", self.guest.call, "Submit", "assb", ["/a"] * 257, "manual", True)
        with self.assertRaises(ConnectionError):
            self.guest.link.sendall(call_header("Submit", "assb", 4 << 20) + bytes(2 << 20))
            self.guest.reply()


if __name__ == "__main__":
    support.main()
