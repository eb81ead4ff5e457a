#include "box.hpp"

// More than 16 instantiations on one line, where gcov's sort stops keeping ties in order.
template <int N> int countdown(int x) {
  return x > N ? countdown<N - 1>(x) + 1 : countdown<N - 1>(x);
}
template <> int countdown<0>(int) { return 0; }

int main() {
  Box<int> number(1);
  Box<double> real(2.5);
  int total = number.larger(5) + int(real.larger(1.0)) + shared(4);
  auto add = [&](int x) { total += x; }; auto drop = [&](int x) { total -= x; };
  for (int i = 1; i < 5; i++)
    add(guarded(i));
  if (total > 1000)
    drop(number.get());
  return countdown<20>(7) == 0;
}
