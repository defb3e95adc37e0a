/* The host that a search runs in. */
#include "miqp/worker.h"
#include "unit/unit.h"

/* PostgreSQL aligns its blocks to 8 bytes only. */
static void *allocate_off_by_eight(void *context, size_t bytes)
{
    return HOST_NEW(context, char, bytes + 8) + 8;
}

static void release_off_by_eight(void *context, void *block)
{
    host_free(context, (char *)block - 8);
}

static void allocate_for_ever(Host *host, void *count)
{
    for (int *n_blocks = count;; ++*n_blocks) {
        uintptr_t address = (uintptr_t)HOST_NEW(host, char, *n_blocks);

        CHECK(address % _Alignof(long double) == 0, "block %d", *n_blocks);
    }
}

TEST(a_miqp_worker_aligns_its_blocks_and_frees_them_at_a_limit)
{
    Host parent = {.allocate = allocate_off_by_eight,
                   .release = release_off_by_eight,
                   .context = host,
                   .memory_limit = 4000};
    Worker worker;
    int n_blocks = 0;

    worker_init(&worker, &parent);
    worker_run(&worker, allocate_for_ever, &n_blocks, INFINITY);
    CHECK(worker.stop == STOP_MEMORY && n_blocks > 10, "after %d blocks", n_blocks);
    CHECK(parent.memory_used == 0 && parent.memory_peak <= 4000, "%zu bytes", parent.memory_peak);
}
