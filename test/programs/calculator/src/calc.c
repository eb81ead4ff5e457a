#include "calc.h"

#include <stdlib.h>

int add(int a, int b) {
  return a + b;
}

int divide(int a, int b) {
  if (b == 0)
    return 0;
  return a / b;
}

int power(int base, int exponent) {
  int result = 1;
  if (exponent < 0)
    abort(); /* ARCWISE_EXCL_LINE: callers check the sign */
  while (exponent-- > 0)
    result *= base;
  return result;
}

int negate(int a) {
  return -a;
}
