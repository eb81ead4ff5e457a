typedef unsigned (*step)(unsigned);

unsigned run(step chosen, unsigned rounds);
unsigned twice(unsigned value);
unsigned scramble(unsigned value);
unsigned ping(unsigned depth);

static inline unsigned rotate(unsigned value, unsigned by) {
  return value << by | value >> (32 - by);
}

static inline unsigned mix(unsigned value) {
  if (value & 1) return rotate(value, 3) + 1;
  return rotate(value, 7) ^ 0x9e37;
}
