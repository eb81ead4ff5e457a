#include "work.h"

static step volatile steps[] = {scramble, twice};

int main(int count, char **words) {
  unsigned rounds = count > 1 ? 3000000 : 300;
  (void)words;
  return run(steps[0], rounds) + run(steps[1], rounds / 3) + ping(rounds % 7) == 42;
}
