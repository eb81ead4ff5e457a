#include "logic.h"

static int guarded(int x) {
  BAIL_IF(x < 0);
  NOTHING
  // A comment, and a blank line, are not code.

#if 0
  x = never(x);
#endif
  return LARGEST(x, 3, 10 - x);
}

static int chain(int a, int b, int c, int d) {
  if ((a && b) || (c && !d))
    return 1;
  return a || BETWEEN(b, 1, 2);
}

static int constant(int a, int b) {
  if (a && 1 && b)
    return 1;
  if (0)
    return 2;
  while (1) {
    if (b++ > 2) break;
  }
  return sizeof(int) > 1 || a;
}

static int unreached(int x) { return x && x - 1; }

int main(int argc, char **argv) {
  int total = 0;
  (void)argv;
  for (int i = -1; i < 9; i += 3)
    total += guarded(i);
  total += chain(1, 1, 0, 0) + chain(0, 1, 0, 0) + chain(1, 0, 1, 1) + chain(0, 0, 1, 0);
  total += constant(1, 1) + constant(0, 1);
  switch (argc) {
  case 1: total++; break;
  case 9: total = unreached(total);
  }
  return total == 0;
}
