# Programs that run the solvers without PostgreSQL. The reference solvers get the same optimisation
# as the product, since they are the benchmarks' baseline.

PROGRAM_CFLAGS = -std=gnu11 -g -Wall -Wextra -Isrc -Itest $(NUMERIC_CFLAGS)
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
PROGRAM_SOURCES = $(SOLVER_SOURCES) $(call sources_in,test/reference test/support)
program_objects = $(patsubst %.c,build/$(1)/%.o,$(PROGRAM_SOURCES) $(2))
compile_program = mkdir -p $(@D) && $(CC) $(PROGRAM_CFLAGS) $(OPENBLAS_CPPFLAGS) $(1) -MMD -MP -c -o $@ $<
link_program = $(CC) $(1) -o $@ $(filter %.o,$^) $(SOLVER_LIBS)

build/programs.settings: FORCE | build/openblas.settings
	@$(call record,$(CC) $(PROGRAM_CFLAGS) $(SANITIZERS))

build/plain/%.o: %.c build/programs.settings
	$(call compile_program)

build/sanitized/%.o: %.c build/programs.settings
	$(call compile_program,-O1 -DMIQPTW_CHECK_INVARIANTS $(SANITIZERS))

# With the fitted constants as variables.
AS_VARIABLES = '-DFITTED(name, value)=extern double name'
build/refit/%.o: %.c build/programs.settings
	$(call compile_program,$(AS_VARIABLES))

$(foreach kind,plain sanitized refit,$(OPENBLAS_CALLER:%=build/$(kind)/%)): build/openblas.settings
-include $(shell find build -name '*.d' 2>/dev/null)

build/unit_sanitized: $(call program_objects,sanitized,$(call sources_in,test/unit))
build/fuzz: $(call program_objects,sanitized,$(call sources_in,test/fuzz))
build/unit_sanitized build/fuzz:
	$(call link_program,$(SANITIZERS))

build/unit: $(call program_objects,plain,$(call sources_in,test/unit))
build/bench_refit: $(patsubst %.c,build/refit/%.o,$(SOLVER_SOURCES) test/bench/refit.c test/support/test_host.c)
build/unit build/bench_refit:
	$(call link_program)

# Apart from the unit tests, so that only these need GMP.
build/exact: $(call program_objects,plain,$(call sources_in,test/exact) test/unit/unit.c)
	$(call link_program) -lgmp

build/bench_%: $(call program_objects,plain,test/bench/%.c test/bench/timing.c)
	$(call link_program)
