typedef unsigned (*step)(unsigned);

unsigned interpret(const unsigned char *code, int length, unsigned state);
unsigned never_called(unsigned state);
step step_for(unsigned turn);
