#define BETWEEN(x, low, high) ((x) >= (low) && (x) <= (high))
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define LARGEST(a, b, c) \
  LARGER(LARGER(a, b), c)
#define BAIL_IF(test) \
  do { if (test) return -1; } while (0)
#define NOTHING
