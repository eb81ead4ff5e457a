/* OpenMP, and GCC's nested functions. */
#include <stdio.h>

int main(void) {
  long sum = 0, odd = 0, parts[2] = { 0, 0 };
  int scale(int value) { return value < 50 ? value : 2 * value; }
#pragma omp parallel for collapse(2) reduction(+ : sum) num_threads(3)
  for (int row = 0; row < 300; row++)
    for (int column = 0; column < 300; column++) {
      for (int step = 0; step < column % 3; step++) sum += scale(row) - step;
      if (column % 2 > 0)
#pragma omp atomic
        odd += 1;
    }
#pragma omp parallel sections
  {
#pragma omp section
    parts[0] = sum > odd ? 1 : 2;
#pragma omp section
    parts[1] = scale(60) + 1;
  }
#pragma GCC unroll 2
  for (int at = 0; at < 2; at++) printf("%ld %ld %ld\n", sum, odd, parts[at]);
  return 0;
}
