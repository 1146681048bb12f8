"""Each allocation of a command fails in turn: no crash, no leak, no partial file and no wrong result."""
import itertools
import os
import re
import subprocess

import example
import support

NOTE = "<allocation failed>\n"
SHIM = support.BUILD / "tests/e2e/fail-allocation.so"
LEAK_CHECKER = "liblsan.so.0"
TIMES = re.compile(r'[\d.]+ m?s\b|"\w*(seconds|_ms|_usec)": *[\d.]+')

# Under ASan every small object is an allocation of its own, and a run takes long: it gets a sample.
STEP = int(os.environ.get("ALLOCATION_STEP", 23 if support.SANITIZERS else 1))


def preloaded():
    checks_leaks = not support.SANITIZERS and not subprocess.run(
        ["true"], env={"LD_PRELOAD": LEAK_CHECKER, "PATH": os.defpath}, capture_output=True).stderr
    return f"{SHIM} {LEAK_CHECKER}" if checks_leaks else str(SHIM)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@support.unless_sanitized("thread")
class Sweep(example.Case):
    preload = preloaded()

    def attempt(self, command, before, failing):
        for path, content in contents(self.scratch).items():
            if before.get(path) != content:
                path.unlink()
        for path in (path for path in before if not path.exists()):
            path.write_bytes(before[path])
        done = support.run(*command, env={
            "LD_PRELOAD": self.preload, "FAIL_ALLOCATION": failing, "DEXOPTD_ROOT": self.root,
            "ASAN_OPTIONS": "verify_asan_link_order=0", "BOOTCLASSPATH": self.boot_classpath})
        return done, contents(self.scratch)

    def sweep(self, *command, trouble=3, boot_classpath=""):
        self.boot_classpath = boot_classpath
        before = contents(self.scratch)
        good, after = self.attempt(command, before, 0)
        self.assertIn(good.returncode, (0, 1), good.stderr)
        for number in itertools.count(1, STEP):
            done, files = self.attempt(command, before, number)
            if NOTE not in done.stderr:
                return self.assertGreater(number, 1, "no allocation failed")
            with self.subTest(number=number):
                self.assertNotIn("Sanitizer", done.stderr)
                for path in files.keys() | before.keys():
                    self.assertTrue(files.get(path) in (before.get(path), after.get(path)), f"{path}: {done.stderr}")
                if done.returncode == trouble:
                    self.assertRegex(done.stdout + done.stderr, "memory")
                else:
                    self.assertEqual((done.returncode, TIMES.sub("", done.stdout)),
                                     (good.returncode, TIMES.sub("", good.stdout)), done.stderr)
                    self.assertTrue(files == after, done.stderr)

    def sweep_ctl(self, *words):
        self.sweep("dexoptctl", *words)

    def preopt(self):
        self.ctl("preopt", self.root)

    def test_optimize_with_its_boot_classpath(self):
        self.sweep_ctl("optimize", self.host(example.APP), "--jobs", 1)

    def test_preopt_on_threads(self):
        self.sweep_ctl("preopt", self.root, "--jobs", 3, "--json")

    def test_verify(self):
        self.preopt()
        self.sweep_ctl("verify", self.host(example.APP), "--json")

    def test_audit_and_repair(self):
        self.preopt()
        example.Odex(self.sibling(example.APP)).overwrite(400, b"\xff")
        self.sweep_ctl("audit", "--deep", "--repair", "--jobs", 1)

    def test_prune(self):
        self.ctl("optimize", self.host(example.APP), "--root", self.root)
        self.host(example.APP).unlink()
        self.sweep_ctl("prune", "--jobs", 1)

    def test_deodex(self):
        self.preopt()
        self.sweep_ctl("deodex", self.sibling(example.APP), "-o", self.scratch / "out.dex")

    def test_looking_inside(self):
        self.preopt()
        for verb in (["info"], ["dump", "-d"], ["list"], ["deps"]):
            with self.subTest(verb=verb):
                self.sweep_ctl(*verb, self.sibling(example.APP))

    def test_dexopt(self):
        self.preopt()
        self.sweep("dexopt", "--preopt", self.host(example.APP), self.out, "m=y,u=n", trouble=255,
                   boot_classpath=example.BOOT_CLASSPATH)


if __name__ == "__main__":
    support.main()
