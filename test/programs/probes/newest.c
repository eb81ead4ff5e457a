// C23.
#include <stdio.h>

enum small : unsigned char { LOW, HIGH = 200 };
constexpr int LIMIT = 0b1010 + 1'000;
static_assert(LIMIT > 5);

[[nodiscard]] static bool is_high(enum small value, int) { return value - 201 < 0 && value > LOW; }

int main() {
  auto count = 3u;
  typeof_unqual(const int) sum = {};
  unsigned _BitInt(7) narrow = 100uwb;
  int *none = nullptr;
  [[maybe_unused]] alignas(16) char room[LIMIT];
  switch (count) {
  case 3:
    int inner = is_high(HIGH, 0) ? 2 : 1;
    sum += inner;
    [[fallthrough]];
  case 4:
  }
  if (none == nullptr && true) goto done;
  sum = 0;
done:
  printf("%d %d %d\n", sum, count - 4 > 5, (int)(narrow + narrow));
}
