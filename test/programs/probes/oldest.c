/* C89, with definitions from before prototypes. */
extern int printf(const char *, ...);

static int limit(value, most)
  int value;
  long most;
{
  int doubled = printf("%d ", value) + value;
  int halved = doubled / 2;
  register int step;
  for (step = 0; step < 3 && halved > 0; step++) halved--;
  switch (halved) {
  case 0: step = 9; break;
  case 1:
  case 2: step = 8;
  }
  return value > most ? step : halved;
}

int main(void) {
  int sum = limit(1, 2L);
  int more = limit(12, 2L);
  printf("%d\n", sum * 100 + more);
  return 0;
}
