/* Rows of the dynamic program on the exact envelope, each in time linear in its pieces. */
#include "esoc/search.h"

#include <float.h>

#define MAX_PIECES 5000
/* Well below SHORTLIST_LENGTH, so that the search does not change its way at every row. */
#define FEW_PIECES 6
/* Cuts only save time, so they keep well clear of rounding error. */
#define CUT_MARGIN 1e-7
/* In squared noise units. Only levels some 1e10 noise units from the centre get there. */
#define MOST_BLUR 1e-10

/* Until a child is known to survive, its tag holds the parent's event and this row's kind. */
#define KIND_BITS 2

/*
 * One kind of row maps a parent's level u to its child's,
 * mean + (u - mean) (stretch + per_curvature * the parent's curvature) + pull (y - mean).
 */
typedef struct LevelMap {
    double stretch;
    double per_curvature;
    double pull;
    double kernel_curvature;
} LevelMap;

static LevelMap level_map(const Row *row, RowKind kind)
{
    double s = row->variance;
    double link = row->link_variance;
    double gamma = row->gamma;

    if (kind == ROW_KEPT)
        return (LevelMap){gamma, link / gamma, row->beta, 1 / s + 1 / link};

    double softness = link * (1 + row->mu2) + square(row->beta) * s;

    return (LevelMap){
        .stretch = gamma * (1 + row->mu2) / (gamma + row->mu2),
        .per_curvature = softness / (gamma * (gamma + row->mu2)),
        .pull = row->mu2 * row->beta / (gamma + row->mu2),
        .kernel_curvature = (square(gamma) + row->mu2 * (1 + link / s)) / softness,
    };
}

static inline Past past_of(const Parabola *piece)
{
    return (Past){1 / piece->curvature, piece->anchor, piece->value};
}

static inline Parabola piece_of(Past past, double left, double right, int32_t event, RowKind kind)
{
    int32_t tag = event << KIND_BITS | (int32_t)kind;

    return (Parabola){1 / past.variance, 0, past.cost, past.mean, left, right, tag};
}

static inline void extend(Search *search, const Row *row, RowKind kind, Envelope *children)
{
    const Parabola *parents = search->envelope.pieces;
    int count = search->envelope.count;
    LevelMap map = level_map(row, kind);
    double blur = 0;

    envelope_reserve(search->host, children, count);
    for (int i = 0; i < count; i++) {
        const Parabola *parent = &parents[i];
        double mean = parent->anchor;
        double gain = map.stretch + map.per_curvature * parent->curvature;
        double centre = kind == ROW_MISSING ? mean : mean + map.pull * (row->y - mean);
        /* With beta near 1 the map shrinks intervals to less than rounding can tell apart. */
        double margin = 4 * DBL_EPSILON * fabs(centre);
        double left = centre + gain * (parent->left - mean) - margin;
        double right = centre + gain * (parent->right - mean) + margin;

        /* Rounding must not open a hole, which every later row would widen. */
        if (i > 0 && parents[i - 1].right == parent->left)
            left = lesser(left, children->pieces[i - 1].right);
        blur = greater(blur, square(margin) * parent->curvature);
        children->pieces[i] =
            piece_of(past_after(row, past_of(parent), kind, 0), left, right, parent->tag, kind);
    }
    children->count = count;
    /* Where a margin can span a whole piece, images cross twice and one pass would lose it. */
    if (blur > MOST_BLUR)
        envelope_of_any(search->host, children, search->tolerance, &search->scratch);
    else
        envelope_of_images(children, map.kernel_curvature);
}

static void merge_one(Search *search, Parabola piece)
{
    Envelope single = {&piece, 1, 1};

    envelope_min(search->host, &search->envelope, &single, search->tolerance, &search->kept);
    envelope_swap(&search->envelope, &search->kept);
}

/* Cuts each piece down to where an optimum can pass, and records the choices of the survivors. */
static void settle(Search *search, int t)
{
    Parabola *pieces = search->envelope.pieces;
    double steepest = search->steepest[t];
    double least = INFINITY;
    double least_kept = INFINITY;
    int count = 0;

    for (int i = 0; i < search->envelope.count; i++)
        least = lesser(least, pieces[i].value);
    for (int i = 0; i < search->envelope.count; i++) {
        Parabola piece = pieces[i];
        double mean = piece.anchor;
        /* The level settles between the past's mean and the future's, which is within the range. */
        double share = steepest / (steepest + piece.curvature);
        double below = share * (mean - search->low);
        double above = share * (search->high - mean);
        double margin = CUT_MARGIN * (fabs(mean) + 1);

        piece.value -= least;
        if (piece.value > search->cap)
            continue;
        if (search->cap < INFINITY) {
            double reach = sqrt(squared_reach(search, past_of(&piece), steepest));

            below = lesser(below, reach);
            above = lesser(above, reach);
        }
        piece.left = greater(piece.left, mean - below - margin);
        piece.right = lesser(piece.right, mean + above + margin);
        if (!(piece.left < piece.right) && (piece.value > 0 || least_kept == 0))
            continue;

        RowKind kind = piece.tag & ((1 << KIND_BITS) - 1);

        piece.tag >>= KIND_BITS;
        if (kind == ROW_OUTLIER || kind == ROW_SHIFT)
            piece.tag = history_add(&search->history, piece.tag, t, kind);
        if (piece.value < least_kept) {
            least_kept = piece.value;
            search->best = (Candidate){past_of(&piece), piece.tag};
        }
        if (piece.left < piece.right)
            pieces[count++] = piece;
    }
    search->envelope.count = count;
}

/* The best candidate need not be on the envelope any more, so it is listed after the pieces. */
static void make_room(Search *search, int needed)
{
    Envelope *envelope = &search->envelope;

    if (history_has_room(&search->history, needed))
        return;
    envelope_reserve(search->host, envelope, envelope->count + 1);
    envelope->pieces[envelope->count].tag = search->best.event;
    history_make_room(search->host, &search->history, &envelope->pieces[0].tag, sizeof(Parabola),
                      envelope->count + 1, needed);
    search->best.event = envelope->pieces[envelope->count].tag;
}

static void take_row(Search *search, const Row *row, int t)
{
    /* A merge at most quadruples the pieces of two branches, and the shift's does so again. */
    make_room(search, 32 * search->envelope.count + 4);
    if (isnan(row->y)) {
        extend(search, row, ROW_MISSING, &search->flagged);
        envelope_swap(&search->envelope, &search->flagged);
    } else {
        extend(search, row, ROW_KEPT, &search->kept);
        extend(search, row, ROW_OUTLIER, &search->flagged);
        envelope_min(search->host, &search->kept, &search->flagged, search->tolerance,
                     &search->envelope);
        if (search->shift_penalty < INFINITY)
            merge_one(search,
                      piece_of(past_after_shift(row, search->best.past, search->shift_penalty),
                               search->low, search->high, search->best.event, ROW_SHIFT));
    }
    settle(search, t);
}

static void envelope_from_shortlist(Search *search)
{
    search->envelope.count = 0;
    for (int i = 0; i < search->n_shortlisted; i++) {
        Parabola piece = piece_of(search->shortlist[i].past, search->low, search->high, 0, 0);

        piece.tag = search->shortlist[i].event;
        merge_one(search, piece);
    }
    search->n_shortlisted = 0;
}

static void shortlist_from_envelope(Search *search)
{
    search->shortlist[0] = search->best;
    for (int i = 0; i < search->envelope.count; i++) {
        const Parabola *piece = &search->envelope.pieces[i];

        search->shortlist[i + 1] = (Candidate){past_of(piece), piece->tag};
    }
    search->n_shortlisted = search->envelope.count + 1;
}

int search_by_envelope(Search *search, int t)
{
    const EsocModel *model = search->model;
    double slack = model_slack(model);

    envelope_from_shortlist(search);
    while (t < model->n) {
        Row row = model_row(model, slack, t);

        if (search->envelope.count > MAX_PIECES)
            host_fail(search->host, STATUS_LIMIT_EXCEEDED, "series has too many candidate fits",
                      "Allow level shifts, with \"mu2\" 0 and a moderate \"shift_penalty\".",
                      "Row %d needs more than %d; the series has steps that are far larger than "
                      "its noise.",
                      t + 1, MAX_PIECES);
        host_work(search->host, search->envelope.count);
        search->total_pieces += search->envelope.count;
        if (search->forecasts)
            search->forecasts[t] = search->best.past.mean;
        take_row(search, &row, t++);
        if (search->envelope.count == 0 && search->shift_penalty == INFINITY)
            host_fail(search->host, STATUS_OUT_OF_RANGE, "series is beyond double precision",
                      "Raise \"lambda\", or set \"mu2\" to 0.",
                      "Rounding left no candidate fit at row %d.", t);
        if (search->cap < INFINITY && search->envelope.count <= FEW_PIECES) {
            shortlist_from_envelope(search);
            break;
        }
    }
    return t;
}
