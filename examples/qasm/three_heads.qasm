// Tosses a coin until it has seen three heads, which takes six tosses on average.
OPENQASM 3.0;
include "stdgates.inc";
qubit coin;

def toss(qubit q) -> bit {
  reset q;
  h q;
  return measure q;
}

int heads = 0;
while (heads < 3) {
  if (toss(coin)) heads += 1;
}
