"""Rules as lines of text in an instance."""

import pickle
import random
import subprocess
import sys

import pytest

import mrplan
from mrplan.models.instance import same_figures
from tests.support.on_paper import NEW_ONLY, TWINS, refusal

CAP = "cap: emitted[2] <= 9"
CAPPED = NEW_ONLY.replace(rules=[CAP])


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        ("a:emitted[1]<=2.50", "a: emitted[1] <= 2.5"),
        ("a: 3 + emitted[1] >= 2 * sold['new', 1]", 'a: emitted[1] - 2 * sold["new", 1] >= -3'),
        ("a: 5 >= emitted[1] + emitted[1] - 1 >= -1e-3", "a: 0.999 <= 2 * emitted[1] <= 6"),
        ("a: 1 <= -emitted[1] <= 1", "a: -emitted[1] == 1"),
        ('"=a: b": emitted[1] == 0', '"=a: b": emitted[1] == 0'),
    ],
)
def test_a_line_is_kept_in_one_form(typed, kept):
    assert NEW_ONLY.replace(rules=[typed]).rules == (kept,)
    assert NEW_ONLY.replace(rules=[kept]).rules == (kept,)


@pytest.mark.slow
def test_no_digit_is_lost():
    draw = random.Random(1)
    for _ in range(50):
        weight, limit = (draw.uniform(-1, 1) * 10.0 ** draw.randint(-12, 14) for _ in range(2))
        instance = NEW_ONLY.replace(rules=[f"a: {weight!r} * emitted[1] <= {limit!r}"])
        (row,) = mrplan.Instance(**instance.to_dict()).data.rules
        assert (*row.weights.values(), row.at_most) == (weight, limit)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("emitted[1] <= 5", "has no name"),
        ("a: emitted[3] <= 5", "give a number from 1 to 2"),
        ("a: emitted[1.5] <= 5", "needs a period's number"),
        ("a: emitted['Jan'] <= 5", "give a number from 1 to 2"),
        ("a: emited[1] <= 5", "Did you mean emitted?"),
        ("a: price['new', 1] <= 5", "use build_model"),
        ("a: sold['new', 1] <= 5", 'as in family["pumps"].sold["new", 1]'),
        ("a: family['pump'].sold['new', 1] <= 5", "Did you mean pumps?"),
        ("a: family['pumps'].sold['old', 1] <= 5", "names no product"),
        ("a: family['pumps'].sold[1] <= 5", "give sold[product, period]"),
        ("a: family['pumps'].emitted[1] <= 5", "belongs to the whole plant"),
        ("a: taken['kiln'] <= 5", "names no project"),
        ("a: emitted[1] <= nan", "give finite numbers"),
        ("a: emitted[1] <= 1e999", "too large"),
        ("a: 1e16 * emitted[1] <= 1", "too large"),
        ("a: 1e-300 * emitted[1] <= 1", "next to zero"),
        ("a: emitted[1] <= emitted[1]", "has no terms"),
        ("a: 5 <= emitted[1] <= 4", "lower limit 5 is above its upper limit 4"),
        ("a: emitted[1] <= emitted[2] <= 4", "write it as two rules"),
        ("a: emitted[1] * emitted[2] <= 4", "needs +, -, <=, >= or == before '* emitted"),
        ("a: emitted[1]", "at its end"),
        ("a\x07: emitted[1] <= 1", "control character"),
    ],
)
def test_a_bad_line_is_refused_with_its_mend(line, words):
    said = refusal(TWINS, rules=[CAP, line])
    assert said.startswith("rules, no. 2: ")
    assert words in said


@pytest.mark.slow
def test_any_garbled_line_is_taken_or_refused():
    draw, line = random.Random(1), 'a: -1 <= 2.5 * family["pumps"].sold["new", 2] - emitted[1] <= 9'
    refused = 0
    for _ in range(300):
        at = draw.randrange(len(line))
        garbled = line[:at] + draw.choice("\"'\\[],.:*-e0 \n") + line[at + draw.randint(0, 3) :]
        try:
            kept = TWINS.replace(rules=[garbled]).rules
            assert TWINS.replace(rules=kept).rules == kept
        except mrplan.InputError:
            refused += 1
    assert 150 < refused < 300


def test_what_is_no_list_of_lines_is_refused():
    assert "give a function to with_rules" in refusal(NEW_ONLY, rules=print)
    assert "are too many" in refusal(NEW_ONLY, rules=[CAP] * 100_001)
    assert "at the top level" in refusal(NEW_ONLY, families={"pumps": {"rules": [CAP]}})


def test_rules_go_wherever_the_instance_goes():
    assert pickle.loads(pickle.dumps(CAPPED)) == mrplan.Instance(**CAPPED.to_dict()) == CAPPED
    assert CAPPED.replace(carbon_price=1).rules == (CAP,)
    assert CAPPED.summary == "2 periods, forecast demand, 1 rule"
    assert "'cap': 'emitted[2]' is in no period" in refusal(CAPPED, demand_new=4, periods=1)


@pytest.mark.parametrize("plain", [NEW_ONLY, TWINS])
def test_what_a_rule_says_tells_instances_apart_and_not_its_name(plain):
    lines = CAP, "other: emitted[2] <= 9", "cap: emitted[2] <= 8", "cap: emitted[1] <= 9"
    capped, renamed, *others = (plain.replace(rules=[line]) for line in lines)
    assert capped.fingerprint == renamed.fingerprint and same_figures(capped, renamed)
    assert len({plain, capped, renamed, *others}) == 5
    for other in (plain, *others):
        assert capped.fingerprint != other.fingerprint and not same_figures(capped, other)
    dropped = capped.replace(rules=None)
    assert (dropped, dropped.fingerprint) == (plain, plain.fingerprint)
    assert "rules" not in dropped.to_dict()


@pytest.mark.slow
def test_reading_and_judging_rules_needs_no_solver():
    program = f"""
import sys, mrplan
instance = mrplan.read_instance("paper").replace(rules=[{CAP!r}])
most = mrplan.Plans(instance.data.max_production[None], instance.data.max_price[None], [[1, 1]])
judged = mrplan.evaluate(instance, plans=most)
assert "rule cap" in judged.evaluated.broken(0)[-1]
assert not {{"pyomo", "scipy"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
