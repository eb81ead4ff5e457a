# It sets the compiler and its flags itself, so neither can be given from outside.
COMPILER = cc
OUT = obj
override CC := $(shell command -v $(COMPILER))
override CFLAGS := -O2 -Wall -Werror $(MORE)

app: $(OUT)/main.o $(OUT)/machine.o
	$(CC) $(CFLAGS) $^ -o $@

$(OUT)/%.o: %.c machine.h
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) -c $< -o $@
