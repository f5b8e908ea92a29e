"""Every public function outside the kernels has an example, and it runs."""

import doctest

import pytest

from .public import public_functions

FUNCTIONS = {
    name: function
    for name, function in public_functions().items()
    if not name.startswith("kernels.")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = FUNCTIONS[name].__doc__
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(f"{name.rpartition('.')[2]}(" in e.source for e in test.examples)
    assert not any(example.options.get(doctest.SKIP) for example in test.examples)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test).failed == 0
