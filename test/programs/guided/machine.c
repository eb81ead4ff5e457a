/* A small interpreter whose branches lean one way, which is what a profile can teach a compiler. */
#include "machine.h"
#include <stdio.h>

#define APART __attribute__((noinline))

APART static unsigned scramble(unsigned state) {
  for (int round = 0; round < 3; round++) state = state * 1103515245u + 12345u;
  return state;
}

APART unsigned never_called(unsigned state) {
  for (int line = 0; line < 40; line++) printf("%u %u\n", state * line, state / (line + 1));
  return state;
}

APART static unsigned common(unsigned state) { return state ^ (state >> 7); }
APART static unsigned rare(unsigned state) { return state + 17; }

step step_for(unsigned turn) { return turn % 50 ? common : rare; }

unsigned interpret(const unsigned char *code, int length, unsigned state) {
  for (int at = 0; at < length; at++) {
    switch (code[at]) {
    case 0: state += at; break;
    case 1: state = scramble(state); break;
    case 2: state ^= state << 5; break;
    case 3: state = state % 1009 ? state * 3 : state / 7; break;
    case 4: state -= code[at / 2]; break;
    default: state = never_called(state);
    }
  }
  return state;
}
