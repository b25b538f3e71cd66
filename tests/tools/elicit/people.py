"""A simulated decision maker. She uses the formulas of docs/methods/loss.md, and no code of gisrisk."""

import io
import math
import re
import sys
from dataclasses import dataclass

from hypothesis import strategies as st

SHAPES = {
    "vaults": {"human": "power", "money": "decay", "outage": "decay", "traffic": "decay"},
    "pipelines": {"human": "decay", "money": "decay", "nature": "decay"},
    "score": {"repair_cost": "exponential", "clientes": "exponential"},
}
NOUNS = {"injur": "human", "in costs": "money", "hours? of outage": "outage", "vehicle-hour": "traffic", "m2": "nature",
         'in "Repair cost"': "repair_cost", 'in "Clientes"': "clientes"}  # fmt: skip


def utility(curve, c):
    if curve["shape"] == "decay":
        return 0.5 ** (c / curve["half"])
    worst = curve["worst"]
    c = min(c, worst)
    if curve["shape"] == "logistic":
        return 1 - math.exp(curve["a"] / worst - curve["a"] / c) if c else 1.0
    if curve["shape"] == "exponential":
        return 1 - math.expm1(curve["a"] * c) / math.expm1(curve["a"] * worst)
    return 1 - (c / worst) ** curve.get("exponent", 1)


def where(falling, target, top):
    low, high = 0.0, top
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > target else (low, middle)
    return low


@dataclass
class Person:
    curves: dict
    weights: dict
    levels: dict

    def value(self, accident):
        return sum(k * utility(self.curves[name], accident.get(name, 0)) for name, k in self.weights.items())

    def sure(self, name, top):
        return where(lambda c: self.value({name: c}), (1 + self.value({name: top})) / 2, top)

    def trade(self, a, b):
        (name, top), (other, level) = a, b
        return where(lambda c: self.value({name: c, other: level}), self.value({name: top}), top)

    @property
    def order(self):
        return sorted(self.levels, key=lambda name: self.value({name: self.levels[name]}))

    def answers(self):
        found, (first, *lesser) = {}, [(name, self.levels[name]) for name in self.order]
        for name, level in self.levels.items():
            even = self.sure(name, level)
            found |= {f"{name}.worst": level, f"{name}.even": even, f"{name}.check": self.sure(name, even)}
            found[f"{name}.order"] = self.order.index(name) + 1
        found |= {f"{other[0]}.trade": self.trade(first, other) for other in lesser}
        pair = lesser[:2] if len(lesser) > 1 else (first, (lesser[0][0], lesser[0][1] / 2))
        return found | {"check": self.trade(*pair)}

    def reply(self, text):
        """From the words on the screen, so that a question that says the wrong thing gives wrong settings."""
        if text.endswith("yes or no>"):
            return "yes"
        key, text = re.findall(r"(\w+\.[a-z]+|check): ((?:Think|You must|A check|Put|Which|Accident).*)", text)[-1]
        pattern = r"(\d(?:[\d.]| (?=\d{3})|e-)*) (" + "|".join(NOUNS) + ")"
        amounts = [
            (next(name for noun, name in NOUNS.items() if re.match(noun, words)), float(number.replace(" ", "")))
            for number, words in re.findall(pattern, text)
        ]
        if text.startswith("Think"):
            return f"{self.levels[key.partition('.')[0]]:.12f}"
        if "Which place" in text:
            return str(self.order.index(amounts[-1][0]) + 1)
        return f"{self.sure(*amounts[0]) if 'coin' in text else self.trade(*amounts):.12f}"


class Keyboard(io.StringIO):
    def __init__(self, person):
        super().__init__()
        self.person, self.read_to = person, 0

    def readline(self):
        screen = sys.stdout.getvalue()
        text, self.read_to = " ".join(screen[self.read_to :].split()), len(screen)
        return self.person.reply(text) + "\n"


@st.composite
def people(draw, model):
    curves, levels = {}, {}
    for name, shape in SHAPES[model].items():
        level = levels[name] = draw(st.sampled_from([0.5, 3, 24, 412.5, 8_200_000]))
        bend = draw(st.floats(0.2, 4))
        curves[name] = {"shape": shape} | {
            "power": {"worst": level, "exponent": bend},
            "decay": {"half": level / bend},
            "logistic": {"worst": level, "a": level * bend},
            "exponential": {"worst": level, "a": draw(st.sampled_from([-1, 1])) * bend / level},
        }[shape]
    # Distinct primes, so that no two accidents tie, where rounding would decide her order.
    parts = draw(st.permutations([2, 3, 7, 19, 53]))[: len(levels)]
    return Person(curves, {name: part / sum(parts) for name, part in zip(levels, parts, strict=True)}, levels)
