"""A short seeded pass of each fuzzer of tests/fuzz."""

import pytest

from harness import ROOT, make, run

RUNS = {"allocators": 150, "devicetree": 3000, "elf": 20000, "format": 10000, "shell": 1000}


@pytest.mark.parametrize("name", sorted(path.stem.removeprefix("fuzz_")
                                        for path in (ROOT / "tests/fuzz").glob("fuzz_*.c")))
def test_short_pass(cairn, name, tmp_path):
    program = cairn.host_program(f"fuzz_{name}", "fuzz", FUZZ_OPTIMIZE="-O0")
    status, output = run([program, "-seed=1", f"-runs={RUNS[name]}", "-reload=0",
                          f"-artifact_prefix={program}.", tmp_path, f"{program}.seeds"])
    assert status == 0, output
    assert "seed corpus: files:" in output and f"Done {RUNS[name]} runs" in output, output


@pytest.mark.parametrize("name, value", [("FUZZER", "disk"), ("MINUTES", "0"), ("MINUTES", "1.5")])
def test_wrong_settings_are_named(name, value, tmp_path):
    status, output = make("fuzz", O=tmp_path, **{name: value})
    assert status != 0 and f"{name}={value} is not" in output, output
