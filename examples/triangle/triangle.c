#include <assert.h>
#include <stdio.h>

enum kind { IMPOSSIBLE, SCALENE, ISOSCELES, EQUILATERAL };

static enum kind classify(int a, int b, int c) {
  if (a + b <= c || a + c <= b || b + c <= a)
    return IMPOSSIBLE;
  if (a == b && b == c)
    return EQUILATERAL;
  if (a == b || b == c || a == c)
    return ISOSCELES;
  return SCALENE;
}

int perimeter(int a, int b, int c) {
  return a + b + c;
}

/* These tests try no equilateral triangle, and never call perimeter. */
int main(void) {
  assert(classify(3, 4, 5) == SCALENE);
  assert(classify(2, 2, 3) == ISOSCELES);
  assert(classify(1, 1, 9) == IMPOSSIBLE);
  puts("3 tests passed");
  return 0;
}
