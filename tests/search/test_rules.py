"""A rule means what it means in Python, or is refused with its line."""

import itertools
import math
import random
import subprocess
import sys
from math import inf, nan

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.runtime import ALONE, func, launch, loader
from pasgal_ti.search.propagate.operations import CALLS
from pasgal_ti.search.propagate.rule import Rule, outcome_of

SIZES = [0.0, 5e-324, 1e-200, 0.1, 0.3, 0.5, 1.0, 2.0, 2.5, 3.0, 7.0, 1000.0, 1e17, 1e308, inf]
VALUES = [nan, *SIZES, *(-size for size in SIZES), *np.random.default_rng(0).normal(0, 9, 12)]
PAIRS = [(float(v), float(w)) for v, w in itertools.product(VALUES, repeat=2)]
BINARY = ["+", "-", "*", "/", "//", "%", "<", "<=", "==", "!=", ">", ">=", "and", "or"]
EDGE = pg.Graph.from_edges([0], [1], [2.0])


def defined(text):
    """As at a prompt, where there is no source to read."""
    known = {"math": math, "np": np, "speed": 4.5, "table": [1], "helper": lambda v: v}
    exec(text if text.startswith("def") else f"rule = lambda v, w: {text}", known)
    return known["rule"]


def in_python(rule, *inputs):
    try:
        return float(rule(*inputs))
    except (ArithmeticError, ValueError, TypeError):  # The last is for a complex power.
        return nan


@func
def apply_to_each(rule, inputs, out, worker: int):
    for i in range(out.shape[0]):
        out[i] = rule.after(inputs[i, 0], inputs[i, 1])


def assert_as_in_python(text):
    rule, found = defined(text), np.empty(len(PAIRS))
    launch(apply_to_each, ALONE, Rule.of(rule, 2, "min"), np.array(PAIRS), found)
    np.testing.assert_array_equal(found, [in_python(rule, *pair) for pair in PAIRS], text)


def expression(chance, depth, names="vw"):
    def inner():
        return expression(chance, depth - 1, names)

    if not depth or chance.random() < 0.1:
        return chance.choice([*names, *names, "speed", "2.0", "-0.75", "math.inf", "math.nan"])
    return chance.choice(
        [
            *[lambda: f"({inner()} {chance.choice(BINARY)} {inner()})"] * 5,
            lambda: f"({inner()} if {inner()} else {inner()})",
            lambda: f"({inner()} < {inner()} <= {inner()})",
            lambda: f"({chance.choice(['-', '+', 'not '])}{inner()})",
            lambda: f"{chance.choice(['min', 'max'])}({inner()}, {inner()}, {inner()})",
            lambda: f"{chance.choice(['abs', 'math.sqrt', 'math.log', 'math.exp'])}({inner()})",
            lambda: f"(1.0 * math.{chance.choice(['floor', 'ceil'])}({inner()}))",
        ]
    )()


def function(seed):
    chance = random.Random(seed)
    parts = [expression(chance, 2) for _ in range(4)]
    later = [expression(chance, 2, "vwx") for _ in range(3)]
    return """def rule(v, w):
    x = {}
    if {}:
        return {}
    elif {}:
        x += {}
        v, w = w, v
    else:
        w = {}
    return {}""".format(*parts, *later)


@pytest.mark.parametrize("symbol", ["/", "//", "%", "**"])
def test_operators_that_can_fail(symbol):
    assert_as_in_python(f"v {symbol} w")
    # A failure counts even where its NaN would be lost, and a zero has the right sign.
    assert_as_in_python(f"math.copysign(1, min(3, v {symbol} w))")


@pytest.mark.parametrize("name", CALLS)
def test_functions(name):
    call = f"{name if name in ('min', 'max', 'abs') else f'math.{name}'}"
    call += "(v, w)" if CALLS[name].operands == 2 else "(v)"
    if name == "pow" and sys.version_info < (3, 11):
        call = "v ** w"  # Before that, math.pow(0, -inf) was an error.
    assert_as_in_python(f"min(3, {call}) if w == 7 else {call}")


def test_a_logarithm_with_a_base():
    assert_as_in_python("math.log(v, w)")


@pytest.mark.parametrize("seed", range(8))
def test_random_functions_in_a_kernel(seed):
    assert_as_in_python(function(seed))


def test_random_functions_are_translated_from_this_pythons_bytecode():
    chance = random.Random(0)
    for seed in range(200):
        text = function(seed) if seed % 2 else expression(chance, 3)
        rule = defined(text)
        for pair in chance.sample(PAIRS, 6):
            verb, _, rest = outcome_of(rule, *pair).partition(" ")
            found = float(rest) if verb == "gives" else nan
            np.testing.assert_equal(found + 0, in_python(rule, *pair) + 0, f"{text} {pair}")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("while v > 0: v -= 1", "a loop"),
        ("while True: pass", "a loop"),
        ("for i in w: v += 1", "a loop"),
        ("v = print(v)", "print"),
        ("v = helper(v)", "helper"),
        ("v = table[0]", "table"),
        ("v = np.minimum(v, w)", "minimum"),
        ("v = round(v)", "round"),
        ("v = math.factorial(v)", "factorial"),
        ("v = v.real", "real"),
        ("v = v & w", "&|AND"),
        ("v = ~v", "invert"),
        ("v = 'far'", "'far'"),
        ("v = min(v)", "min with 1"),
        ("v = min(v, w, key=abs)", "."),
        ("v = min", None),
        ("v = nowhere", "nowhere, which is not defined"),
        ("v = x if w else (x := 1)", "x, which may have no value"),
        ("v = (v, w)", "BUILD_TUPLE"),
        ("if v: return None", "None"),
        ("if v is w: v = 1", "IS_OP"),
        ("raise ValueError", "ValueError"),
        ("global speed; speed = 1", "STORE_GLOBAL"),
        ("import os", "."),
        ("v = " + "9" * 400, "too large"),
        ("v = " + " + ".join(["w"] * 600), "more than 500 steps"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_all_else_is_refused_with_its_line(line, words):
    rule = defined(f"def rule(v, w):\n    w = w + 1\n    {line}\n    return v")
    place = "line 3 " if words else "line 4 "
    with pytest.raises(TypeError, match=f"{place}.*the rule uses .*({words or 'as a number'})"):
        pg.propagate(EDGE, rule)


@pytest.mark.parametrize(
    "text",
    [
        "def rule(v, w):\n    if v: return w",
        "def rule(v, w):\n    yield v",
        "def rule(v, w):\n    try: return v / w\n    except: return w",
        "def rule(*values): return 1",
        "def rule(v): return v",
        "def rule(v, w, x): return v",
    ],
)
def test_functions_that_are_no_rules(text):
    with pytest.raises(TypeError, match=r"line \d"):
        pg.propagate(EDGE, defined(text))
    with pytest.raises(TypeError, match="plain Python function"):
        pg.propagate(EDGE, min)


@pytest.mark.slow
def test_the_longest_rule_is_compiled_into_the_local_search():
    rule = defined("v" + " + math.sqrt(w % 0.75)" * 30)
    assert pg.propagate(EDGE, rule, sources=0, method="delta").values[1] == rule(0, 2.0)


def test_a_huge_power_is_an_error_and_takes_no_time():
    with pytest.raises(ValueError, match=r"given 0.0, 2.0 on the edge 0 -> 1, .* OverflowError"):
        pg.propagate(EDGE, defined("v + 9**9**9**9"), sources=0)


def test_numbers_are_read_at_each_call_and_compile_nothing():
    def slower(value, weight, extra=np.int8(1)):  # noqa: B008
        return value + factor * weight + extra

    factor = 1
    assert pg.propagate(EDGE, slower, sources=0).values.tolist() == [0, 3]
    loaded, factor = loader.counts.loaded, 2.5
    assert pg.propagate(EDGE, slower, sources=0).values.tolist() == [0, 6]
    assert loader.counts.loaded == loaded


def test_a_script_compiles_its_rule_once_for_all_processes(tmp_path):
    script = """
import pasgal_ti as pg
from pasgal_ti.runtime.loader import counts
g = pg.Graph.from_edges([0], [1], [2.0])
before = counts.compiled
print(pg.propagate(g, lambda {0}, w: abs({0}) + abs(w) / 4, sources=0).values[1], counts.compiled - before)
"""  # noqa: E501
    printed = [
        subprocess.check_output([sys.executable, "-c", script.format(name)], cwd=tmp_path).split()
        for name in ("value", "other_name")
    ]
    assert printed[0] in ([b"0.5", b"0"], [b"0.5", b"1"])
    assert printed[1] == [b"0.5", b"0"]
