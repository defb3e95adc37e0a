EXTENSION = miqptw
EXTVERSION = $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" miqptw.control)

MODULE_big = miqptw
sources_in = $(sort $(wildcard $(foreach folder,$(1),$(folder)/*.c $(folder)/*/*.c $(folder)/*/*/*.c)))
SOURCES := $(call sources_in,$(wildcard src/*))
SOLVER_SOURCES = $(filter-out src/pg/%,$(SOURCES))
OBJS = $(SOURCES:.c=.o)
DATA_built = $(patsubst %,build/miqptw--%.sql,$(EXTVERSION) 0.1.0--0.2.0 0.2.0--0.3.0)
# They run in this order, so 00_setup comes first.
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=miqptw --encoding=UTF8 --no-locale
EXTRA_CLEAN = build $(OBJS:.o=.d)

# Without contraction, our own arithmetic on doubles rounds as it is written. Machines still differ in
# the last bits, by their libm, long double and OpenBLAS kernels. No math function needs errno.
NUMERIC_CFLAGS = -O3 -ffp-contract=off -fno-math-errno
# Modules share one symbol namespace, and PostgreSQL hides ours by itself only from 16.
PG_CPPFLAGS = -Isrc -DPGDLLEXPORT='__attribute__((visibility("default")))'
PG_CPPFLAGS += $(if $(findstring --enable-cassert,$(shell $(PG_CONFIG) --configure)),-DMIQPTW_CHECK_INVARIANTS)
PG_CFLAGS = -std=gnu11 -fvisibility=hidden $(NUMERIC_CFLAGS)
# All builds of OpenBLAS share one name, and a process loads only the first. So ours, which must
# have no threads, is linked in and hidden, and other modules load whichever they need.
OPENBLAS ?= yes
OPENBLAS_CPPFLAGS = $(if $(filter no,$(OPENBLAS)),-DMIQPTW_NO_OPENBLAS)
SOLVER_LIBS = `sed 1d build/openblas.settings`
SHLIB_LINK = $(SOLVER_LIBS)

# Nothing here gains from JIT inlining, and the bitcode would need clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

override CFLAGS += -Wno-declaration-after-statement
# The server's flags and headers are for the compiler that built it, which may have been GCC.
ifneq ($(findstring clang,$(shell $(CC) --version 2>/dev/null)),)
override CFLAGS += -Wno-unknown-warning-option -Wno-ignored-optimization-argument -Wno-ignored-attributes
endif

# Rewrites the target only if the text differs, so what depends on it is rebuilt only then.
record = mkdir -p $(@D) && text='$(subst ','\'',$(1))' && \
    { [ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" >$@; }
.PHONY: FORCE

build/openblas.settings: FORCE
	@OPENBLAS='$(OPENBLAS)' OPENBLAS_DIR='$(OPENBLAS_DIR)' CC='$(CC)' sh scripts/check_openblas $@
build/compile.settings: FORCE | build/openblas.settings
	@$(call record,$(COMPILE.c) $(PG_CONFIG) $(VERSION))
build/link.settings: FORCE
	@$(call record,$(OBJS) $(LDFLAGS) $(LDFLAGS_SL))

$(OBJS): %.o: %.c build/compile.settings
	$(COMPILE.c) $(OPENBLAS_CPPFLAGS) -MMD -MP -o $@ $<
# The only source that calls OpenBLAS.
OPENBLAS_CALLER = $(filter %/products.o,$(OBJS))
$(OPENBLAS_CALLER): build/openblas.settings
$(shlib): build/link.settings build/openblas.settings
-include $(wildcard $(OBJS:.o=.d))

# An upgrade is what it changes, then the parts of the install script that are new in it, then the
# footer. A released one is a single file, so that later changes to those parts do not reach it.
parts = $(patsubst %,sql/extension/%.sql,$(1))
build/miqptw--$(EXTVERSION).sql: $(sort $(wildcard sql/extension/[0-9]*.sql))
build/miqptw--0.1.0--0.2.0.sql: $(call parts,from_0.1.0)
build/miqptw--0.2.0--0.3.0.sql: $(call parts,from_0.2.0)
$(DATA_built): Makefile
	mkdir -p $(@D)
	cat $(filter %.sql,$^) > $@

# The archive that PGXN takes.
.PHONY: dist
dist:
	mkdir -p build
	git archive --prefix=miqptw-$(EXTVERSION)/ -o build/miqptw-$(EXTVERSION).zip HEAD

include test/programs.mk
