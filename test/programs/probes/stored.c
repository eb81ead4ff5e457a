#define IN_RANGE(n) ((n) > 0 && (n) < 9)
#define PAIR(n) (bits & 1 << n || bits & 2 << n)
#define PAIRS(n) (PAIR(n) && PAIR(n + 2) && PAIR(n + 4) && PAIR(n + 6))

static int wide(long bits) { return PAIRS(0) && PAIRS(8); }

int main(void) {
  int sum = 0;
  for (int n = 0; n <= 3; n++) {
    switch (n) {
    case 7:
      sum--;
    }
    if (!(IN_RANGE(n) && 1) || n == 2) sum += wide(n ? 0x5555 : 0x16);
  }
  return sum < 0.5;
}
