"""The manual keeps up with the programs. test_command_line.py does the same for the configuration keys."""
import re
import shutil
import subprocess

import help_text
import support

MAN = support.SOURCE / "man"


def described_options(text):
    """The options in the heads of list items: ".It Fl o , -output Ar out" has -o and --output."""
    heads = re.findall(r"^\.It Fl .*", text, re.MULTILINE)
    return {f"-{name}" for head in heads for name in re.findall(r"(?:Fl|,) (-[a-z-]+|[a-z]\b)", head)}


def verb_sections(manual):
    commands = manual.split("\n.Sh COMMANDS\n")[1].split("\n.Sh ")[0]
    sections = {}
    for section in re.split(r"^\.Ss ", commands, flags=re.MULTILINE)[1:]:
        verb = section.split()[0]
        sections[verb] = sections.get(verb, "") + section
    return sections


class Manual(support.Case):
    def setUp(self):
        self.manual = (MAN / "dexoptctl.1").read_text()

    def test_each_verb_has_a_section_with_an_example(self):
        sections = verb_sections(self.manual)
        self.assertCountEqual(sections, help_text.verbs())
        for verb, text in sections.items():
            self.assertIn(f"\n.Dl dexoptctl {verb}", text)

    def test_the_common_options_are_those_of_the_program(self):
        self.assertEqual(described_options(self.manual.split("\n.Sh COMMANDS\n")[0]), help_text.options("dexoptctl"))

    def test_the_options_of_each_verb_are_those_of_the_program(self):
        common = help_text.options("dexoptctl")
        for verb, text in verb_sections(self.manual).items():
            self.assertEqual(described_options(text) - common, help_text.options("dexoptctl", verb) - common, verb)

    def test_the_options_of_the_daemon_are_described(self):
        self.assertLessEqual(help_text.options("dexoptd"), described_options((MAN / "dexoptd.8").read_text()))

    @support.needs(shutil.which("mandoc"), "needs mandoc")
    def test_every_page_is_well_formed(self):
        done = subprocess.run(["mandoc", "-Tlint", "-Wwarning", *MAN.glob("*.[1-8]")], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout), (0, ""))


if __name__ == "__main__":
    support.main()
