/* What a rewriter has to get right in C. It prints the same however its code is laid out. */
#define _GNU_SOURCE
#include <execinfo.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define APART __attribute__((noinline))
typedef int (*operation)(int);

static volatile int sink;
static __thread int own = 3;
static jmp_buf escape;

__attribute__((cold, noinline)) static void complain(int code) { sink += code; }

/* GCC moves the cases that call a cold function to switched.cold, so one table serves both parts. */
APART int switched(int kind, int value) {
  switch (kind) {
  case 0: return value + sink;
  case 1: return value * 7 - sink;
  case 2: complain(value); complain(2); return -1;
  case 3: sink ^= value; return value / 3;
  case 4: complain(4); complain(value); return -2;
  case 5: return value << (sink & 3);
  case 6: sink += 2; return value % 11;
  default: return 0;
  }
}

APART int threaded(const unsigned char *code) {
  static void *const steps[] = {&&add, &&twice, &&done};
  int value = 1;
  goto *steps[*code++];
add: value += 3; goto *steps[*code++];
twice: value *= 2; goto *steps[*code++];
done: return value;
}

APART int chosen_label(int which) {
  void *volatile labels[] = {&&first, &&second};
  goto *labels[which];
first: sink += 1; return labels[which] == &&first;
second: sink += 2; return 5 + (labels[which] == &&second);
}

APART int label_distances(const unsigned char *code) {
  static const int steps[] = {&&add - &&add, &&twice - &&add, &&done - &&add};
  int value = 1;
  goto *(&&add + steps[*code++]);
add: value += 3; goto *(&&add + steps[*code++]);
twice: value *= 2; goto *(&&add + steps[*code++]);
done: return value;
}

APART static int tiny(int value) { return value; }
APART static int negated(int value) { return sink > 1 << 30 ? 0 : -value; }
APART int tail_caller(int value) { return value & 1 ? tiny(value) : negated(value); }
operation volatile operations[] = {tiny, negated, tail_caller};
APART operation operation_at(int index) { return index == 0 ? tiny : index == 1 ? negated : tail_caller; }

/* By hand: data among instructions, a branch with one form, flags that outlive a branch, and a function that runs into the next. */
int with_data(int), with_loop(int), three_way(int), falls_on(int);
operation from_odd_code(void);
#define FUNCTION(name, code) __asm__(".text\n.globl " name "\n.hidden " name "\n.type " name ",@function\n" name ":" code "\n.size " name ",.-" name)
FUNCTION("with_data", "lea 1f(%rip),%rax; mov %edi,%edi; mov (%rax,%rdi,4),%eax; ret; 1: .long 0xe8, 0x0f, 0xff06");
FUNCTION("with_loop", "mov %edi,%ecx; xor %eax,%eax; 1: add %ecx,%eax; loop 1b; ret");
FUNCTION("three_way", "cmp $5,%edi; je 1f; mov $1,%eax; jl 2f; seto %al; adc $7,%eax; ret; 1: mov $0,%eax; 2: ret");
FUNCTION("falls_on", "add $100,%edi");
FUNCTION("fallen_into", "lea 1(%rdi),%eax; ret");
FUNCTION("from_odd_code", "jmp 1f; .byte 6; 1: lea local_target(%rip),%rax; ret");
__asm__(".type local_target,@function\nlocal_target: lea 4(%rdi),%eax; add $1,%eax; ret\n.size local_target,.-local_target");
FUNCTION("from_plain_code", "lea local_target(%rip),%rax; ret");
operation from_plain_code(void);

APART int frames(int depth) {
  void *addresses[64];
  volatile char varying[depth + 1];
  varying[depth] = 1;
  if (depth == 0) return backtrace(addresses, 64);
  if (depth == 2) complain(depth);
  return frames(depth - 1) + varying[depth] - 1;
}

APART static void leap(int value) { if (value > 2) longjmp(escape, value); }
static void on_signal(int number) { sink = number; }
static int compare(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }
static void cleaned(int **count) { ++**count; }
static void *in_thread(void *count) {
  __attribute__((cleanup(cleaned))) int *guard = count;
  own++;
  pthread_exit(guard);
}
__attribute__((constructor)) static void before(void) { puts("before"); }
__attribute__((destructor)) static void after(void) { puts("after"); }

int main(void) {
  static const unsigned char code[] = {0, 1, 1, 0, 1, 2};
  int numbers[] = {3, 1, 2}, cleanups = 0;
  long sum = 0;
  pthread_t thread;
  for (int turn = 0; turn < 1000; turn++) sum += switched(turn % 100 ? turn % 2 : turn / 100 % 8, turn) + tail_caller(turn);
  printf("%ld %d %d %d %d\n", sum, threaded(code), label_distances(code), chosen_label(0), chosen_label(1));
  for (int index = 0; index < 3; index++)
    printf("%d %d %d %d\n", operations[index] == operation_at(index), operations[index](8), with_data(index), three_way(4 + index));
  printf("%d %d %d %d\n", with_loop(4), falls_on(1), from_odd_code() == from_plain_code(), from_odd_code()(1));
  printf("%d more frames\n", frames(4) - frames(0));
  if ((sum = setjmp(escape)) == 0)
    for (int value = 0;; value++) leap(value);
  signal(SIGUSR1, on_signal);
  raise(SIGUSR1);
  qsort(numbers, 3, sizeof *numbers, compare);
  pthread_create(&thread, 0, in_thread, &cleanups);
  pthread_join(thread, 0);
  printf("%d %d %d %d %d\n", (int)sum, sink, numbers[0], cleanups, own);
  return 0;
}
