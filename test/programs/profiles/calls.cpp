// Indirect calls, virtual calls and copies, whose values differ with the number of arguments.
#include <stdlib.h>
#include <string.h>

struct Shape {
  virtual int sides() const = 0;
};
struct Triangle : Shape {
  int sides() const override { return 3; }
};
struct Square : Shape {
  int sides() const override { return 4; }
};

static int twice(int x) { return 2 * x; }
static int halve(int x) { return x % 2 || x < 0 ? x : x / 2; }
int never(int x) { return x ? x - 1 : 0; }

int (*steps[])(int) = {twice, halve, abs};
char buffer[256], source[256];

__attribute__((noinline)) int sides_of(const Shape *shape) { return shape->sides(); }

int main(int argc, char **) {
  Triangle triangle;
  Square square;
  const Shape *shapes[] = {&triangle, &square, &square};
  int total = 0;
  for (int i = 0; i < 1000 * argc; i++) {
    total += steps[i % 7 % (argc < 3 ? argc : 3)](i) + sides_of(shapes[i % 3]);
    if (i % 5 == 0 || (i > 90 && i < 99)) memcpy(buffer, source, i % (4 * argc) + argc);
  }
  return total < 0 ? never(total) : 0;
}
