#include "shapes.h"

DEFINE_PAIR(step)

int classify(int value) {
  switch (clamp(value, 0, 6)) {
  case 0:
    return step_down(value);
  case 1:
  case 2:
    value += 3;
    /* fall through */
  case 3:
    return step_up(value);
  case 5: break;
  default:
    value = -value;
  }
  return twice_if_odd(value);
}

int decide(int a, int b, int c) {
  if ((a && b) || c)
    return 1;
  if (a > 1 &&
      b > 1)
    return classify(
        a +
        b);
  return 0;
}

long spin(long rounds) {
  long sum = 0, i, j;
  for (i = 0; i < rounds; i++) for (j = 0; j < 7; j++) if (j % 3) sum += j; else if (i & 1) continue; else sum--;
  do { sum /= 2; } while (sum > 100);
  return sum;
}

int jump_about(int rounds) {
  int n = 0;
  if (rounds & 1) goto b; a: n++; if (n % 3 == 0) goto c; b: n += 2; if (n % 5 == 0) goto a; c: if (--rounds > 0) { if (n & 1) goto a; goto b; }
  return n;
}

int never_called(int value) {
  while (value > 0)
    value -= 2;
  return value;
}
