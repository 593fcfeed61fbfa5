// Sends ry(1)|0> from a[0] to b[0], and undoes the rotation there, so `check` is always 0.
OPENQASM 2.0;
include "qelib1.inc";
qreg a[2];
qreg b[1];
creg phase[1];
creg flip[1];
creg check[1];

gate entangle first, second { h first; cx first, second; }

ry(1) a[0];
entangle a[1], b[0];
cx a[0], a[1];
h a[0];
measure a[0] -> phase[0];
measure a[1] -> flip[0];
if (flip == 1) x b;
if (phase == 1) z b;
ry(-1) b;
measure b -> check;
