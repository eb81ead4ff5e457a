#include "shapes.h"

int unused(int value) {
  return value < 0 ? 0 : clamp(value, 2, 4);
}
