"""Claims are read, printed and refused as the manual says."""

import json
from pathlib import Path

import pytest

from semantics.core.binding import alpha_equal
from semantics.core.errors import InputError
from semantics.notation.modules import parse
from semantics.notation.refinement.printing import show_claim
from semantics.paper import PAPER

HERE = Path(__file__).parent
ASSUMING = "forall g : Nat => Nat => Nat. (forall a b : Nat. cost(g a b) <= 1) =>"
PRELUDE = "def f : Q -o Q = \\x. case meas x of { inj0(y) -> y | inj1(y) -> tick y }\n"


@pytest.mark.parametrize(
    "path", [HERE / "claims/signatures.qet", HERE / "claims/widths.qet", HERE / "claims/data.qet"]
)
def test_a_printed_judgment_reads_back(path):
    module = parse(path.read_text(encoding="utf-8"), PAPER)
    for claim in module.claims:
        text = show_claim(claim, PAPER, module.signature.declared)
        (again,) = parse(text, PAPER).claims
        assert again.structure == claim.structure
        assert again.judgment.theta.types.keys() == claim.judgment.theta.types.keys()
        assert alpha_equal(again.judgment.type, claim.judgment.type), text
        assert alpha_equal(again.judgment.term, claim.judgment.term), text


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("forall x : Q. cost(f x) >= 1", "a lower bound is not admissible"),
        ("forall x : Q. cost(f x) < 1", "a strict bound is not admissible"),
        ("forall x : Q. cost(f x) <= y", "unknown name y"),
        ("forall x : Q. cost(f x) <= x", "expected a number"),
        ("forall x : Q. cost(f x) <= 1 + (1 <= 2)", "expected a number"),
        ("forall x : Q, n : Nat. cost(f x) <= p1(n)", "expected type Q"),
        ("forall x x : Q. cost(f x) <= 1", "bound twice"),
        ("forall x : Q. cost(f x * x) <= 1", "cannot be cloned"),
        ("forall x : Q. cost(f x) <= 1/0", "division by zero"),
        ("forall x : Q. cost(f x) <= sqrt(-1)", "not a real number"),
        ("forall x : Q. cost(f x) <= min(1)", "takes 2"),
        ("forall x : Q. cost(f x) <= 1 + width(x)", "can only be compared"),
        ("forall x : Q. cost(f x) <= tr(AB, x)", "letters I, X, Y and Z"),
        ("forall x : Q. cost(f x) <= tr([[0, 1], [0, 0]], x)", "Hermitian"),
        ("forall x y : Q. cost(f x) <= tr(ZZ, x, y)", "does not fit"),
        ("forall x : Q. value(f x) <= 1", "needs a continuation"),
        ("forall x : Q. probability(f x, \\y. 2) <= 1", "not in the carrier"),
        ("0 : {z : K | z + 1}", "a formula"),
        ("0 : {z : K | z <= 1} in density", "is read in one of"),
        ("\\x. x : Q => Nat", "expected type Nat"),
        ("forall pi : Nat, x : Q. cost(f x) <= tr([[pi, 0], [0, pi]], x)", "pi is a variable"),
        ("forall i : Nat, x : Q. cost(f x) <= tr([[0, 0], [0, i^4]], x)", "i is a variable"),
        ("forall pi : Nat. cost(f (Ry(pi) |0>)) <= 1", "pi is a variable"),
        ("0 : {z : K | forall pi : R. z < p1(Ry(pi) |0>)}", "pi is a variable"),
        ("assume tr : Q => Q => K, X : Q |- 0 : {z : K | tr(X, X) <= 1}", "tr is a variable"),
        ("assume num : K => K |- num(0) : {z : K | z <= 0}", "num is a variable"),
        (f"{ASSUMING} cost(g 0) <= 0", "only some of its arguments"),
        (f"{ASSUMING} cost((\\h. (\\unused. 0) (h 0)) g) <= 0", "only some of its arguments"),
    ],
)
def test_a_mistake_is_refused_with_its_place(claim, message):
    with pytest.raises(InputError, match=message) as refusal:
        parse(f"{PRELUDE}claim {claim}", PAPER)
    assert refusal.value.place.line == 2


@pytest.mark.parametrize(
    ("bounds", "status"), [(["p1(x)"], 0), (["1", "p0(x)"], 1), (["sqrt(p1(x))"], 3), ([], 3)]
)
def test_exit_status_and_json(command, tmp_path, bounds, status):
    claims = "".join(f"claim ∀ x : Q. cost(f x) ≤ {bound}\n" for bound in bounds)
    (tmp_path / "a.qet").write_text(PRELUDE + claims, encoding="utf-8")
    done = command("verify", "a.qet", "--json")
    reports = json.loads(done.stdout)["claims"]
    assert (done.returncode, len(reports)) == (status, len(bounds))
    if status == 1:
        expected = {"inputs": {"x": "|1>"}, "value": 1, "exact": True, "bound": 0}
        assert reports[1]["counterexample"] == expected
