int add(int a, int b);
int divide(int a, int b);
int power(int base, int exponent);
int negate(int a);
