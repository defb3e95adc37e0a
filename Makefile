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

# Without contraction every machine rounds alike, so shards agree. No math function needs errno.
NUMERIC_CFLAGS = -O3 -ffp-contract=off -fno-math-errno
# Modules share one symbol namespace, and PostgreSQL hides ours by itself only from 16.
PG_CPPFLAGS = -Isrc -DPGDLLEXPORT='__attribute__((visibility("default")))'
PG_CFLAGS = -std=gnu11 -fvisibility=hidden $(NUMERIC_CFLAGS)
# All builds of OpenBLAS share one name, and a process loads only the first. So ours, which must
# have no threads, is linked in and hidden, and other modules load whichever they need.
OPENBLAS_DIR ?= $(wildcard /usr/lib/$(shell $(CC) -print-multiarch)/openblas-serial)
OPENBLAS = $(or $(wildcard $(OPENBLAS_DIR)/libopenblas.a),$(error $(NO_OPENBLAS)))
NO_OPENBLAS = Install libopenblas-serial-dev, or set OPENBLAS_DIR to a static build without threads
SOLVER_LIBS = $(OPENBLAS) -Wl,--exclude-libs,ALL -Wl,--gc-sections -lm
SHLIB_LINK = $(SOLVER_LIBS)

# Nothing here gains from JIT inlining, and the bitcode would need clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

override CFLAGS += -Wno-declaration-after-statement

# Rewrites the target only if the text differs, so what depends on it is rebuilt only then.
record = mkdir -p $(@D) && text='$(subst ','\'',$(1))' && \
    { [ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" >$@; }
.PHONY: FORCE

build/compile.settings: FORCE
	@$(call record,$(COMPILE.c) $(PG_CONFIG) $(VERSION))
build/link.settings: FORCE
	@$(call record,$(OBJS) $(LDFLAGS) $(LDFLAGS_SL))

$(OBJS): %.o: %.c build/compile.settings
	$(COMPILE.c) -MMD -MP -o $@ $<
$(shlib): build/link.settings
-include $(wildcard $(OBJS:.o=.d))

# An upgrade is what it changes, then the parts of the install script that are new in it, then the
# footer. A released one is a single file, so that later changes to those parts do not reach it.
parts = $(patsubst %,sql/extension/%.sql,$(1))
build/miqptw--$(EXTVERSION).sql: $(sort $(wildcard sql/extension/[0-9]*.sql))
build/miqptw--0.1.0--0.2.0.sql: $(call parts,from_0.1.0)
build/miqptw--0.2.0--0.3.0.sql: $(call parts,from_0.2.0 99_footer)
$(DATA_built): Makefile
	mkdir -p $(@D)
	cat $(filter %.sql,$^) > $@

# The archive that PGXN takes.
.PHONY: dist
dist:
	mkdir -p build
	git archive --prefix=miqptw-$(EXTVERSION)/ -o build/miqptw-$(EXTVERSION).zip HEAD

include test/programs.mk
