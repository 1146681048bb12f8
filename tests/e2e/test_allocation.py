"""Each allocation of a command fails in turn: no crash, no leak, no partial file and no wrong result."""
import itertools
import os
import re
import subprocess

import art_support
import example
import support

NOTE = "<allocation failed>\n"
SHIM = support.BUILD / "tests/e2e/fail-allocation.so"
LEAK_CHECKER = "liblsan.so.0"
TIMES = re.compile(r'[\d.]+ m?s\b|"\w*(seconds|_ms|_usec)": *[\d.]+')

# A leak check takes far longer than a command, and under ASan each small object is an allocation of its own.
# So only some runs are checked for leaks, and ASan gets a sample, unless EXHAUSTIVE is set.
IS_EXHAUSTIVE = "EXHAUSTIVE" in os.environ
STEP = 37 if support.SANITIZERS and not IS_EXHAUSTIVE else 1
LEAK_STEP = 1 if IS_EXHAUSTIVE else 11
HAS_LEAK_CHECKER = not support.SANITIZERS and not subprocess.run(
    ["true"], env={"LD_PRELOAD": LEAK_CHECKER, "PATH": os.defpath}, capture_output=True).stderr


def contents(folder):
    """All files but ART's boot classes, which are large and only read."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != "boot.oat"}


@support.unless_sanitized("thread")
class Sweep(art_support.ArtRoot, example.Case):
    checks_leaks, environment = HAS_LEAK_CHECKER, {}

    def attempt(self, command, before, failing):
        for path, content in contents(self.scratch).items():
            if before.get(path) != content:
                path.unlink()
        for path in (path for path in before if not path.exists()):
            path.write_bytes(before[path])
        checks_leaks = self.checks_leaks and failing % LEAK_STEP == 0
        done = support.run(*command, env={
            "LD_PRELOAD": f"{SHIM} {LEAK_CHECKER * checks_leaks}", "FAIL_ALLOCATION": failing,
            "ASAN_OPTIONS": "verify_asan_link_order=0", "DEXOPTD_ROOT": self.root, **self.environment})
        return done, contents(self.scratch)

    def sweep(self, *command, statuses=(3,), excuse="memory"):
        """A run either does and says all that a good one does, or gives the excuse and one of the statuses."""
        before = contents(self.scratch)
        good, after = self.attempt(command, before, 0)
        self.assertIn(good.returncode, (0, 1), good.stderr)
        for number in itertools.count(1, STEP):
            done, files = self.attempt(command, before, number)
            if NOTE not in done.stderr:
                return self.assertGreater(number, 1, "no allocation failed")
            said = done.stdout + done.stderr
            with self.subTest(number=number):
                self.assertNotIn("Sanitizer", said)
                for path in files.keys() | before.keys():
                    self.assertTrue(files.get(path) in (before.get(path), after.get(path)), f"{path}: {said}")
                if re.search(excuse, said):
                    self.assertIn(done.returncode, statuses, said)
                    continue
                self.assertEqual((done.returncode, TIMES.sub("", done.stdout)),
                                 (good.returncode, TIMES.sub("", good.stdout)), said)
                self.assertTrue(files == after, said)

    def sweep_ctl(self, *words, **options):
        self.sweep("dexoptctl", *words, **options)

    def preopt(self):
        self.ctl("preopt", self.root)

    def test_optimize_with_its_boot_classpath(self):
        self.sweep_ctl("optimize", self.host(example.APP), "--jobs", 1)

    def test_preopt(self):
        self.sweep_ctl("preopt", self.root, "--jobs", 1)

    @support.unless_sanitized("address")
    def test_preopt_on_threads_with_json(self):
        self.checks_leaks = False  # the checker dies if a new thread lacks memory, and json-c leaks a key
        self.sweep_ctl("preopt", self.root, "--jobs", 3, "--json")

    def test_a_root_that_is_known_only_by_its_odex_files(self):
        self.ctl("preopt", self.root, "--flags", "v=a,o=v,m=n,u=y")
        self.host("/init.environ.rc").unlink()
        self.host("/system/build.prop").unlink()
        self.sweep_ctl("optimize", self.host(example.APP), "-o", self.out, "--jobs", 1)

    def test_verify(self):
        self.preopt()
        self.sweep_ctl("verify", self.host(example.APP))

    def test_audit_and_repair(self):
        self.preopt()
        example.Odex(self.sibling(example.APP)).overwrite(400, b"\xff")
        self.sweep_ctl("audit", "--deep", "--repair", "--jobs", 1)

    def test_prune(self):
        self.ctl("optimize", self.host(example.APP), "--root", self.root)
        self.host(example.APP).unlink()
        self.sweep_ctl("prune", "--jobs", 1, statuses=(0, 3), excuse="memory|Removed 0")  # in doubt it keeps a file

    def test_deodex(self):
        self.preopt()
        self.sweep_ctl("deodex", self.sibling(example.APP), "-o", self.scratch / "out.dex")

    def test_looking_inside(self):
        self.preopt()
        for verb in (["info"], ["dump", "-d"], ["list"], ["deps"]):
            with self.subTest(verb=verb):  # as Android's tools do, the last three give 1 for any file that fails
                self.sweep_ctl(*verb, self.sibling(example.APP), statuses=(0, 3) if verb == ["info"] else (1, 3))

    @support.needs_shared
    def test_an_oat_file(self):
        self.become_lollipop()
        self.sweep_ctl("optimize", self.host(self.put("/data/app/a.apk", example.EXAMPLES / f"root{example.APP}")))

    def test_dexopt(self):
        self.preopt()
        self.environment = {"BOOTCLASSPATH": example.BOOT_CLASSPATH}
        self.sweep("dexopt", "--preopt", self.host(example.APP), self.out, "m=y,u=n", statuses=(255,))


if __name__ == "__main__":
    support.main()
