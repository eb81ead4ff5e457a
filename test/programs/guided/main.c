#include "machine.h"
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
  unsigned char code[200];
  unsigned state = 1, turns = count > 1 ? atoi(arguments[1]) : 1000;
  for (int at = 0; at < 200; at++) code[at] = at % 9 ? at % 2 : at % 5;
  for (unsigned turn = 0; turn < turns; turn++) state = step_for(turn)(interpret(code, 200, state));
  printf("%u\n", state);
  return 0;
}
