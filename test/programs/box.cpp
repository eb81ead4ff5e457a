#include "box.hpp"

static int guards;
Guard::Guard() { guards++; }
Guard::~Guard() { guards--; }
static Guard forever;

template class Box<short>;

int risky(int x) {
  if (x > 2)
    throw x;
  return shared(x);
}

int guarded(int x) {
  Guard several[3];
  try {
    Guard one;
    x = risky(x);
  } catch (int thrown) {
    if (thrown > 3)
      x = 0;
  } catch (long) {
    x = 1;
  }
  try { risky(x); } catch (int) { if (x) x++; }
  return x;
}
