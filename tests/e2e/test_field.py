"""What a user is told about each troublesome file from the field. The bytes are test_conformance's."""
import json

import support

FIELD = support.SHARED / "cases/field"

REFUSALS = {
    "dex-duplicate-annotation": [r"annotation set"],
    "dex-stale-checksum": [r"checksum.*[0-9a-f]{8}.*[0-9a-f]{8}"],
    "dex-version-037": [r"037", r"Android 7", r"035", r"036"],
    "linear-alloc-over-limit": [r"LinearAlloc", r"\b20\d{6}\b", r"16777216|16 MiB"],
    "name-with-space": [r"adds two numbers"],
    "odex-as-classes-dex": [r"already optimized"],
    "zip-inside-classes-dex": [r"zip", r"not a DEX"],
    "zip-no-classes-dex": [r"classes\.dex is missing"],
    "zip-truncated-download": [r"damaged"],
    "zip-zip64": [r"Zip64"],
}

REMARKS = {
    "already-quickened-dex": [r"already quickened"],
    "bundled-boot-class": [r"duplicate", r"org/apache/commons/codec/binary/Hex"],
    "verify-missing-exception-class": [r"Store;\.flush", r"android/system/ErrnoException"],
    "verify-one-bad-method": [r"Woven;\.describe", r"at 0x[0-9a-f]{4} \(invoke-direct\)"],
    "zip-multidex": [r"classes2\.dex"],
}


@support.needs_shared
class Field(support.Case):
    def run_on(self, case, verb, *words, status=0):
        return self.ctl(verb, "--root", support.KITKAT, FIELD / case / "input.jar", *words, status=status)

    def verify(self, case, *words, status=0):
        return json.loads(self.run_on(case, "verify", "--json", *words, status=status).stdout)

    def test_a_refusal_names_file_and_cause_and_leaves_nothing(self):
        self.assertEqual({path.parent.name for path in FIELD.glob("*/refused")}, set(REFUSALS))
        for case, patterns in REFUSALS.items():
            with self.subTest(case):
                message = self.run_on(case, "optimize", "-o", self.scratch / "out.odex", status=1).stderr
                self.assertIn(f"{case}/input.jar: ", message)
                for pattern in patterns:
                    self.assertRegex(message.split("input.jar: ")[1], pattern)
                self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_success_says_what_android_keeps_silent(self):
        for case, patterns in REMARKS.items():
            with self.subTest(case):
                done = self.run_on(case, "optimize", "-o", self.scratch / "out.odex")
                self.assertEqual(len(done.stdout.splitlines()), 1)
                for pattern in patterns:
                    self.assertRegex(done.stderr, pattern)

    def test_a_sound_file_gets_no_remark(self):
        self.assertEqual(self.run_on("zip-stored", "optimize", "-o", self.scratch / "out.odex").stderr, "")

    def test_linear_alloc_is_held_against_each_release(self):
        use = self.verify("linear-alloc-6m")["linear_alloc"]
        self.assertEqual([(limit["releases"], limit["fit"]) for limit in use["limits"]],
                         [("2.2 to 2.3", "exceeded"), ("4.0", "fits"), ("4.1 to 4.4", "fits")])
        self.assertLessEqual(use["least"], 5861508)  # what Android's dexopt logs
        self.assertGreaterEqual(use["estimate"], 5861508)
        costs = [item["bytes"] for item in use["costliest"]]
        self.assertEqual((len(costs), costs), (10, sorted(costs, reverse=True)))

    def test_verify_reports_on_a_file_that_is_over_the_limit(self):
        answer = self.verify("linear-alloc-over-limit", status=1)
        self.assertEqual(answer["linear_alloc"]["limits"][-1]["fit"], "exceeded")
        self.assertIn("over the limit", answer["warnings"][0])

    def test_duplicates_and_further_dex_files_are_no_fault(self):
        self.assertEqual(self.verify("bundled-boot-class")["duplicate"], 1)
        self.assertEqual(self.verify("zip-multidex")["dex_files"], 2)


if __name__ == "__main__":
    support.main()
