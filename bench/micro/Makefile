# `make -C bench/micro` builds and runs the microbenchmarks; add ARGS=--quick for small sizes.
# The flags are those that setup.py gives the kernels.
CFLAGS = -std=c11 -O3 -ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Werror
SOURCES = $(wildcard *.c ../../csrc/*.c ../../csrc/*/*.c)
PROGRAM = ../../build/micro

run:
	@mkdir -p $(dir $(PROGRAM))
	@$(CC) $(CFLAGS) -I../../csrc $(SOURCES) -lm -o $(PROGRAM)
	@$(PROGRAM) $(ARGS)

.PHONY: run
