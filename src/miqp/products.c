#include "miqp/products.h"

#include <string.h>
#include <sys/mman.h>

#include "core/numbers.h"

#ifdef MIQPTW_NO_OPENBLAS

bool products_by_blas(Host *host, const double *a, int n_a, const double *b, int n_b, int length,
                      double *out)
{
    (void)host, (void)a, (void)n_a, (void)b, (void)n_b, (void)length, (void)out;
    return false;
}

#else

/* OpenBLAS maps 128 MiB at its first large product, and retries forever if it cannot. */
#define BLAS_BUFFER_BYTES ((size_t)160 << 20)
/* Beyond the sizes that its kernels for small matrices take without the buffer. */
#define WARM_UP_SIZE 128
/* A call cannot be interrupted, so each has at most this many multiplications. */
#define LONGEST_CALL 10000000

/* Declared here, as distributions disagree on where the header is. */
extern int openblas_get_parallel(void);
extern void dgemm_(const char *transpose_a, const char *transpose_b, const int *m, const int *n,
                   const int *k, const double *alpha, const double *a, const int *lda,
                   const double *b, const int *ldb, const double *beta, double *c, const int *ldc);

static void multiply(const double *a, int n_a, const double *b, int n_b, int length, double *out)
{
    const double one = 1;
    const double zero = 0;

    dgemm_("T", "N", &n_b, &n_a, &length, &one, b, &length, a, &length, &zero, out, &n_b);
}

/* Makes OpenBLAS take its buffer at a moment when the memory is known to be there. */
static bool blas_is_ready(Host *host)
{
    static bool ready;

    /* The Makefile refuses a build with threads, but a packager may link in another way. */
    if (ready || openblas_get_parallel() != 0)
        return ready;

    size_t cells = (size_t)WARM_UP_SIZE * WARM_UP_SIZE;
    double *matrices = memset(HOST_NEW(host, double, 2 * cells), 0, 2 * cells * sizeof(double));
    void *probe =
        mmap(NULL, BLAS_BUFFER_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (probe != MAP_FAILED) {
        munmap(probe, BLAS_BUFFER_BYTES);
        multiply(matrices, WARM_UP_SIZE, matrices, WARM_UP_SIZE, WARM_UP_SIZE, matrices + cells);
        ready = true;
    }
    host_free(host, matrices);
    return ready;
}

bool products_by_blas(Host *host, const double *a, int n_a, const double *b, int n_b, int length,
                      double *out)
{
    if (n_b < 1 || length < 1 || !blas_is_ready(host))
        return false;

    int rows = greater_int(1, LONGEST_CALL / n_b / length);

    for (int first = 0; first < n_a; first += rows) {
        multiply(a + first * length, lesser_int(rows, n_a - first), b, n_b, length,
                 out + first * n_b);
        for (int i = first; i < lesser_int(first + rows, n_a); i++)
            host_work(host, products_work(n_b, length));
    }
    return true;
}

#endif
