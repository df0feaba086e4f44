# SPDX-License-Identifier: GPL-2.0-or-later
"""The folders of the core include each other one way, in the order that the manual gives."""
import re

from common import SOURCE, Case, main


class Layout(Case):
    def test_a_folder_includes_only_those_before_it(self):
        manual = (SOURCE / "docs/architecture.md").read_text()
        order = re.findall(r"`(\w+)`", re.search(r"in this order:(.*?)\.", manual, re.S)[1])
        folders = {path.name for path in (SOURCE / "core").iterdir() if path.is_dir()}
        self.assertEqual(set(order), folders - {"include"})
        for place, folder in enumerate(order):
            for path in (SOURCE / "core" / folder).rglob("*.[ch]*"):
                included = set(re.findall(r'#include "(\w+)/', path.read_text()))
                self.assertLessEqual(included, {"hpshift", *order[:place + 1]}, path)


main()
