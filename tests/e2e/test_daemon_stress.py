"""kill -9 at any moment, and many clients at once."""
import os
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import support
from bus_client import Bus
from daemon_support import CORE, FRAMEWORK, DaemonCase, children, process_status, wait_for


class Stress(DaemonCase):
    def run_and_kill(self, apps, delay):
        with self.spawn("--socket", self.address) as daemon:
            try:
                bus = wait_for(self.try_to_connect)
                started = time.monotonic()
                bus.send("Submit", "assb", apps, "install", True)
                if delay is None:
                    bus.reply()
                else:
                    time.sleep(delay)
                bus.close()
                return time.monotonic() - started
            finally:
                daemon.kill()

    def test_200_kills_leave_only_whole_entries_and_a_restart_leaves_no_litter(self):
        chance, whole, outcomes = random.Random(3), {}, set()
        apps = [f"/data/app/{number}.apk" for number in range(4)]
        for year in (2000, 2001):
            whole[year] = self.optimized(self.add_app(year=year))
        boot = {path: self.entry(path).read_bytes() for path in (CORE, FRAMEWORK)}

        for run in range(-1, 200):
            year = 2000 + run % 2
            for app in apps:
                self.add_app(os.path.basename(app), year)
            if run % 4 == 3:
                self.entry(chance.choice(list(boot))).unlink(missing_ok=True)
            if run < 0:
                duration = self.run_and_kill(apps, None)
            else:
                self.run_and_kill(apps, chance.uniform(0, min(duration, 0.1)))
            for app in apps:  # an entry is replaced, never absent
                self.assertIn(self.entry(app).read_bytes(), whole.values())
                outcomes.add(self.entry(app).read_bytes() == whole[year])
            for path in boot:
                self.assertTrue(not self.entry(path).exists() or self.entry(path).read_bytes() == boot[path])
        self.assertEqual(outcomes, {False, True})

        (self.root / "data/dalvik-cache/.dexoptd-1-2-3.tmp").write_text("as on a kernel without O_TMPFILE")
        self.start()
        self.ask("submit", *apps)
        self.assertEqual(self.cache(), sorted(self.entry(path).name for path in (*apps, *boot)))

    def test_nothing_outlives_a_killed_daemon(self):
        daemon = self.spawn("--socket", self.address)
        self.addCleanup(daemon.kill)
        self.bus = wait_for(self.try_to_connect)
        processes = self.spare_worker()
        daemon.kill()
        daemon.wait()

        def is_gone(pid):
            try:
                return process_status(pid)["State"][0] == "Z"
            except OSError:
                return True

        wait_for(lambda: all(map(is_gone, processes)))
        with socket.socket(socket.AF_UNIX) as probe:
            self.assertRaises(ConnectionRefusedError, probe.connect, str(self.address))

    def be_a_client(self, number, n_requests):
        bus = Bus(self.address)
        for request in range(n_requests):
            if request % 8 == 0:
                bus.close()
                bus = Bus(self.address)
                self.expect(self.add_app(f"{number}.apk", 2000 + request), "built", bus=bus)
            elif request % 8 == 1:
                self.expect("/data/app/bad.apk", "failed", "/data/app/bad.apk: ", bus=bus)
            else:
                path = f"/data/app/{number}.apk" if request % 2 else "/system/app/Hello.apk"
                self.assertEqual(self.expect(path, "fresh", bus=bus)["path"], path)
        bus.close()
        self.entry(f"/data/app/{number}.apk").unlink()

    def usage_after(self, n_requests):
        with ThreadPoolExecutor(64) as pool:
            list(pool.map(self.be_a_client, range(64), [n_requests] * 64))
        template, _ = self.spare_worker()
        self.assertEqual(children(self.daemon.pid), [template])
        return [int(process_status(pid)["RssAnon"][0]) for pid in (self.daemon.pid, template)]

    def test_64_clients_with_2000_requests_get_right_answers_and_nothing_grows(self):
        self.host("/data/app/bad.apk").write_text("no archive")
        self.configure(max_clients=256)  # a client may be back before its old connection is seen to close
        # ASan would hold freed memory back.
        self.start(env={"ASAN_OPTIONS": "quarantine_size_mb=0:thread_local_quarantine_size_kb=0"})
        self.spare_worker()
        n_descriptors = len(os.listdir(f"/proc/{self.daemon.pid}/fd"))
        before, after = self.usage_after(8), self.usage_after(32)
        wait_for(lambda: len(os.listdir(f"/proc/{self.daemon.pid}/fd")) <= n_descriptors)
        # In KiB. What a leak of one job a request would take is 3,400.
        allowance = 8192 if "libasan" in Path(f"/proc/{self.daemon.pid}/maps").read_text() else 512
        self.assertLess(max(late - early for early, late in zip(before, after)), allowance, (before, after))


if __name__ == "__main__":
    support.main()
