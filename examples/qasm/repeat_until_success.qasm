// Applies (I + i*sqrt(2)*X)/sqrt(3) to `target`. A round has two T gates and succeeds with
// probability 3/4; one that fails leaves `target` as it was.
OPENQASM 3.0;
include "stdgates.inc";
qubit ancilla;
qubit target;
bit failed = 1;
bit answer;

while (failed) {
  reset ancilla;
  h ancilla;
  t ancilla;
  cx ancilla, target;
  h ancilla;
  cx ancilla, target;
  t ancilla;
  h ancilla;
  failed = measure ancilla;
}
answer = measure target;
