/*
 * The tree decomposition of an order of elimination, with one node for each variable.
 *
 * A node's separator is the variables above it that its subtree touches. Its bag is the separator
 * and then the node itself. Nodes are numbered children first, so that a pass from the leaves is a
 * loop with a stack, and separators run from the highest node to the lowest. What the paper calls a
 * bag's parents are its children here.
 */
#ifndef MIQPTW_MIQP_GRAPH_TREE_H
#define MIQPTW_MIQP_GRAPH_TREE_H

#include "miqp/graph/ordering.h"

#define NO_NODE (-1)
#define MAX_BAG (MIQP_MAX_WIDTH + 1)
/* The numbers in a quadratic on such a bag. */
#define MAX_QUADRATIC ((MAX_BAG + 1) * (MAX_BAG + 2) / 2)
/* How many steps ahead each link of a chain of loads is asked for. Large graphs miss the cache. */
#define AHEAD 8

typedef struct Node {
    int variable;
    int last_child;
    int previous_sibling;
    int start; /* of its separator, in the tree's arrays */
} Node;

typedef struct Tree {
    int n;
    int width;        /* of the largest separator */
    Node *nodes;      /* [n + 1]; the last only ends the separator before it */
    int *separator;   /* nodes */
    uint8_t *place;   /* where each of them stands in the parent's bag, up to MAX_BAG */
    double *coupling; /* the matrix entry between the node and each of them */
} Tree;

Tree tree_from_order(Host *host, const Matrix *matrix, const int *order);

/* A copy of some whole components, whose nodes[count] ascend. */
Tree tree_of_components(Host *host, const Tree *whole, const int *nodes, int count);
void tree_free(Host *host, Tree *tree);

static inline int separator_size(const Tree *tree, int node)
{
    return tree->nodes[node + 1].start - tree->nodes[node].start;
}

static inline const int *separator_of(const Tree *tree, int node)
{
    return tree->separator + tree->nodes[node].start;
}

static inline const uint8_t *places_of(const Tree *tree, int node)
{
    return tree->place + tree->nodes[node].start;
}

/* From the last child to the first. */
#define FOR_EACH_CHILD(child, tree, node)                                                          \
    for (int(child) = (tree)->nodes[node].last_child; (child) != NO_NODE;                          \
         (child) = (tree)->nodes[child].previous_sibling)

#endif
