# Programs that run the solvers without PostgreSQL. The reference solvers get the same optimisation
# as the product, since they are the benchmarks' baseline.

PROGRAM_CFLAGS = -std=gnu11 -g -Wall -Wextra -Isrc -Itest $(NUMERIC_CFLAGS)
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
PROGRAM_SOURCES = $(SOLVER_SOURCES) $(wildcard test/reference/*.c test/support/*.c)
PROGRAM_HEADERS = Makefile $(HEADER_FILES) $(wildcard test/*/*.h)
program_objects = $(patsubst %.c,build/$(1)/%.o,$(PROGRAM_SOURCES) $(2))

build/plain/%.o: %.c $(PROGRAM_HEADERS)
	mkdir -p $(@D)
	$(CC) $(PROGRAM_CFLAGS) -c -o $@ $<

build/sanitized/%.o: %.c $(PROGRAM_HEADERS)
	mkdir -p $(@D)
	$(CC) $(PROGRAM_CFLAGS) -O1 $(SANITIZERS) -c -o $@ $<

build/unit_sanitized: $(call program_objects,sanitized,$(wildcard test/unit/*.c))
build/fuzz: $(call program_objects,sanitized,$(wildcard test/fuzz/*.c))
build/unit_sanitized build/fuzz:
	$(CC) $(SANITIZERS) -o $@ $^ $(SOLVER_LIBS)

build/unit: $(call program_objects,plain,$(wildcard test/unit/*.c))
	$(CC) -o $@ $^ $(SOLVER_LIBS)

# Apart from the unit tests, so that only these need GMP.
build/exact: $(call program_objects,plain,$(wildcard test/exact/*.c) test/unit/unit.c)
	$(CC) -o $@ $^ $(SOLVER_LIBS) -lgmp

build/bench_%: $(call program_objects,plain,test/bench/%.c test/bench/timing.c)
	$(CC) -o $@ $^ $(SOLVER_LIBS)

# With the fitted constants as variables.
build/bench_refit: $(SOLVER_SOURCES) test/bench/refit.c test/support/test_host.c $(PROGRAM_HEADERS)
	mkdir -p $(@D)
	$(CC) $(PROGRAM_CFLAGS) '-DFITTED(name, value)=extern double name' -o $@ $(filter %.c,$^) $(SOLVER_LIBS)
