#pragma once

struct Guard {
  Guard();
  ~Guard();
};

template <class T> class Box {
public:
  Box(T first) : value(first) {}
  T get() const { return value; }
  T larger(T other) const {
    if (other > value)
      return other;
    return value;
  }

private:
  T value;
};

inline int shared(int x) {
  return x % 2 ? x : -x;
}

int risky(int x);
int guarded(int x);
