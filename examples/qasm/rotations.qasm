// Turns a qubit by theta in each of n rounds, and counts the ones that it shows.
OPENQASM 3.0;
include "stdgates.inc";
input float theta;
input int n;
output int ones;
qubit q;

for int i in [1:n] {
  reset q;
  ry(theta) q;
  bit b = measure q;
  ones += b;
}
