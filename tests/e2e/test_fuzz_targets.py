"""Every fuzz target, built with the ordinary compiler, on its seeds, seeded damage to them, and past findings."""
import subprocess
from random import Random

import support
from generated import mutants, seeds

FUZZ = support.SOURCE / "tests/fuzz"
TARGETS = sorted(path.stem.removeprefix("fuzz-") for path in FUZZ.glob("fuzz-*.c"))
N_DAMAGED = 300


def damaged(random, original):
    data = bytearray(original)
    for _ in range(random.choice([1, 1, 2, 8])):
        mutants.change_number(random, data, random.randrange(len(data)))
    return data[:random.randrange(len(data))] if random.random() < 0.05 else data


class Targets(support.Case):
    def replay(self, target, paths):
        done = subprocess.run([support.BUILD / f"tests/fuzz/replay-{target}", *paths], capture_output=True,
                              env=support.environment(BUILD_DIR=support.BUILD), errors="replace", timeout=600)
        self.assertEqual(done.returncode, 0, done.stderr[-4000:])

    def test_seeds_and_damage_to_them(self):
        all_seeds = seeds.all_seeds(support.BUILD)
        self.assertEqual(sorted(all_seeds), TARGETS)
        for target, originals in all_seeds.items():
            random = Random(target)
            inputs = originals + [damaged(random, random.choice(originals)) for _ in range(N_DAMAGED)]
            paths = [self.scratch / str(number) for number in range(len(inputs))]
            for path, content in zip(paths, inputs):
                path.write_bytes(content)
            with self.subTest(target):
                self.replay(target, paths)

    def test_findings_stay_fixed(self):
        for path in sorted(FUZZ.glob("findings/*/*")):
            with self.subTest(path.name):
                self.replay(path.parent.name, [path])


if __name__ == "__main__":
    support.main()
