/* A matrix's graph while variables are eliminated from it. No step is as slow as a hub is large. */
#ifndef MIQPTW_MIQP_GRAPH_FILLED_GRAPH_H
#define MIQPTW_MIQP_GRAPH_FILLED_GRAPH_H

#include <stdbool.h>

#include "miqp/graph/matrix.h"

#define ELIMINATED (-1)

typedef struct Link {
    int variable;
    int next; /* or -1 */
} Link;

typedef struct Vertex {
    int degree; /* or ELIMINATED */
    int first_link;
    int mixed; /* the exclusive or of its neighbours, which names a leaf's without a search */
} Vertex;

typedef struct FilledGraph {
    Host *host;
    const Matrix *matrix;
    Vertex *vertices; /* [n] */
    Link *links;      /* may lead to eliminated variables until their list is next read */
    int n_links;
    int link_capacity;
    uint64_t *fill; /* a hash set of the edges that the matrix does not have */
    int fill_bits;
    int n_fill;
} FilledGraph;

FilledGraph filled_graph_create(Host *host, const Matrix *matrix);
void filled_graph_free(FilledGraph *graph);

bool filled_graph_has_edge(const FilledGraph *graph, int a, int b);

/* Writes as many neighbours as the variable's degree. */
void filled_graph_neighbours(FilledGraph *graph, int variable, int *neighbours);

/* Removes a variable and joins its neighbours, which it writes out. Returns how many they are. */
int filled_graph_eliminate(FilledGraph *graph, int variable, int *neighbours);

#endif
