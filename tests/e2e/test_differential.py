"""Generated programs and changed real ones: the reference's recorded results, and properties that need none."""
from random import Random

import example
import support
from generated import dexfile, families, folder, trials

RECORDED = support.SOURCE / "tests/differential/recorded.tsv"


@support.needs_shared
class Recorded(support.Case):
    def replay(self, kind):
        root = self.scratch / "root"
        folder.make_root(root, support.KITKAT)
        lines = [line.split("\t") for line in RECORDED.read_text().splitlines() if line.startswith(f"{kind}-")]
        self.assertTrue(lines)
        for number, (name, input_digest, expected) in enumerate(lines):
            with self.subTest(name):
                trial = trials.make(name, support.KITKAT)
                self.assertEqual(trials.digest(trial.archive), input_digest, "the generator has changed: record again")
                result, messages = folder.our_result(support.BUILD / "dexoptctl", root, self.scratch,
                                                     folder.add(self.scratch, name, trial), jobs=1 + number % 4)
                self.assertEqual(result, expected, messages)

    def test_packs_of_generated_classes(self):
        self.replay("pack")

    def test_single_families(self):
        self.replay("family")

    def test_all_flags_as_app_and_as_boot_element(self):
        self.replay("flags")

    def test_changed_code(self):
        self.replay("code")

    def test_changed_structure(self):
        self.replay("structure")

    def test_changed_archives(self):
        self.replay("zip")


class Properties(example.Case):
    def test_no_result_depends_on_the_number_of_threads(self):
        source = self.scratch / "input.dex"
        for seed, (release, oddity) in enumerate([("4.4", 0), ("4.4", 0.002), ("4.4", 0.02), ("4.2", 0),
                                                  ("4.0.3", 0), ("2.3.7", 0), ("2.2", 0)]):
            source.write_bytes(dexfile.write(families.generate(Random(seed), 80, oddity)))
            options = ["--root", self.root, "--release", release, "--flags", f"v=a,o={'va'[seed % 2]},m=y"]
            results = set()
            for jobs in (1, 2, 8):
                self.ctl("optimize", source, "-o", self.out, "--jobs", jobs, *options)
                report = self.ctl("verify", source, "--json", "--jobs", jobs, *options, status=1).stdout
                results.add((self.out.read_bytes(), report))
            with self.subTest(seed=seed):
                self.assertEqual(len(results), 1)


if __name__ == "__main__":
    support.main()
