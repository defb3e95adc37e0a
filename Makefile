EXTENSION = miqptw
EXTVERSION = $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" miqptw.control)

MODULE_big = miqptw
SOLVER_SOURCES = $(wildcard src/core/*.c src/esoc/*.c src/miqp/*.c)
OBJS = $(patsubst %.c,%.o,$(SOLVER_SOURCES) $(wildcard src/pg/*.c))
DATA = $(wildcard sql/extension/miqptw--*--*.sql)
DATA_built = build/miqptw--$(EXTVERSION).sql
# They run in this order, so 00_setup comes first.
REGRESS = $(sort $(basename $(notdir $(wildcard sql/*.sql))))
REGRESS_OPTS = --load-extension=miqptw --encoding=UTF8 --no-locale
EXTRA_CLEAN = build

# Without contraction every machine rounds alike, so shards agree. No math function needs errno.
NUMERIC_CFLAGS = -O3 -ffp-contract=off -fno-math-errno
# Modules share one symbol namespace, and PostgreSQL hides ours by itself only from 16.
PG_CPPFLAGS = -Isrc -DPGDLLEXPORT='__attribute__((visibility("default")))'
PG_CFLAGS = -std=gnu11 -fvisibility=hidden $(NUMERIC_CFLAGS)
# Debian's builds of OpenBLAS share one name, and the threaded one wins unless an rpath pins ours.
OPENBLAS_DIR ?= $(wildcard /usr/lib/$(shell $(CC) -print-multiarch)/openblas-serial)
OPENBLAS_PIN = -L$(OPENBLAS_DIR) -Wl,-rpath,$(OPENBLAS_DIR)
SOLVER_LIBS = $(if $(OPENBLAS_DIR),$(OPENBLAS_PIN),$(error $(NO_OPENBLAS))) -lopenblas -lm
NO_OPENBLAS = Install libopenblas-serial-dev, or set OPENBLAS_DIR to a build without threads
SHLIB_LINK = $(SOLVER_LIBS)

# Nothing here gains from JIT inlining, and the bitcode would need clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

override CFLAGS += -Wno-declaration-after-statement

HEADER_FILES = $(wildcard src/*/*.h)
$(OBJS): $(HEADER_FILES) Makefile

$(DATA_built): $(sort $(wildcard sql/extension/[0-9]*.sql))
	mkdir -p $(@D)
	cat $^ > $@

# The archive that PGXN takes.
.PHONY: dist
dist:
	mkdir -p build
	git archive --prefix=miqptw-$(EXTVERSION)/ -o build/miqptw-$(EXTVERSION).zip HEAD

include test/programs.mk
