from script_case import ROOT, ScriptCase


class CheckLayers(ScriptCase):
    def check(self, *folders, status=0):
        return self.run_script(ROOT / "scripts/check_layers.py", "lib", *folders, status=status).stderr

    def include(self, source, *headers):
        self.write(source, "".join(f'#include "sober/{header}"\n' for header in headers))

    def test_only_includes_that_point_down_pass(self):
        self.write("lib/gp/b.hpp", "")
        self.write("lib/config/a.hpp", '#include "sober/gp/b.hpp"\n#include <yaml-cpp/yaml.h>\n')
        self.check()
        self.write("lib/gp/b.hpp", '#include "sober/config/a.hpp"\n#include <yaml-cpp/yaml.h>\n')
        report = self.check(status=1)
        self.assertIn("b.hpp:1: includes sober/config/a.hpp", report)
        self.assertIn("b.hpp:2: includes yaml-cpp", report)

    def test_only_the_registry_reaches_into_a_method(self):
        self.include("lib/algorithms/shared.hpp")
        self.include("lib/algorithms/one/a.hpp", "algorithms/shared.hpp")
        self.include("lib/algorithms/one/a.cpp", "algorithms/one/a.hpp")
        self.include("lib/algorithms/registry.cpp", "algorithms/one/a.hpp")
        self.check()
        self.include("lib/algorithms/two/b.cpp", "algorithms/one/a.hpp")
        self.include("lib/algorithms/shared.hpp", "algorithms/one/a.hpp")
        report = self.check(status=1)
        self.assertIn("b.cpp:1:", report)
        self.assertIn("shared.hpp:1:", report)

    def test_nothing_includes_the_wrappers_or_a_header_that_has_moved(self):
        self.include("lib/report/a.hpp")
        self.include("lib/compat/old.hpp", "report/a.hpp")
        self.include("app/main.cpp", "report/a.hpp")
        self.check("app")
        self.include("lib/report/a.hpp", "compat/old.hpp")
        self.include("app/main.cpp", "compat/old.hpp", "io/gone.hpp")
        report = self.check("app", status=1)
        for place in ("a.hpp:1:", "main.cpp:1:", "main.cpp:2:"):
            self.assertIn(place, report)
