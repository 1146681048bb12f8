"""The recordings of Android's own installd."""
import subprocess
import sys

import support


@support.needs_root
@support.needs_shared
class Replay(support.Case):
    def test_every_scenario_gives_the_recorded_replies_and_files(self):
        scenarios = sorted((support.SHARED / "cases/installd").glob("*.json"))
        done = subprocess.run([sys.executable, support.SHARED / "tools/replay-installd", *scenarios, "--",
                               support.BUILD / "dexoptd", "--root", "{root}"],
                              env=support.environment(), capture_output=True, text=True, timeout=900)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr[-4000:])
        self.assertIn(f"{len(scenarios)} passed, 0 failed", done.stdout)


if __name__ == "__main__":
    support.main()
