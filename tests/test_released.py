"""Programs and pickles made with any release keep working."""

import gzip
import inspect
import json
import pickle
import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import shapebridge as sb
from shapebridge import cli
from tests.released import pin
from tests.support import quiet

RELEASES = sorted(path.parent.name for path in pin.HERE.glob("*/program.py"))
pytestmark = [
    quiet,
    pytest.mark.usefixtures("unpainted"),
    pytest.mark.parametrize("version", RELEASES),
]
now = cache(pin.python_interface)


def recorded(version, name):
    return json.loads((pin.HERE / version / f"{name}.json").read_text())


def stored(version):
    return pickle.loads(gzip.decompress((pin.HERE / version / "objects.pickle.gz").read_bytes()))


def test_python_names_and_arguments(version):
    for name, before in recorded(version, "python").items():
        assert name in now(), f"{name} is gone"
        if before is None:
            continue
        after = now()[name]
        by_position = [argument for argument in before if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert [x[:2] for x in after[: len(by_position)]] == [x[:2] for x in by_position], name
        defaults = {argument: default for argument, _, default in after}
        for argument, _, default in before:
            assert argument in defaults, f"{name}({argument}) is gone"
            assert default in (None, defaults[argument]), f"{name}({argument})"
        known = {argument for argument, _, _ in before}
        for argument, kind, default in after:
            assert argument in known or default or "VAR" in kind, f"{name} now needs {argument}"


def test_flags(version):
    before, after = recorded(version, "command"), pin.command_interface()
    for flag, (count, default, is_needed, choices) in before.items():
        assert after[flag][:2] == [count, default], flag
        assert is_needed or not after[flag][2], f"{flag} is now needed"
        assert after[flag][3] is None or (choices and set(choices) <= set(after[flag][3])), flag
    commands = {flag.split()[0] for flag in before}
    assert not [f for f in after.keys() - before.keys() if after[f][2] and f.split()[0] in commands]


def test_every_abbreviation_of_a_flag_keeps_its_meaning(version):
    flags, parse, tried = recorded(version, "command"), cli._parser().parse_args, 0
    for command, needed in (("fit", ["--shape", "ifr"]), ("report", [])):
        names = [name.split()[1] for name in flags if name.startswith(f"{command} --")]
        for name in set(names) - {"--help"}:
            count, _, _, choices = flags[f"{command} {name}"]
            values = [choices[-1] if choices else "7"] * (count if count in (0, 2) else 1)
            meant = parse([command, "file", *needed, name, *values])
            for short in (name[:length] for length in range(3, len(name))):
                if sum(other.startswith(short) for other in names) == 1:
                    tried += 1
                    assert parse([command, "file", *needed, short, *values]) == meant, short
                    if len(values) == 1:
                        assert parse([command, "file", *needed, f"{short}={values[0]}"]) == meant
    assert tried > 100


@pytest.mark.usefixtures("words_only")
def test_json_keeps_its_keys(version, tmp_path):
    before, after = recorded(version, "keys"), pin.json_keys(pin.program(version), tmp_path)
    assert before.keys() == after.keys()
    for output, keys in before.items():
        # The program's one group with an error had no failures, and now has an answer.
        assert not set(keys) - set(after[output]) - {"/groups/error"}, output


def test_a_pickled_function_or_class_is_found(version):
    for name, module in recorded(version, "paths").items():
        by_name = f"c{module}\n{name}\n.".encode()  # what `pickle.dumps(sb.fit, 0)` comes to
        assert pickle.loads(by_name) is getattr(sb, name)


def assert_same_numbers(found, expected):
    for name, values in found.items():
        values, before = np.array(values, dtype=float), np.array(expected[name])
        if name.startswith("p-value"):
            middle = (values + before) / 2
            error = np.sqrt(2 * middle * (1 - middle) / 199)
            assert (np.abs(values - before) <= 4 * error).all(), name
        else:
            assert_allclose(values, before, rtol=1e-7, atol=1e-12, err_msg=name)


def test_a_python_program_gives_its_numbers(version):
    assert_same_numbers(pin.program(version).in_python(), recorded(version, "numbers"))


def test_a_shell_script_gives_its_numbers(version, tmp_path):
    assert_same_numbers(pin.program(version).at_the_shell(tmp_path), recorded(version, "numbers"))


@pytest.mark.usefixtures("few_draws")
def test_pickles_open_and_answer_and_can_be_stored_again(version):
    answers, expected = pin.program(version).answers, recorded(version, "answers")
    assert_same_numbers(answers(stored(version)), expected)
    assert_same_numbers(answers(pickle.loads(pickle.dumps(stored(version)))), expected)


# What to pass to each method of a fitter that needs something.
ARGUMENTS = {"times": 2, "p": 0.5, "size": 3, "of": "restricted_mean"}


def _but_rows(printed):
    """An old fit kept no account of its rows, and can give only its counts."""
    return re.sub(r"^Read .*?censored[^.]*\.", "", printed, flags=re.M | re.S)


def _ask(fit, name):
    """The member's value or result; for a refusal, its words."""
    try:
        member = getattr(fit, name)
        if not inspect.ismethod(member):
            return member
        given = {**ARGUMENTS, "other": fit}
        return member(
            **{
                argument: given.get(argument, 0)
                for argument, parameter in inspect.signature(member).parameters.items()
                if argument == "rng" or parameter.default is parameter.empty
                if parameter.kind is not parameter.VAR_KEYWORD
            }
        )
    except (AttributeError, ValueError) as error:
        return f"refused: {error}"


def test_an_old_fit_answers_every_method_as_a_new_one_does(version, capsys):
    fresh = pin.program(version).objects()["fits"]
    for model, old in stored(version)["fits"].items():
        for name in dir(type(old)):
            if name.startswith(("_", "fit")) or (name.startswith("plot") and model != "ifr"):
                continue
            theirs, printed = _ask(fresh[model], name), _but_rows(capsys.readouterr().out)
            ours = _ask(old, name)
            assert type(ours) is type(theirs) and _but_rows(capsys.readouterr().out) == printed
            if name == "reading_":
                assert ours.startswith("Read counts of")
                continue
            if isinstance(ours, float):
                # It may be stored under another NumPy, and an iterative fit adds up their last bits.
                assert_allclose(ours, theirs, rtol=1e-12)
            else:
                assert name.startswith("plot") or repr(ours) == repr(theirs), (model, name)
        assert isinstance(old, sb.ShapeFitter)


def test_an_old_assessment_has_trends(version):
    assert stored(version)["assessment"].pattern == "bathtub"
