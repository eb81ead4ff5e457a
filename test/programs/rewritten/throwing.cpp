// Exceptions through moved and split code. It is also built as a library, with LIBRARY defined.
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <stdexcept>
#include <string>
#include <vector>

#define APART __attribute__((noinline))

struct Noisy {
  const char *name;
  ~Noisy() { std::printf("~%s ", name); }
};
struct Shape {
  virtual int sides() const = 0;
  int twice() const { return 2 * sides(); }
};
struct Square : Shape {
  int sides() const override { return 4; }
};

// Some of its arguments are pushed, which a landing pad has to undo.
APART int thrower(int kind, long a, long b, long c, long d, long e, long f, long g) {
  Noisy own{"thrower"};
  if (kind == 1) throw std::runtime_error("failed " + std::to_string(a + b + c + d + e + f + g));
  if (kind == 2) throw kind;
  if (kind == 3) throw Square();
  return kind;
}

APART int specified(int kind) throw(int, std::exception) { return thrower(kind, 1, 2, 3, 4, 5, 6, kind) + 1; }

APART int catcher(int kind) {
  std::vector<int> kept(kind + 1, 7);
  try {
    Noisy outer{"outer"};
    try {
      return (kind == 3 ? thrower(kind, 1, 1, 1, 1, 1, 1, 1) : specified(kind)) + kept[kind];
    } catch (const std::exception &error) {
      std::printf("%s ", error.what());
      throw;
    }
  } catch (int number) {
    return -number;
  } catch (const Shape &shape) {
    int (Shape::*volatile member)() const = &Shape::twice;
    return (shape.*member)();
  } catch (...) {
    return kept.size();
  }
}

APART void sealed(int kind) noexcept { thrower(kind, 0, 0, 0, 0, 0, 0, 0); }

extern "C" int exercise(int (*seen)(int)) {
  for (int kind = 0; kind < 5; kind++) std::printf("%d\n", catcher(kind));
  std::printf("same %d\n", seen == catcher);
  std::set_terminate([] { std::puts("terminated"); std::exit(0); });
  try {
    sealed(2);
  } catch (...) {
    std::puts("escaped");
  }
  return 1;
}

#ifndef LIBRARY
int main() { return exercise(catcher); }
#endif
