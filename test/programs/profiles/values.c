/* With -O2 -fprofile-generate, this has a counter of every kind. Its argument changes what they see. */
#include <stdlib.h>
#include <string.h>

static unsigned twice(unsigned value) { return 2 * value; }
static unsigned halve(unsigned value) { return value / 2; }
static unsigned (*volatile steps[])(unsigned) = {twice, halve};
static char buffer[256];
char *volatile target = buffer;

__attribute__((noinline)) unsigned only_when_large(unsigned value) { return value + 1; }

int main(int argc, char **argv) {
  unsigned rounds = (unsigned)atoi(argv[argc - 1]), total = 1, round;
  if (rounds > 10)
    total = only_when_large(total);
  for (round = 1; round <= rounds; round++) {
    total += steps[(round + rounds) % 3 == 0](round);
    total += (total + 1000) / (round % 40 + rounds % 2 + 1);
    total += total % (round % 4 + 1);
    memset(target + round % 8, 0, round % 3 + rounds % 5);
  }
  return total == 0;
}
