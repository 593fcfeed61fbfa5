"""An interpreter of the source language, as a subject to start your own from.

    qetcheck fuzz --against "python examples/subject.py"

It reads one request a line and writes one reply a line, and needs only the standard library.
"""

import json
import math
import sys

PRUNED = 1e-12  # Paths less likely than this are dropped.
MOST_STEPS = 5_000


def substitute(t, sigma):
    """t[σ]. The values in σ are closed, so nothing can be captured."""

    def under(names, body):
        return substitute(body, {x: v for x, v in sigma.items() if x not in names})

    match t:
        case ["var", x]:
            return sigma.get(x, t)
        case ["lam", x, body]:
            return ["lam", x, under([x], body)]
        case ["letrec", f, x, body]:
            return ["letrec", f, x, under([f, x], body)]
        case ["case", s, c, xs, match, y, default]:
            return ["case", substitute(s, sigma), c, xs, under(xs, match), y, under([y], default)]
        case ["con", c, args]:
            return ["con", c, [substitute(arg, sigma) for arg in args]]
        case ["gate", u, arg]:
            return ["gate", u, substitute(arg, sigma)]
        case ["app" | "meas" | "tensor" | "tick" as form, *args]:
            return [form, *(substitute(arg, sigma) for arg in args)]
    return t


def is_value(t):
    return all(map(is_value, t[2])) if t[0] == "con" else t[0] in ("lam", "letrec", "ket")


def numbers(pairs):
    return [complex(re, im) for re, im in pairs]


def ket(amplitudes):
    return ["ket", [[a.real, a.imag] for a in amplitudes]]


def gate(u, psi):
    """U ⊗ I, on the leftmost qubits. A gate wider than its state does nothing."""
    if len(u) > len(psi):
        return psi
    rest = len(psi) // len(u)
    return [
        sum(entry * psi[j * rest + k] for j, entry in enumerate(numbers(row)))
        for row in u
        for k in range(rest)
    ]


def measure(psi):
    for bit in (0, 1):
        kept = [a if i // (len(psi) // 2) == bit else 0j for i, a in enumerate(psi)]
        if (p := sum(abs(a) ** 2 for a in kept)) > PRUNED:
            yield p, ["con", f"inj{bit}", [ket(a / math.sqrt(p) for a in kept)]]


def step(t):
    """The cost of the next step of t, and its reducts with their probabilities."""
    holder, positions = t, {"app": [2, 1], "tensor": [2, 1], "gate": [2], "tick": []}.get(t[0], [1])
    if t[0] == "con":
        holder, positions = t[2], reversed(range(len(t[2])))
    for i in positions:  # Operands run from right to left.
        if not is_value(holder[i]):
            cost, reducts = step(holder[i])
            filled = [(p, [*holder[:i], s, *holder[i + 1 :]]) for p, s in reducts]
            return cost, [(p, s if holder is t else ["con", t[1], s]) for p, s in filled]
    match t:
        case ["tick", body]:
            return 1, [(1, body)]
        case ["meas", ["ket", psi]]:
            return 0, list(measure(numbers(psi)))
        case ["gate", u, ["ket", psi]]:
            s = ket(gate(u, numbers(psi)))
        case ["tensor", ["ket", left], ["ket", right]]:
            s = ket(a * b for a in numbers(left) for b in numbers(right))
        case ["app", ["lam", x, body], v]:
            s = substitute(body, {x: v})
        case ["app", ["letrec", f, x, body] as fn, v]:
            s = substitute(body, {f: fn, x: v})
        case ["case", ["con", d, args] as v, c, xs, match, y, default]:
            bound = dict(zip(xs, args, strict=True)) if c == d else {y: v}
            s = substitute(match if c == d else default, bound)
    return 0, [(1, s)]


def run(term):
    """Follow every path. One that meets a term again, with no fork between, never ends."""
    total, outcomes = 0, []
    paths = [(1, term, 0, {})]  # probability, term, its ticks, and the ticks at earlier terms
    for _ in range(MOST_STEPS):
        if not paths:
            return {"cost": "inf" if total == math.inf else total, "outcomes": outcomes}
        p, t, ticks, earlier = paths.pop()
        if is_value(t):
            outcomes.append({"probability": p, "value": t})
        elif (key := repr(t)) in earlier:
            total += math.inf if ticks > earlier[key] else 0
        elif p > PRUNED:
            earlier[key] = ticks
            cost, reducts = step(t)
            total += p * cost
            for q, s in reducts:
                paths.append((p * q, s, ticks + cost, earlier if len(reducts) == 1 else {}))
            if len(earlier) > 200:
                break
    return {"skip": "too many steps"}


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            reply = run(json.loads(line)["term"])
        except RecursionError:
            reply = {"skip": "too deep"}
        print(json.dumps(reply), flush=True)
