import pytest

from stepcore.methods.registry import METHODS
from stepcore.sources import sources

TREE = {
    "pack/__init__.py": "",
    "pack/family/__init__.py": "METHODS = ['a', 'b']",
    "pack/family/a.py": "import numpy, pack.plain as p\nfrom pack.family import (\n    _kernel,  # why\n)\n"
    "def f():\n    from ..lazy import thing\n    import highspy",
    "pack/family/b.py": "from pack import plain",
    "pack/family/_kernel.pyx": 'from pack._shared cimport x\ncdef extern from "pack/loop.h":\n    pass',
    "pack/family/_kernel.pyi": "",
    "pack/_shared.pxd": "",
    "pack/loop.h": '#include <stdint.h>\n#include "inner.h"',
    "pack/inner.h": "",
    "pack/plain.py": "",
    "pack/lazy.py": "thing = 1",
}
UNUSED = {"pack/__init__.py", "pack/family/__init__.py", "pack/family/b.py", "pack/family/_kernel.pyi"}


@pytest.mark.parametrize("name", TREE)
def test_a_version_changes_with_exactly_the_files_that_are_imported(tmp_path, name):
    for each, text in TREE.items():
        (tmp_path / each).parent.mkdir(exist_ok=True)
        (tmp_path / each).write_text(text)
    before = sources("pack.family.a", tmp_path, "pack")
    version = before.version()
    (tmp_path / name).write_text(TREE[name] + "\n\n")
    assert (sources("pack.family.a", tmp_path, "pack").version() == version) == (name in UNUSED)
    assert before.libraries == {"highspy"}


def test_refine_has_its_kernels_and_no_other_method():
    found = sources(METHODS["refine"].target.partition(":")[0])
    assert {".py", ".pyx", ".pxd", ".h"} == {path.suffix for path in found.files}
    assert METHODS["dof-mip"].target.partition(":")[0] not in found.modules


def test_auto_has_the_methods_that_it_may_choose():
    assert sources("stepcore.methods.auto").files >= sources(METHODS["refine"].target.partition(":")[0]).files
