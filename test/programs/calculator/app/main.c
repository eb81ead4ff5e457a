#include "../src/calc.h"

/* Each letter of the argument is one step. */
int main(int argc, char **argv) {
  const char *step = argv[argc - 1];
  int total = 0;
  for (; *step; step++) {
    if (*step == 'a')
      total += add(1, 2);
    if (*step == 'd')
      total += divide(6, 3);
    if (*step == 'z')
      total += divide(6, 0);
    if (*step == 'p')
      total += power(2, 1000 % 7);
  }
  return total < 0;
}
