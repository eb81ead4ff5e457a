// Every branch that is written here is taken, and each line that has any says how many.
#include <cassert>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <vector>

#define twice_if(flag, value) if (flag) value *= 2
#define PICK(flag, value) ((flag) ? (value) : nullptr)

struct Left {
  virtual ~Left() {}
  virtual int get() const { return 1; }
};
struct Right {
  virtual ~Right() {}
  std::string name = "right";
};
struct Both : Left, Right {
  explicit Both(const std::string &own) { name = own; }
};
struct Shared : virtual Right {
  Shared() {}
  ~Shared() override {}
  std::string parts[2];
};
struct Pair {
  std::string key;
  std::vector<int> values;
};

static std::string describe(int value) {
  std::string text = "value";
  if (value > 1) // 2
    text += "s";
  return text;
}

static std::size_t lists() {
  std::vector<std::string> words{"one", "two", "three"};
  std::map<std::string, std::string> table = {
      {"if", "a ? b : c"}, // while
      {"b", describe(2)},
  };
  std::string fixed[3] = {"a", "b"};
  Pair pair{describe(1), {1, 2}};
  words.push_back(std::string("four") + fixed[0]);
  return words.size() + table.size() + pair.values.size();
}

static int objects() {
  static const std::string once = describe(0);
  thread_local std::string own =
      describe(1);
  Left *left = new Both(describe(3) + "!");
  std::unique_ptr<Right> right(new Both("literal"));
  Both *both = dynamic_cast<Both *>(left);
  int (Left::*method)() const = &Left::get;
  int result = (both->*method)();
  result += typeid(*left).name()[0];
  std::string *many = new std::string[result];
  delete[] many;
  delete left;
  Shared shared;
  return result + once.size() + own.size();
}

static void release(Left *left) {
  if (left) delete left; // 2
}

static bool isBoth(Left *left) {
  if (dynamic_cast<Both *>(left)) // 2
    return true;
  return false;
}

static int guarded(int value) {
  try {
    if (value < 0) // 2
      throw std::runtime_error("negative: " + std::to_string(value));
  } catch (const std::runtime_error &error) {
    if (value < -1) // 2
      return 2;
    return 1;
  }
  return 0;
}

template <typename Value> static Value larger(Value left, Value right) {
  Value copy = left;
  if (copy < right) // 2
    return right;
  return copy;
}

static int macros(bool flag, Left *left) {
  int value = 1;
  twice_if(flag, value); // 2
  std::vector<int> values{value, PICK(flag, left) != nullptr}; // 2
  return values[0];
}

static std::size_t loops() {
  std::size_t total = 0;
  // The loop that destroys the list looks like the written one, so both stay.
  for (const std::string &word : std::vector<std::string>{"a", "bb"}) // 4
    total += word.size();
  auto add = [&](std::size_t amount) {
    if (amount > 1) { // 2
      std::vector<std::string> inner{"x", "y"};
      total += inner.size();
    }
  };
  add(1);
  add(2);
  return total;
}

int main() {
  Left left;
  Both both("both");
  release(new Left);
  release(nullptr);
  std::size_t total = lists() + objects() + loops() + isBoth(&left) + isBoth(&both);
  total += guarded(1) + guarded(-1) + guarded(-2) + macros(true, &left) + macros(false, &left);
  total += larger(1, 2) + larger(std::string("b"), std::string("a")).size();
  return total == 0;
}
