// Finds a phase of 11/16 of a turn with one probe, least significant bit first.
OPENQASM 3.0;
include "stdgates.inc";
const int n = 4;
qubit probe;
qubit system;
bit[n] digits;

x system;
for int k in [0:n - 1] {
  reset probe;
  h probe;
  ctrl @ pow(2 ** (n - 1 - k)) @ p(tau * 11 / 16) probe, system;
  p(-pi * uint[n](digits) / 2 ** k) probe;
  h probe;
  digits[k] = measure probe;
}
