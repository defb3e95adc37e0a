#include "miqp/dense/blocks.h"

#include "miqp/bounds/diagonal.h"
#include "miqp/dense/branching.h"
#include "miqp/dense/window.h"
#include "miqp/products.h"
#include "miqp/vectors.h"

Blocks blocks_create(Host *host, Incumbent *incumbent, Relaxed *relaxed)
{
    return (Blocks){host, incumbent, relaxed, remainder_factor(host, relaxed),
                    .root_bound = relaxed_bound(host, relaxed)};
}

void blocks_begin(Blocks *blocks, int size)
{
    int n = blocks->relaxed->graph.n;
    int count = (n + size - 1) / size;

    blocks->size = (n + count - 1) / count;
    blocks->first = 0;
    blocks->gain = 0;
}

/* Fills the block's Q with the squares that lie within it. */
static void sum_inner_squares(const Blocks *blocks, Dense *block)
{
    const Factor *factor = &blocks->remainder;
    const Tree *tree = factor->tree;
    int n = block->n;
    double *roots = HOST_NEW_ZEROED(blocks->host, double, ((size_t)n * n));

    for (int k = 0; k < n; k++) {
        int node = blocks->first + k;
        double root = 1 / sqrt(factor->inverses[node]);

        if (separator_size(tree, node) > 0 && separator_of(tree, node)[0] >= blocks->first + n)
            continue;
        roots[(size_t)k * n + k] = root;
        for (int at = tree->nodes[node].start; at < tree->nodes[node + 1].start; at++)
            roots[(size_t)(tree->separator[at] - blocks->first) * n + k] =
                root * factor->multipliers[at];
        host_work(blocks->host, 1 + separator_size(tree, node));
    }
    all_products(blocks->host, roots, n, roots, n, n, block->q);
    host_free(blocks->host, roots);
}

/* Its constant makes its relaxation's bound 0, so that its own lower bound is the gain. */
static Dense block_problem(const Blocks *blocks, int n)
{
    const Relaxed *relaxed = blocks->relaxed;
    const double *x = relaxed->x + blocks->first;
    Dense block = dense_create(blocks->host, n);

    sum_inner_squares(blocks, &block);
    for (int i = 0; i < n; i++) {
        int node = blocks->first + i;
        const Hull *hull = &relaxed->hulls[node];
        double inner = dot_product(dense_row(&block, i), x, n);

        block.nodes[i] = node;
        block.lambda[i] = hull->lambda;
        block.c[i] = relaxed->g[node] - inner;
        block.constant += x[i] * inner / 2 - lesser(reduced_cost(hull, relaxed->g[node]), 0);
        dense_row(&block, i)[i] += hull->d;
        host_work(blocks->host, 2 + n / 16);
    }
    return block;
}

bool blocks_advance(Blocks *blocks, int most_nodes)
{
    Host *host = blocks->host;
    int n = blocks->relaxed->graph.n;
    Dense block = block_problem(blocks, lesser_int(blocks->size, n - blocks->first));
    Dense open = dense_without_free(host, &block);
    DenseBest best = best_from_nodes(host, &open, blocks->incumbent->on);
    double gain = branch_briefly(host, &open, blocks->relaxed, &best, most_nodes);

    blocks->gain += greater(gain - COST_SAFETY * block.n * fabs(block.constant), 0);
    incumbent_bound(blocks->incumbent, blocks->root_bound + blocks->gain);
    blocks->first += block.n;
    host_free(host, best.on);
    dense_free(host, &open);
    dense_free(host, &block);
    return blocks->first == n;
}
