import os
import shutil
from unittest import mock

from script_case import ROOT, ScriptCase


class Build(ScriptCase):
    """On a copy of the script, with stand-ins for the package tools and CMake that log their arguments."""

    def setUp(self):
        super().setUp()
        scripts = self.write("scripts/packages.txt", "# comment\nhere build\nabsent build\nother lint\n").parent
        for script in ("build.sh", "common.sh"):
            shutil.copy(ROOT / "scripts" / script, scripts)
        log = 'echo "${0##*/} $*" >>log'
        tools = {"apt-get": log, "cmake": log, "ninja": "", "dpkg-query": '[ "$4" = here ] && echo installed',
                 "id": "echo 1000", "sudo": '[ -e may_sudo ] || exit 1\n[ "$1" = -n ] || exec "$@"'}
        self.write("may_sudo", "")
        for name, body in tools.items():
            self.write(f"bin/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
        self.enterContext(mock.patch.dict(os.environ, PATH=f"{self.folder}/bin:{os.environ['PATH']}"))

    def build(self, *arguments):
        log = self.write("log", "")
        self.run_script(self.folder / "scripts/build.sh", *arguments)
        return log.read_text()

    def test_only_missing_packages_are_installed(self):
        self.assertIn("install -y --no-install-recommends absent\n", self.build())
        self.write("scripts/packages.txt", "here build\n")
        self.assertNotIn("apt-get", self.build())

    def test_a_user_without_the_right_to_install_still_builds(self):
        with mock.patch.dict(os.environ, SOBER_INSTALL="no"):
            self.assertNotIn("apt-get", self.build())
        (self.folder / "may_sudo").unlink()
        log = self.build()
        self.assertNotIn("apt-get", log)
        self.assertIn("--target sober-run", log)

    def test_an_existing_build_keeps_its_generator_unless_the_checkout_moved(self):
        self.write("build/CMakeCache.txt", f"CMAKE_HOME_DIRECTORY:INTERNAL={self.folder}\n")
        self.assertNotIn("-G Ninja", self.build())
        self.write("build/CMakeCache.txt", "CMAKE_HOME_DIRECTORY:INTERNAL=/elsewhere\n")
        self.assertIn("-G Ninja", self.build())

    def test_options_reach_cmake_and_tests_are_built_on_request(self):
        self.assertIn("--target sober-run", self.build())
        self.assertRegex(self.build("--tests", "-DX=1"), r"-DX=1\n.*--target all")
