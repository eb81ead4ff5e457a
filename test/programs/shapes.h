#ifndef SHAPES_H
#define SHAPES_H

static inline int clamp(int value, int low, int high) {
  if (value < low)
    return low;
  return value > high ? high : value;
}

static inline __attribute__((always_inline)) int twice_if_odd(int value) {
  if (value & 1)
    value *= 2;
  return value;
}

#define DEFINE_PAIR(name) \
  static int name##_up(int x) { return x > 0 ? x + 1 : x; } \
  static int name##_down(int x) { return x > 0 ? x - 1 : x; }

int classify(int value);
int decide(int a, int b, int c);
long spin(long rounds);
int jump_about(int rounds);
int never_called(int value);

#endif
