"""installd's connections: several at once, slow ones, and those that leave."""
import fcntl
import os
import socket

import support
from installd_support import InstalldCase, access, frame, wait_for, write


@support.needs_root
class Clients(InstalldCase):
    def setUp(self):
        super().setUp()
        self.start()

    def test_a_client_that_stops_inside_a_frame_holds_up_no_other(self):
        slow = self.connect()
        slow.link.sendall(frame("ping")[:3])
        self.install("a")
        slow.link.sendall(frame("ping")[3:])
        self.assertEqual(slow.reply(), "0")

    def test_a_dexopt_that_waits_holds_up_no_other_client_and_keeps_its_own_order(self):
        waiting = self.connect()
        with write(self.add_app(), "stale").open() as entry:
            fcntl.flock(entry, fcntl.LOCK_EX)
            waiting.send("dexopt /data/app/a.apk 50050 1", "remove a 0")
            self.install("a")
        self.assertEqual([waiting.reply(), waiting.reply()], ["0", "0"])

    def test_a_long_walk_holds_up_no_other_client(self):
        cache, walker = self.install("big") / "cache", self.connect()
        seed = write(self.scratch / "seed")

        def is_answered_in_mid_walk():
            cache.mkdir(exist_ok=True)
            for number in range(5000):
                os.link(seed, cache / str(number))
            walker.send("rmcache big 0")
            wait_for(lambda: seed.stat().st_nlink <= 5000)
            self.expect("rmcache absent 0", "-2")
            was_walking = seed.stat().st_nlink > 1
            self.assertEqual(walker.reply(), "0")
            return was_walking

        wait_for(is_answered_in_mid_walk)

    def test_work_in_progress_gets_its_reply_when_the_daemon_stops(self):
        cache, seed = self.install("big") / "cache", write(self.scratch / "seed")
        cache.mkdir()
        for number in range(5000):
            os.link(seed, cache / str(number))
        self.client.send("rmcache big 0")
        wait_for(lambda: seed.stat().st_nlink <= 5000)
        self.stop()
        self.assertEqual([self.client.reply(), os.listdir(cache)], ["0", []])

    def test_a_full_queue_does_not_fail_an_install(self):
        self.stop()
        self.start("--config", write(self.scratch / "conf", "[daemon]\nmax_queue = 1\n"))
        self.add_app("b.apk")
        with write(self.add_app(), "stale").open() as entry:
            fcntl.flock(entry, fcntl.LOCK_EX)
            self.ctl("submit", "/data/app/a.apk", "--reason=background", "--no-wait",
                     "--socket", self.scratch / "control")
            self.expect("dexopt /data/app/b.apk 50050 1")

    def test_dexopt_mends_an_entry_that_looks_fresh_and_is_damaged(self):
        entry = self.add_app()
        self.expect("dexopt /data/app/a.apk 50050 1")
        good = entry.read_bytes()
        entry.write_bytes(good[:200] + bytes(100) + good[300:])
        self.expect("dexopt /data/app/a.apk 50050 1")
        self.assertEqual(entry.read_bytes(), good)

    def test_a_rom_whose_boot_sibling_was_patched_still_installs_apps(self):
        self.ctl("preopt", self.root)
        (self.root / "system/framework/framework.odex").unlink()
        with (self.root / "system/framework/core.odex").open("r+b") as core:
            core.seek(52)
            core.write(b"another's signature.")
        self.add_app()
        self.expect("dexopt /data/app/a.apk 50050 1")
        self.assertIn("boot jar is corrupt", self.log.read_text())

    def test_a_client_that_reads_no_replies_is_stalled_and_loses_none(self):
        greedy, ping, sent = self.connect(), frame("ping"), 0
        greedy.link.settimeout(0.5)
        with self.assertRaises(TimeoutError):
            while sent < 50_000_000:
                sent += greedy.link.send((ping * 4096)[sent % len(ping):])
        self.expect("ping")
        greedy.link.settimeout(60)
        greedy.link.shutdown(socket.SHUT_WR)
        self.assertTrue(greedy.read(sent) == frame("0") * (sent // len(ping)))

    def test_what_a_client_asked_for_is_done_after_it_has_left(self):
        entry, leaver = self.add_app(), self.connect()
        leaver.send("ping", "dexopt /data/app/a.apk 50050 1", "install a 10050 10050 !")
        leaver.link.close()
        wait_for((self.data / "data/a/lib").is_symlink)
        self.assertEqual(access(entry), (1000, 50050, 0o644))
        self.expect("ping")

    def test_the_end_inside_a_frame_closes_the_connection_without_running_it(self):
        self.client.link.sendall(frame("ping") + frame("install a 10050 10050 default")[:-1])
        self.client.link.shutdown(socket.SHUT_WR)
        self.assertEqual([self.client.reply(), self.client.reply()], ["0", None])
        self.assertEqual(os.listdir(self.data / "data"), [])

    def test_many_clients_work_side_by_side(self):
        clients = [self.connect() for _ in range(40)]
        for n, client in enumerate(clients):
            client.send(f"install p{n} 10050 10050 !", f"rmcache p{n} 0", f"linklib p{n} /x 0", f"remove p{n} 0")
        for client in clients:
            self.assertEqual([client.reply() for _ in range(4)], ["0", "-2", "0", "0"])

    def test_at_the_limit_the_most_idle_client_makes_room(self):
        for _ in range(256):
            self.assertEqual(self.connect().ask("ping"), "0")
        self.assertIsNone(self.client.reply())

    def test_the_log_says_why_and_stays_text(self):
        self.expect("install a\x1b[2J 10050 10050 !", "-1")
        self.expect("remove absent 0", "-2")
        log = self.log.read_text()
        self.assertNotIn("\x1b", log)
        self.assertIn("remove absent 0: replied -2: open the folder absent: No such file", log)


if __name__ == "__main__":
    support.main()
