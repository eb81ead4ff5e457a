/* What GCC, Clang and tcc add to C, and the corners of the standard. It prints the same with probes and without. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SHOW(value) printf("%s = %lld\n", #value, (long long)(value))
#define LARGER(a, b) ({ __typeof__(a) a_ = (a); __typeof__(b) b_ = (b); a_ > b_ ? a_ : b_; })
#define KIND(x) _Generic((x), int: 1, unsigned: 2, long: 3, char *: 4, double: 5, default: 6)

typedef int T;
typedef struct node { struct node *next; T T; union { int whole; char parts[4]; }; } node;
struct bits { unsigned three : 3; int five : 5; unsigned all : 32; _Bool flag : 1; };
enum plain { ZERO, ONE, TWO };
enum mixed { MINUS = -1, PLUS = 1 };
static int ticks;
static jmp_buf back;
void never_defined(void);

static int tick(void) { return ++ticks; }
static int (*chooser(int which))(void) { return which ? tick : 0; }
static struct pair { int a, b; } pair(int a) { return (struct pair){ a, a < 2 ? tick() : -a }; }
static void nothing(void) { ticks += 2; }
static void passes_on(void) { return nothing(); }
static void jump(int value) { longjmp(back, value); }
static void tidy(int *value) { ticks += *value; }

static int total(int count, ...) {
  va_list rest;
  int sum = 0;
  va_start(rest, count);
  while (count-- > 0) sum += va_arg(rest, int) > 2 ? 10 : 1;
  va_end(rest);
  return sum;
}

static int shadows(int node) {
  T T = 3;
  { typedef long node; node * wide = 0; T += wide == 0; }
  return T * node + (int)sizeof(T);
}

static int duff(int count) {
  int sum = 0, rounds = (count + 3) / 4;
  switch (count % 4) {
  case 0: do { sum++; __attribute__((fallthrough));
  case 3: sum++; /* fall through */
  case 2: sum++; /* fall through */
  case 1: sum++;
    } while (--rounds > 0);
  }
  return sum;
}

static int computed(int step) {
  static void *const places[] = { &&first, &&second };
  goto *places[step];
first:
  step += 10;
second:
  switch (step) { case 1 ... 5: return -1; default: return step; }
}

static void conversions(void) {
  struct bits bits = { 1, -3, 1, 1 };
  enum plain plain = ZERO;
  enum mixed mixed = PLUS;
  unsigned char byte = 200;
  unsigned one = 1;
  long minus = -1;
  int most = INT_MAX, least = INT_MIN, zero = 0;
  float third = 1.0f / 3;
  SHOW(bits.three - 2 < 0);
  SHOW(bits.all - 2 < 5);
  SHOW(bits.five >> 1);
  SHOW(bits.flag - 2 < 0);
  SHOW(plain - 1 < 5);
  SHOW(mixed - 2 < 0);
  SHOW(byte + byte > 255);
  SHOW(minus < one + 0L);
  SHOW(one << 31 >> 31);
  SHOW(most < least);
  SHOW(least + -zero - -1);
  SHOW(least * 1 + zero * most);
  SHOW(third * 3 >= 1);
  SHOW(0x80000000 > one);
  SHOW('\377' < zero);
  SHOW(KIND(byte + 1) * 100 + KIND(one * 2) * 10 + KIND(third + 1.0));
  byte += 100;
  bits.three *= 9;
  SHOW(byte + bits.three);
}

int main(void) {
  node last = { 0, 2, { 7 } }, first = { .next = &last, .T = 1 }, *at;
  int cells[4] = { [1] = 5, [2 ... 3] = 6 }, index = 0, size = tick() + 2;
  int sized[size];
  volatile int once = 0;
  char *none = 0;
  for (at = &first; at && at->T < 3; at = at->next) SHOW(at->whole);
  for (node *from = &first, *to = from + 1; from < to; from++) SHOW(from->T);
  cells[index++] += tick();
  SHOW(index + cells[0] + sizeof sized + offsetof(node, T));
  SHOW(LARGER(tick(), LARGER(index, 2)) + ({ int kept = tick(); if (kept > 9) kept = 0; kept; }));
  SHOW((none ?: "some")[0] + (index ?: tick()) + ((none ?: 0) == 0));
  SHOW(chooser(1)() + pair(1).b + pair(4).b + total(3, 1, 2, 3) + shadows(2));
  SHOW(duff(7) + duff(4) + computed(0) + computed(1));
  SHOW(isdigit('4') && !isalpha('4') && isnan(nan("")) && errno == 0);
  if (index) if (!index) SHOW(1); else SHOW(2); else SHOW(3);
  if (sizeof(char) > 1) never_defined();
  if (0 && tick()) never_defined();
  if (setjmp(back) < 3) jump(++once);
  { int scoped __attribute__((cleanup(tidy))) = 5; assert(scoped > 1 && "small"); }
  switch (index) case 1: passes_on();
  do continue; while (tick() < 30);
  __asm__ __volatile__("" : "+r"(index));
  conversions();
  SHOW(ticks + __LINE__);
  return 0;
}
