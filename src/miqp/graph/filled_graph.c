#include "miqp/graph/filled_graph.h"

#include "core/numbers.h"

#define FIRST_FILL_BITS 4

FilledGraph filled_graph_create(Host *host, const Matrix *matrix)
{
    int n_links = matrix->start[matrix->n];
    FilledGraph graph = {
        .host = host,
        .matrix = matrix,
        .vertices = HOST_NEW(host, Vertex, matrix->n),
        .links = HOST_NEW(host, Link, n_links),
        .n_links = n_links,
        .link_capacity = n_links,
        .fill = HOST_NEW_ZEROED(host, uint64_t, 1 << FIRST_FILL_BITS),
        .fill_bits = FIRST_FILL_BITS,
    };

    for (int i = 0; i < matrix->n; i++) {
        int degree = matrix_degree(matrix, i);
        int end = matrix->start[i + 1];

        graph.vertices[i] = (Vertex){degree, degree ? matrix->start[i] : -1, 0};
        for (int k = matrix->start[i]; k < end; k++) {
            graph.links[k] = (Link){matrix->neighbour[k], k + 1 < end ? k + 1 : -1};
            graph.vertices[i].mixed ^= matrix->neighbour[k];
        }
        host_work(host, 1 + degree);
    }
    return graph;
}

void filled_graph_free(FilledGraph *graph)
{
    host_free(graph->host, graph->vertices);
    host_free(graph->host, graph->links);
    host_free(graph->host, graph->fill);
}

/* Never 0, which marks an empty slot. */
static uint64_t edge_key(int a, int b)
{
    return (uint64_t)lesser_int(a, b) << 32 | (uint64_t)greater_int(a, b);
}

static uint64_t *fill_slot(const FilledGraph *graph, uint64_t key)
{
    uint64_t last = ((uint64_t)1 << graph->fill_bits) - 1;
    uint64_t mixed = key * 0x9e3779b97f4a7c15U;
    uint64_t at = ((mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9U) >> (64 - graph->fill_bits);

    while (graph->fill[at] && graph->fill[at] != key)
        at = (at + 1) & last;
    return &graph->fill[at];
}

static void grow_fill(FilledGraph *graph)
{
    uint64_t *old = graph->fill;
    int old_size = 1 << graph->fill_bits++;

    graph->fill = HOST_NEW_ZEROED(graph->host, uint64_t, 2 * (size_t)old_size);
    for (int k = 0; k < old_size; k++) {
        if (old[k])
            *fill_slot(graph, old[k]) = old[k];
        host_step(graph->host, k);
    }
    host_free(graph->host, old);
}

bool filled_graph_has_edge(const FilledGraph *graph, int a, int b)
{
    const int *row = graph->matrix->neighbour + graph->matrix->start[a];
    int count = matrix_degree(graph->matrix, a);

    for (; count > 1; count -= count / 2)
        row += row[count / 2] <= b ? count / 2 : 0;
    return (count == 1 && *row == b) || *fill_slot(graph, edge_key(a, b));
}

static void add_link(FilledGraph *graph, int from, int to)
{
    Vertex *vertex = &graph->vertices[from];

    HOST_RESERVE(graph->host, graph->links, graph->link_capacity, graph->n_links + 1);
    graph->links[graph->n_links] = (Link){to, vertex->first_link};
    *vertex = (Vertex){vertex->degree + 1, graph->n_links++, vertex->mixed ^ to};
}

static void add_edge(FilledGraph *graph, int a, int b)
{
    if (++graph->n_fill > 1 << (graph->fill_bits - 1))
        grow_fill(graph);
    *fill_slot(graph, edge_key(a, b)) = edge_key(a, b);
    add_link(graph, a, b);
    add_link(graph, b, a);
}

void filled_graph_neighbours(FilledGraph *graph, int variable, int *neighbours)
{
    int *lead = &graph->vertices[variable].first_link;

    if (graph->vertices[variable].degree == 1) {
        neighbours[0] = graph->vertices[variable].mixed;
        return;
    }
    for (int count = 0; count < graph->vertices[variable].degree;) {
        Link *link = &graph->links[*lead];

        if (graph->vertices[link->variable].degree == ELIMINATED) {
            *lead = link->next;
        } else {
            neighbours[count++] = link->variable;
            lead = &link->next;
        }
        host_work(graph->host, 1);
    }
}

int filled_graph_eliminate(FilledGraph *graph, int variable, int *neighbours)
{
    int count = graph->vertices[variable].degree;

    filled_graph_neighbours(graph, variable, neighbours);
    graph->vertices[variable].degree = ELIMINATED;
    for (int i = 0; i < count; i++) {
        graph->vertices[neighbours[i]].degree--;
        graph->vertices[neighbours[i]].mixed ^= variable;
        for (int j = 0; j < i; j++)
            if (!filled_graph_has_edge(graph, neighbours[i], neighbours[j]))
                add_edge(graph, neighbours[i], neighbours[j]);
    }
    host_work(graph->host, 1 + count * count);
    return count;
}
