#include <stdlib.h>

#include "shapes.h"

static void leave(int code) {
  if (code >= 0)
    exit(code);
}

int main(int argc, char **argv) {
  int i, total = 0;
  (void)argv;
  for (i = -1; i < 5; i++)
    total += classify(i) + clamp(i, 1, 3);
  total += decide(1, 1, 0) + decide(0, 1, 0) + decide(1, 0, 0);
  total += (int)spin(2500) + jump_about(40) + jump_about(17);
  if (argc > 5) {
    total = never_called(total);
  }
  leave(-1);
#ifndef __clang__
  leave(0);
#endif
  return total == 0;
}
