"""Bash completion offers what the programs take."""
import subprocess
from pathlib import Path

import help_text
import support

LIBRARY = Path("/usr/share/bash-completion/bash_completion")

# Does what readline does at the end of the line $3, which it splits at spaces and around "=".
PRESS_TAB = r"""
. "$1"; . "$2"
compopt() { :; }
COMP_LINE=$3 COMP_POINT=${#3}
read -ra COMP_WORDS <<<"${3//=/ = }"
[[ $3 != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_dexoptctl
echo "${COMPREPLY[*]}"
"""


@support.needs(LIBRARY.exists(), "needs bash-completion")
class Completion(support.Case):
    def setUp(self):
        super().setUp()
        (self.scratch / "rom").mkdir()
        (self.scratch / "app.apk").touch()

    def offers(self, line):
        env = support.environment(PATH=f"{support.BUILD}:/usr/bin:/bin", BASH_COMPLETION_COMPAT_DIR="/nonexistent",
                                  BASH_COMPLETION_USER_FILE="/dev/null")
        done = subprocess.run(["bash", "-c", PRESS_TAB, "bash", LIBRARY, support.SOURCE / "completion/dexoptctl", line],
                              cwd=self.scratch, env=env, capture_output=True, text=True, timeout=60)
        self.assertEqual(done.stderr, "", line)
        return set(done.stdout.split())

    def test_verbs_come_first_or_after_common_options(self):
        for line in ("dexoptctl ", "dexoptctl help ", "dexoptctl --root list ", "dexoptctl --json --root=rom "):
            self.assertEqual(self.offers(line), {*help_text.verbs(), "help"}, line)
        self.assertEqual(self.offers("dexoptctl pr"), {"preopt", "prune"})

    def test_each_verb_has_its_own_options(self):
        for verb in help_text.verbs():
            self.assertEqual(self.offers(f"dexoptctl {verb} -"), help_text.options("dexoptctl", verb), verb)
        self.assertEqual(self.offers("dexoptctl --root rom audit --de"), {"--deep"})

    def test_the_daemon_has_options_and_no_operands(self):
        self.assertEqual(self.offers("dexoptd -"), help_text.options("dexoptd"))
        self.assertEqual(self.offers("dexoptd "), set())

    def test_choices(self):
        self.assertEqual(self.offers("dexoptctl --arch "), {"arm", "x86", "mips"})
        self.assertEqual(self.offers("dexoptctl submit --reason "), {"boot", "install", "manual", "background"})
        self.assertEqual(self.offers("dexoptctl dump -l "), {"plain", "xml"})
        self.assertEqual(self.offers("dexoptctl deps --format=b"), {"brief"})

    def test_files_and_folders_are_offered_only_where_they_fit(self):
        for line in ("dexoptctl verify ", "dexoptctl optimize app.apk -o ", "dexoptctl dump -m ", "dexoptd --config "):
            self.assertEqual(self.offers(line), {"app.apk", "rom"}, line)
        for line in ("dexoptctl preopt ", "dexoptctl audit --deep ", "dexoptctl --root "):
            self.assertEqual(self.offers(line), {"rom"}, line)
        for line in ("dexoptctl status ", "dexoptctl --jobs ", "dexoptctl list -m ", "dexoptctl nonsense "):
            self.assertEqual(self.offers(line), set(), line)


if __name__ == "__main__":
    support.main()
