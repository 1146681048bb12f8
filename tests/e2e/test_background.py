"""Background passes, against a made-up sysfs, made-up pressure files and a logind on a private bus."""
import fcntl
import json
import os
import shutil
import signal
import socket
import subprocess
import threading
import time

import support
from installd_support import InstalldCase, wait_for, write

BATTERY, MAINS, ZONE = "power_supply/BAT0", "power_supply/AC", "thermal/thermal_zone0"
DISCHARGING = {BATTERY: {"type": "Battery", "status": "Discharging", "capacity": 80}}
CHARGING = {"type": "Battery", "status": "Charging"}
USB = {"type": "USB", "online": 1}
PASSIVE = {"trip_point_0_type": "active", "trip_point_0_temp": 40000, "trip_point_1_type": "hot",
           "trip_point_1_temp": 0, "trip_point_2_type": "passive", "trip_point_2_temp": 90000}
CRITICAL = {"trip_point_0_type": "critical", "trip_point_0_temp": 105000}

# What holds a pass back on each machine.
MACHINES = {
    "a server with no sensors": ("", {}),
    "on battery": ("power", DISCHARGING | {MAINS: {"type": "Mains", "online": 0}}),
    "online is 2": ("", DISCHARGING | {"power_supply/BAT9": {"type": "Wireless", "online": 2}}),
    "at its charge limit": ("", {BATTERY: {"type": "Battery", "status": "Not charging"}}),
    "an unreadable status": ("power", {BATTERY: {"type": "Battery"}}),
    "a mouse": ("", {BATTERY: DISCHARGING[BATTERY] | {"scope": "Device", "capacity": 1}}),
    "an empty bay": ("", {BATTERY: DISCHARGING[BATTERY] | {"present": 0}}),
    "feeding a phone": ("power", DISCHARGING | {MAINS: USB | {"device/typec/port0/power_role": "[source] sink"}}),
    "fed by USB-C": ("", DISCHARGING | {MAINS: USB | {"device/typec/port0/power_role": "source [sink]"}}),
    "a low battery": ("battery", {BATTERY: CHARGING | {"capacity": 14}}),
    "one low battery of two": ("", {BATTERY: CHARGING | {"capacity": 1}, MAINS: CHARGING | {"capacity": 15}}),
    "a wrong coarse level": ("", {BATTERY: CHARGING | {"capacity": 90, "capacity_level": "Critical"}}),
    "only a coarse level": ("battery", {BATTERY: CHARGING | {"capacity_level": "Low"}}),
    "under its trip point": ("", {ZONE: PASSIVE | {"temp": 89999}}),
    "at its trip point": ("thermal", {ZONE: PASSIVE | {"temp": 90000}}),
    "short of the critical point": ("", {ZONE: CRITICAL | {"temp": 94999}}),
    "near the critical point": ("thermal", {ZONE: CRITICAL | {"temp": 95000}}),
    "warm with no trip point": ("", {ZONE: {"temp": 69000}}),
    "hot with no trip point": ("thermal", {ZONE: {"temp": 70000}}),
    "a broken sensor": ("", {ZONE: PASSIVE | {"temp": "?"}}),
    "a warm battery": ("", {BATTERY: CHARGING | {"temp": 450}}),
    "a hot battery": ("thermal", {BATTERY: CHARGING | {"temp": 500}}),
}


class PassCase(InstalldCase):
    def setUp(self):
        super().setUp()
        self.sysfs, self.pressure = self.scratch / "sys[1]", self.scratch / "pressure"
        self.bus = self.scratch / "bus"
        self.pressure.mkdir()

    def configure(self, **keys):
        keys = {"sysfs": self.sysfs, "pressure": self.pressure, "min_free_space": 0, "retry": "1s"} | keys
        return write(self.scratch / "conf", "[background]\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()))

    def serve(self, **keys):
        self.start("--config", self.configure(**keys), DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={self.bus}",
                   DEXOPTD_DEBUG=1)

    def set_machine(self, devices):
        shutil.rmtree(self.sysfs, ignore_errors=True)
        for device, attributes in devices.items():
            for name, value in attributes.items():
                write(self.sysfs / "class" / device / name, f"{value}\n")

    def set_pressure(self, resource, recent=0.0, total=0):
        text = f"some avg10={recent:.2f} avg60=0.00 avg300=0.00 total={total}\nfull avg10=0.00 total=0\n"
        write(self.pressure / "new", text).rename(self.pressure / resource)

    def control(self, *words):
        return json.loads(self.ctl(*words, "--json", "--socket", self.scratch / "control").stdout)

    def held_by(self):
        """Asks for a pass; returns "" if it ran, and leaves none pending."""
        answer = self.control("background")
        if answer["outcome"] != "complete":
            self.control("cancel")
        return answer.get("condition", "")

    def state(self):
        status = self.control("status")["background"]
        return status["state"], status.get("condition", "")

    def launch(self, *words):
        process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True,
                                   env=support.environment())
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def request_pass(self):
        return self.launch(support.BUILD / "dexoptctl", "background", "--json", "--socket", self.scratch / "control")

    def answer_of(self, request):
        return json.loads(request.communicate(timeout=60)[0])

    def start_blocked_pass(self, name="a.apk"):
        """A pass that stays at this app until `self.lock` is closed, as it would behind a VM."""
        self.entry = write(self.data / f"dalvik-cache/data@app@{name}@classes.dex", "stale")
        self.lock = self.entry.open()
        self.addCleanup(self.lock.close)
        fcntl.flock(self.lock, fcntl.LOCK_EX)
        request = self.request_pass()
        wait_for(lambda: f"/data/app/{name}" in self.queued())
        return request

    def queued(self):
        return [job["path"] for job in self.control("status")["queue"]]


@support.needs_root
class Conditions(PassCase):
    def test_power_and_heat_are_read_with_their_quirks(self):
        self.serve(retry="1h")
        for name, (condition, devices) in MACHINES.items():
            with self.subTest(name):
                self.set_machine(devices)
                self.assertEqual(self.held_by(), condition)

    def test_a_held_pass_does_nothing_and_now_ignores_every_condition(self):
        entry = self.add_app()
        self.set_machine(DISCHARGING | {ZONE: {"temp": 99000}})
        self.serve(min_free_space="1000000G")
        self.assertIn("power", self.ctl("background", "--socket", self.scratch / "control").stdout)
        self.assertFalse(entry.exists())
        self.assertEqual(self.control("background", "--now")["outcome"], "complete")
        self.assertTrue(entry.exists())
        self.assertEqual(self.held_by(), "power")

    def test_each_condition_has_a_key_that_drops_it(self):
        self.set_machine({BATTERY: DISCHARGING[BATTERY] | {"capacity": 5}, ZONE: PASSIVE | {"temp": 60000}})
        self.set_pressure("io", recent=50)
        keys = {"max_temperature": 60, "min_free_space": "1000000G"}
        for condition, key, value in (("power", "require_power", "no"), ("battery", "min_battery", 0),
                                      ("thermal", "require_cool", "no"), ("storage", "min_free_space", 0),
                                      ("load", "require_idle", "no"), ("", "prune", "no")):
            self.serve(**keys)
            self.assertEqual(self.held_by(), condition)
            self.stop()
            keys[key] = value

    @support.needs(shutil.which("dbus-daemon"), "needs dbus-daemon")
    def test_logind_holds_a_pass_while_a_login_is_in_use(self):
        config = write(self.scratch / "bus.conf", f"""<busconfig><listen>unix:path={self.bus}</listen>
            <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
            </policy></busconfig>""")
        self.assertTrue(self.launch("dbus-daemon", f"--config-file={config}", "--print-address").stdout.readline())
        self.serve()
        self.assertEqual(self.held_by(), "")
        in_use = write(self.scratch / "in-use")
        logind = self.launch(support.BUILD / "tests/e2e/mock-logind", f"unix:path={self.bus}", in_use)
        self.assertEqual(logind.stdout.readline(), "ready\n")
        wait_for(lambda: self.held_by() == "idle")  # an answer that comes late does not count

        in_use.unlink()
        self.add_app()
        request = self.start_blocked_pass()
        write(in_use)
        self.assertEqual(self.answer_of(request)["condition"], "idle")
        self.stop()
        self.lock.close()
        self.serve(require_idle="no")
        self.assertEqual(self.held_by(), "")

    def test_a_bus_that_never_answers_holds_nothing_back(self):
        with socket.socket(socket.AF_UNIX) as silent:
            silent.bind(str(self.bus))
            silent.listen()
            self.serve()
            self.assertEqual(self.held_by(), "")


@support.needs_root
class Interruptions(PassCase):
    def setUp(self):
        super().setUp()
        self.add_app()
        self.set_pressure("cpu")
        self.serve()
        self.request = self.start_blocked_pass()

    def test_a_pass_stops_when_a_condition_ends_and_resumes_by_itself(self):
        self.set_machine(DISCHARGING)
        self.assertEqual(self.answer_of(self.request)["condition"], "power")
        wait_for(lambda: not self.queued())
        self.lock.close()
        self.assertEqual(self.state(), ("held", "power"))
        self.assertEqual(self.entry.read_bytes(), b"stale")
        self.set_machine({})
        wait_for(lambda: self.entry.read_bytes().startswith(b"dey\n"))

    def test_load_that_goes_when_the_pass_pauses_does_not_hold_it(self):
        self.set_pressure("cpu", recent=90, total=10**9)
        wait_for(lambda: "pausing" in self.log.read_text())
        self.lock.close()
        self.assertEqual(self.answer_of(self.request)["outcome"], "complete")
        self.assertEqual(self.held_by(), "")

    def keep_up_pressure(self):
        done = threading.Event()

        def press():
            while not done.wait(0.002):
                self.set_pressure("cpu", total=time.monotonic_ns())

        thread = threading.Thread(target=press)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(done.set)

    def test_load_that_stays_when_the_pass_pauses_holds_it(self):
        self.keep_up_pressure()
        self.assertEqual(self.answer_of(self.request)["condition"], "load")

    def test_load_that_comes_after_a_pause_holds_the_pass_at_the_same_file(self):
        def running_jobs():
            return [job["id"] for job in self.control("status")["queue"] if job["path"] == "/data/app/a.apk"]

        first = running_jobs()
        self.set_pressure("cpu", total=10**9)
        wait_for(lambda: running_jobs() not in (first, []))
        self.keep_up_pressure()
        self.assertEqual(self.answer_of(self.request)["condition"], "load")

    def test_a_request_during_a_pass_gets_the_apps_that_came_since(self):
        late = self.add_app("late.apk")
        second = self.request_pass()
        self.request.kill()
        self.lock.close()
        self.assertEqual(self.answer_of(second)["outcome"], "complete")
        self.assertTrue(late.exists())

    def test_a_pass_goes_on_under_reloaded_settings(self):
        self.configure(min_free_space="1000000G")
        self.daemon.send_signal(signal.SIGHUP)
        self.assertEqual(self.answer_of(self.request)["condition"], "storage")

    def test_cancel_ends_a_pass(self):
        self.control("cancel")
        self.assertEqual(self.answer_of(self.request)["outcome"], "cancelled")
        self.assertEqual(self.state(), ("off", ""))


@support.needs_root
class Work(PassCase):
    def test_the_most_recently_used_app_goes_first(self):
        entries = {name: self.add_app(name) for name in ("a.apk", "b.apk", "c.apk", "d-1.apk")}
        for name, used in (("a.apk", 2000), ("b.apk", 3000), ("c.apk", 4000), ("d-1.apk", 1000)):
            os.utime(self.data / "app" / name, (used, 1))
        write(self.data / "data/d/shared_prefs/written-just-now")
        self.serve()
        self.start_blocked_pass("b.apk")
        self.assertEqual([name for name, entry in entries.items() if entry.exists()], ["b.apk", "c.apk", "d-1.apk"])
        self.assertEqual((self.data / "app/c.apk").stat().st_atime, 4000)

    def test_a_pass_starts_with_the_boot_jars_and_can_stop_in_the_midst_of_one(self):
        self.serve(retry="1h")
        with write(self.data / "dalvik-cache/system@framework@framework.jar@classes.dex").open() as entry:
            fcntl.flock(entry, fcntl.LOCK_EX)
            request = self.request_pass()
            wait_for(lambda: self.queued() == ["/system/framework/framework.jar"])
            self.set_machine(DISCHARGING)
            self.assertEqual(self.answer_of(request)["optimized"], 1)
            wait_for(lambda: not self.queued())
        self.assertEqual(self.control("background", "--now")["outcome"], "complete")

    def test_a_pass_leaves_fresh_entries_alone_and_prunes_orphans(self):
        kept, orphan = self.add_app("kept.apk"), self.add_app("gone.apk")
        write(self.data / "app/resources.apk").write_bytes(b"PK\5\6" + bytes(18))
        self.serve()
        self.control("background")
        before = kept.stat()
        (self.data / "app/gone.apk").unlink()
        answer = self.control("background")
        self.assertEqual([answer[key] for key in ("optimized", "pruned")], [0, 1])
        self.assertEqual([kept.stat().st_ino, orphan.exists()], [before.st_ino, False])

    def test_a_pass_mends_a_damaged_entry_even_beside_a_good_sibling(self):
        entry = self.add_app()
        self.serve()
        self.control("background")
        good = entry.read_bytes()
        (self.data / "app/a.odex").write_bytes(good)
        for damaged in (good[:-8], good[:200] + bytes(100) + good[300:]):
            entry.write_bytes(damaged)
            self.assertEqual(self.control("background")["optimized"], 1)
            self.assertEqual(entry.read_bytes(), good)

    def test_a_pass_takes_in_watched_folders_and_any_source_that_has_an_entry(self):
        (self.data / "app/other").mkdir()
        for name in ("watched.apk", "other/known.zip", "other/unknown.apk"):
            self.add_app(name)
        (self.data / "watched").mkdir()
        stale = write(self.data / "dalvik-cache/data@app@other@known.zip@classes.dex", "stale" * 100)
        config = self.configure()
        write(config, config.read_text() + "[watch]\nfolders = /data/watched /system/app\n")
        watched = self.data / "dalvik-cache/data@watched@a.apk@classes.dex"
        (self.data / "app/watched.apk").rename(self.data / "watched/a.apk")
        self.start("--config", config)
        wait_for(watched.exists)
        watched.unlink()
        answer = self.control("background", "--now")
        self.assertEqual(answer["optimized"] + answer["fresh"], 5)  # with the system's three, each once
        self.assertEqual([stale.read_bytes()[:4], watched.exists()], [b"dey\n", True])

    def test_the_timer_starts_a_pass_only_when_enabled(self):
        entry = self.add_app()
        self.serve(interval="1s")
        self.assertEqual(self.state(), ("off", ""))
        self.stop()
        self.serve(interval="1s", enabled="yes")
        wait_for(entry.exists)

    def failures(self):
        answer = self.control("background")
        return answer["failed"], answer["deferred"]

    def test_back_off_outlasts_the_daemon_until_the_file_changes_or_the_state_is_lost(self):
        bad, state = write(self.data / "app/bad.apk"), self.data / "dexoptd/background"
        self.serve()
        self.assertEqual(self.failures(), (1, 0))
        self.stop()
        self.serve()
        self.assertEqual(self.failures(), (0, 1))
        for change in (lambda: bad.write_text("other"), lambda: shutil.rmtree(state.parent),
                       lambda: state.write_text("dexoptd background 2\n")):
            change()
            self.assertEqual([self.failures(), self.failures()], [(1, 0), (0, 1)])

    def test_trouble_with_the_cache_does_not_count_against_a_file(self):
        entry = self.add_app()
        write(entry / "in-the-way")
        self.serve()
        self.assertEqual(self.failures(), (1, 0))
        shutil.rmtree(entry)
        self.assertEqual(self.failures(), (0, 0))
        self.assertTrue(entry.is_file())

    def test_a_failed_file_is_tried_again_when_its_wait_is_over(self):
        write(self.data / "app/bad.apk")
        self.serve(backoff="1s")
        self.assertEqual(self.failures(), (1, 0))
        wait_for(lambda: self.failures() == (1, 0))


if __name__ == "__main__":
    support.main()
