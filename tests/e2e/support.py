"""What the end-to-end tests share: where things are, scratch roots, and running the programs."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ.get("SOURCE_DIR", Path(__file__).resolve().parents[2])).resolve()
BUILD = Path(os.environ.get("BUILD_DIR", SOURCE / "build")).resolve()
SHARED = Path(os.environ.get("DEXOPTD_SHARED", SOURCE.parent / "shared")).resolve()
KITKAT = SHARED / "corpus/kitkat"
BUILD_FLAGS = os.environ.get("BUILD_FLAGS", "")
SANITIZERS = set(re.findall("address|thread", "".join(re.findall(r"-fsanitize=\S+", BUILD_FLAGS))))
SKIPPED = 77  # automake's exit status for a skipped test


def needs(condition, reason):
    """Skip a test whose needs are not met. Under CI=true it runs all the same, and so fails."""
    return unittest.skipUnless(condition or os.environ.get("CI") == "true", reason)


needs_shared = needs(KITKAT.is_dir(), f"needs the test data in {SHARED} (or $DEXOPTD_SHARED)")
needs_root = unittest.skipUnless(os.geteuid() == 0, "needs root")


def unless_sanitized(*kinds):
    return unittest.skipIf(SANITIZERS.intersection(kinds), f"does not work with -fsanitize={','.join(kinds)}")


def environment(**changes):
    """This process's environment, less what would point a program at a real system."""
    kept = {key: value for key, value in os.environ.items()
            if not key.startswith(("ANDROID_", "LISTEN_", "DBUS_", "NOTIFY_", "WATCHDOG_", "JOURNAL_"))
            and key not in ("BOOTCLASSPATH", "DEXOPTD_ROOT")}
    nowhere = {"DEXOPTD_CONFIG": os.devnull, "DBUS_SYSTEM_BUS_ADDRESS": "unix:path=/nonexistent"}
    return kept | nowhere | {key: str(value) for key, value in changes.items()}


def run(program, *words, env=None, timeout=120, **options):
    """Run one of the built programs. `env` holds additions to the environment."""
    options.setdefault("errors", "surrogateescape")
    return subprocess.run([BUILD / program, *map(str, words)], env=environment(**(env or {})),
                          capture_output=True, timeout=timeout, **options)


def boot_classpath(corpus=KITKAT):
    return (corpus / "bootclasspath").read_text().strip()


class Case(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp(prefix="dexoptd-")).resolve()
        self.addCleanup(shutil.rmtree, self.scratch, ignore_errors=True)

    def make_root(self, corpus=KITKAT, patterns=("build.prop", "framework/*"), name="root"):
        """A writable root with the matching files of a corpus's /system, and an empty /data."""
        root = self.scratch / name
        for folder in ("system/app", "data/app", "data/dalvik-cache"):
            (root / folder).mkdir(parents=True)
        for file in (file for pattern in patterns for file in (corpus / "system").glob(pattern)):
            copy = root / file.relative_to(corpus)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        return root

    def ctl(self, *words, status=0, **options):
        """Run dexoptctl and check its exit status."""
        done = run("dexoptctl", *words, **options)
        self.assertEqual(done.returncode, status, f"dexoptctl {words}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return done

    def assert_same_bytes(self, got, want):
        self.assertTrue(Path(got).read_bytes() == Path(want).read_bytes(), f"{got} differs from {want}")


def main():
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful():
        sys.exit(1)
    sys.exit(SKIPPED if result.skipped and len(result.skipped) >= result.testsRun else 0)
