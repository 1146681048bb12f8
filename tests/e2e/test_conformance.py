"""Our output against what Android's own dexopt made, byte for byte."""
import subprocess
import sys
from pathlib import Path

import support

needs_androguard = support.needs(Path("/usr/share/doc/androguard/examples").is_dir(),
                                 "needs Debian's package androguard")


@support.needs_shared
class Conformance(support.Case):
    def conforms(self, *sets):
        for jobs in ("1", "8"):
            with self.subTest(jobs=jobs):
                done = subprocess.run([sys.executable, "-B", support.SHARED / "tools/conformance", "--jobs", jobs,
                                       "--dexoptctl", support.BUILD / "dexoptctl", *sets],
                                      cwd=support.SHARED, env=support.environment(TMPDIR=self.scratch),
                                      capture_output=True, text=True, timeout=1800)
                self.assertEqual(done.returncode, 0, done.stdout[-4000:] + done.stderr[-2000:])

    def test_android_2_2(self):
        self.conforms("corpus/froyo")

    def test_android_2_3(self):
        self.conforms("corpus/gingerbread")

    def test_android_4_0(self):
        self.conforms("corpus/ics")

    def test_android_4_2(self):
        self.conforms("corpus/jellybean")

    def test_android_4_4(self):
        self.conforms("corpus/kitkat")

    def test_linking(self):
        self.conforms("cases/link")

    def test_verification(self):
        self.conforms("cases/verify")

    def test_structure(self):
        self.conforms("cases/structure")

    def test_files_from_the_field(self):
        self.conforms("cases/field")

    @needs_androguard
    def test_real_apps(self):
        self.conforms("corpus/androguard.tsv")


if __name__ == "__main__":
    support.main()
