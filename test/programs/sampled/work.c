/* Has what a sample profile must get right: inlining, an indirect call, tail calls, recursion and a cold path. */
#include "work.h"

#define APART __attribute__((noinline))

volatile unsigned sink;

APART __attribute__((cold)) static void complain(unsigned value) {
  sink = value;
}

APART unsigned twice(unsigned value) {
  return mix(value) + mix(value + 1);
}

APART unsigned scramble(unsigned value) {
  for (unsigned round = 0; round < (value & 15) + 8; round++) sink += mix(value + round);
  if (value == 123456789) complain(value);
  return twice(value);
}

APART static unsigned pong(unsigned depth) {
  return depth == 0 ? scramble(sink) : mix(ping(depth - 1));
}

APART unsigned ping(unsigned depth) {
  return depth == 0 ? 1 : mix(pong(depth - 1));
}

APART unsigned run(step chosen, unsigned rounds) {
  unsigned value = 1;
  while (rounds-- > 0) value = chosen(value) + 1;
  return value;
}
