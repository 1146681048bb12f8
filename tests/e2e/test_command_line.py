"""Options, help, exit statuses and the configuration file, which every verb shares."""
import re
import shlex
import subprocess

import example
import support
from example import APP


class CommandLine(example.Case):
    def test_options_may_stand_anywhere(self):
        for words in (["--root", self.root, "verify", example.FRAMEWORK],
                      ["verify", example.FRAMEWORK, f"--root={self.root}"],
                      ["--jobs", "2", "verify", "--root", self.root, "--", example.FRAMEWORK]):
            self.assertIn("1 class: 1 verified", self.ctl(*words, env={"POSIXLY_CORRECT": 1}).stdout)

    def test_every_verb_has_help_with_an_example_of_itself(self):
        overview = self.ctl("--help").stdout
        verbs = re.findall(r"^  ([a-z]+)\b", overview, re.MULTILINE)
        self.assertLessEqual({"optimize", "preopt", "verify"}, set(verbs))
        for verb in verbs:
            text = self.ctl(verb, "--help").stdout
            self.assertEqual(self.ctl("help", verb).stdout, text)
            self.assertIn(verb, shlex.split(text.split("Example:")[1]))

    def test_version(self):
        self.assertRegex(self.ctl("--version").stdout, r"^dexoptctl \(dexoptd\) \d+\.\d+")

    def test_wrong_usage_is_named_and_exits_2(self):
        for words, message in (([], "a command is needed"),
                               (["optimise", APP], "unknown command 'optimise'"),
                               (["optimize"], "an operand is missing"),
                               (["optimize", APP, "more"], "one operand too many: 'more'"),
                               (["optimize", APP, "--fast"], "unknown option --fast"),
                               (["verify", APP, "-o", "x"], "unknown option -o"),
                               (["optimize", APP, "-o"], "-o needs a value"),
                               (["optimize", APP, "--json=yes"], "--json takes no value"),
                               (["optimize", APP, "--jobs", "0"], "--jobs needs a number"),
                               (["optimize", APP, "--jobs="], "--jobs needs a number"),
                               (["optimize", APP, "--arch", "sparc"], "--arch: 'sparc'"),
                               (["optimize", APP, "--arch", "arm64"], "Dalvik has no arm64"),
                               (["optimize", APP, "--flags", "v=x"], "--flags: 'v=x'"),
                               (["optimize", APP, "--release", "3.2"], "--release: Android 3.2 is not supported"),
                               (["optimize", APP, "--root", self.scratch / "none"], "No such file"),
                               (["preopt", self.root, "--root", self.scratch], "two roots")):
            with self.subTest(words):
                done = self.ctl(*words, status=2, env={"DEXOPTD_ROOT": self.root})
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_a_failure_is_json_too_and_names_stay_text(self):
        name = "/no\x1b[2J\n\udcff.apk"
        answer = self.json("optimize", "--root", self.root, name, status=1)
        self.assertEqual(answer["error_kind"], "input")
        self.assertIn(r"/no\x1b[2J\x0a\xff.apk", answer["error"])
        self.assertEqual(self.json("optimize", status=2)["error_kind"], "usage")

    def test_output_that_cannot_be_written_is_a_failure(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([support.BUILD / "dexoptctl", "--help"], stdout=full, stderr=subprocess.PIPE,
                                  timeout=60)
        self.assertEqual(done.returncode, 3)
        self.assertIn(b"No space left", done.stderr)


class Configuration(example.Case):
    def test_a_fault_names_file_line_and_cause(self):
        path = self.config("[system]\n\narch = vax\n")
        self.assertIn(f"{path}:3: arch: 'vax'", self.ctl("verify", APP, "--config", path, status=2).stderr)

    def test_a_named_file_must_exist(self):
        path = self.scratch / "absent.conf"
        self.assertIn(str(path), self.ctl("verify", APP, env={"DEXOPTD_CONFIG": path}, status=2).stderr)

    def test_the_shipped_file_is_valid_with_every_key_switched_on(self):
        shipped = (support.SOURCE / "conf/dexoptd.conf").read_text()
        for text in (shipped, re.sub(r"^#(?=\w)", "", shipped, flags=re.MULTILINE)):
            self.ctl("verify", example.FRAMEWORK, "--root", self.root, "--config", self.config(text))

    def test_every_key_is_in_the_shipped_file_and_the_manual(self):
        shipped = (support.SOURCE / "conf/dexoptd.conf").read_text()
        manual = (support.SOURCE / "man/dexoptd.conf.5").read_text()
        for section in ("system", "daemon", "watch", "background", "filters"):
            refusal = self.ctl("verify", APP, "--config", self.config(f"[{section}]\nx = 1"), status=2).stderr
            for key in refusal.strip().split("which has ")[1].split(", "):
                self.assertRegex(shipped, rf"(?m)^#?{key} = ")
                self.assertRegex(manual, rf"(?m)^\.It Ic .*\b{key}\b")


if __name__ == "__main__":
    support.main()
