/*
 * The piece's ellipse under the floor is mapped to the unit disc. A polygon around that is clipped
 * where another piece is surely lower, and halved until it is empty or holds a point where the
 * piece wins.
 */
#include "miqp/floors/cells.h"

#include <math.h>

#include "core/numbers.h"
#include "miqp/tolerances.h"

#define PIECE_SIZE 6
#define MOST_SPLITS 40
#define MOST_CORNERS 24
/* A polygon that clipping has shrunk to this share is clipped again before it is halved. */
#define GOOD_SHRINKAGE 0.6

typedef struct Point {
    double x;
    double y;
} Point;

/* The piece less another: constant + slope'p + xx x^2 + 2 xy x y + yy y^2. It wins below 0. */
struct Excess {
    double constant;
    Point slope;
    double xx;
    double xy;
    double yy;
};

typedef struct Polygon {
    int count;
    Point corners[MOST_CORNERS];
} Polygon;

typedef struct Box {
    Point centre;
    Point half;
} Box;

static inline double dot(Point a, Point b)
{
    return a.x * b.x + a.y * b.y;
}

static inline Point bend(const Excess *excess, Point p)
{
    return (Point){excess->xx * p.x + excess->xy * p.y, excess->xy * p.x + excess->yy * p.y};
}

static inline double excess_at(const Excess *excess, Point p)
{
    return excess->constant + dot(excess->slope, p) + dot(bend(excess, p), p);
}

static inline Point gradient_at(const Excess *excess, Point p)
{
    Point bent = bend(excess, p);

    return (Point){excess->slope.x + 2 * bent.x, excess->slope.y + 2 * bent.y};
}

/* Keeps the part where normal'p + offset < 0, or more if corners run out. False if none is left. */
static bool clip(Polygon *polygon, Point normal, double offset)
{
    double sides[MOST_CORNERS];
    Point corners[2 * MOST_CORNERS];
    int n_inside = 0;
    int count = 0;

    for (int k = 0; k < polygon->count; k++) {
        sides[k] = dot(normal, polygon->corners[k]) + offset;
        n_inside += !(sides[k] >= 0);
    }
    if (n_inside == 0 || n_inside == polygon->count)
        return n_inside > 0;
    for (int k = 0, before = polygon->count - 1; k < polygon->count; before = k++) {
        Point from = polygon->corners[before];
        Point to = polygon->corners[k];

        if ((sides[k] < 0) != (sides[before] < 0)) {
            double share = sides[before] / (sides[before] - sides[k]);

            corners[count++] =
                (Point){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)};
        }
        if (sides[k] < 0)
            corners[count++] = to;
    }
    if (count > MOST_CORNERS)
        return true;
    for (polygon->count = 0; polygon->count < count; polygon->count++)
        polygon->corners[polygon->count] = corners[polygon->count];
    return true;
}

static Box box_around(const Polygon *polygon)
{
    Point low = {INFINITY, INFINITY};
    Point high = {-INFINITY, -INFINITY};

    for (int k = 0; k < polygon->count; k++) {
        Point p = polygon->corners[k];

        low = (Point){lesser(low.x, p.x), lesser(low.y, p.y)};
        high = (Point){greater(high.x, p.x), greater(high.y, p.y)};
    }
    return (Box){{(low.x + high.x) / 2, (low.y + high.y) / 2},
                 {(high.x - low.x) / 2, (high.y - low.y) / 2}};
}

/*
 * Clips by a plane under each excess, and copies the others that still matter to just after their
 * list. Returns their number, or -1 if the polygon is empty.
 */
static int clip_by_others(const Cells *cells, Polygon *polygon, Box box, int *others, int count)
{
    int n_left = 0;

    for (int k = 0; k < count; k++) {
        const Excess *excess = &cells->excesses[others[k]];
        double value = excess_at(excess, box.centre);
        Point gradient = gradient_at(excess, box.centre);
        double tilt = fabs(gradient.x) * box.half.x + fabs(gradient.y) * box.half.y;
        double along_x = excess->xx * square(box.half.x);
        double along_y = excess->yy * square(box.half.y);
        double twist = 2 * fabs(excess->xy) * box.half.x * box.half.y;

        host_work(cells->host, 2);
        if (value + tilt + twist + greater(along_x, 0) + greater(along_y, 0) < 0)
            continue;
        others[count + n_left++] = others[k];
        if (along_x < 0 || along_y < 0 || 4 * along_x * along_y < square(twist))
            value += lesser(along_x, 0) + lesser(along_y, 0) - twist;
        if (value + tilt < 0)
            continue;
        host_work(cells->host, 4);
        if (!clip(polygon, gradient, value - dot(gradient, box.centre)))
            return -1;
    }
    return n_left;
}

/* Moves another piece that wins at the polygon's middle to the front, where it will clip first. */
static bool loses_in_middle(const Cells *cells, const Polygon *polygon, int *others, int count)
{
    Point middle = {0, 0};

    for (int k = 0; k < polygon->count; k++)
        middle = (Point){middle.x + polygon->corners[k].x, middle.y + polygon->corners[k].y};
    middle = (Point){middle.x / polygon->count, middle.y / polygon->count};
    for (int k = 0; k < count; k++) {
        int other = others[k];

        if (excess_at(&cells->excesses[other], middle) >= 0) {
            others[k] = others[0];
            others[0] = other;
            return true;
        }
    }
    return false;
}

/* The others are the `count` from `start` on. MOST_SPLITS bounds the recursion. */
static bool may_win_in(Cells *cells, Polygon *polygon, size_t start, int count)
{
    if (cells->splits_left-- <= 0)
        return true;
    HOST_RESERVE(cells->host, cells->others, cells->others_capacity, start + 2 * (size_t)count);
    host_work(cells->host, 10);

    Box before = box_around(polygon);
    int n_left = clip_by_others(cells, polygon, before, cells->others + start, count);

    start += count;
    if (n_left < 0)
        return false;
    if (!loses_in_middle(cells, polygon, cells->others + start, n_left))
        return true;

    Box box = box_around(polygon);

    if (box.half.x + box.half.y < GOOD_SHRINKAGE * (before.half.x + before.half.y))
        return may_win_in(cells, polygon, start, n_left);

    /* The half that faces the piece's own least point is the likelier one. */
    Point outwards = box.half.x > box.half.y ? (Point){copysign(1, box.centre.x), 0}
                                             : (Point){0, copysign(1, box.centre.y)};
    double distance = dot(outwards, box.centre);
    Polygon outer = *polygon;

    return (clip(polygon, outwards, -distance) && may_win_in(cells, polygon, start, n_left)) ||
           (clip(&outer, (Point){-outwards.x, -outwards.y}, distance) &&
            may_win_in(cells, &outer, start, n_left));
}

static inline Excess difference(const double *f, const double *g)
{
    return (Excess){(f[0] - g[0]) / 2,
                    {f[1] - g[1], f[3] - g[3]},
                    (f[2] - g[2]) / 2,
                    (f[4] - g[4]) / 2,
                    (f[5] - g[5]) / 2};
}

bool may_be_lowest(Cells *cells, const double *pieces, int count, int own, const double *shape,
                   double level)
{
    const double *piece = pieces + (size_t)own * PIECE_SIZE;
    Excess bowl = difference(piece, shape);
    double shear = bowl.xy / bowl.xx;
    double pivot = bowl.yy - shear * bowl.xy;
    Point centre = {0, (shear * bowl.slope.x - bowl.slope.y) / (2 * pivot)};

    centre.x = -bowl.slope.x / (2 * bowl.xx) - shear * centre.y;

    double depth = level - bowl.constant - dot(bowl.slope, centre) / 2;

    if (!(bowl.xx > 0 && pivot > LEAST_ROUNDNESS * fabs(bowl.yy) && depth > 0))
        return true;

    /* The images of the disc's axes. */
    Point first = {sqrt(depth / bowl.xx), 0};
    Point second = {-shear * sqrt(depth / pivot), sqrt(depth / pivot)};
    /* A later piece's key may not hold where this one is as low, so it must not win a tie. */
    double clear_lead = TIE_IN_TERMS * (fabs(piece[0]) + dot(centre, centre) + dot(first, first) +
                                        dot(second, second));

    HOST_RESERVE(cells->host, cells->excesses, cells->excesses_capacity, count);
    HOST_RESERVE(cells->host, cells->others, cells->others_capacity, 2 * (size_t)count);
    for (int k = 0; k < count; k++) {
        Excess excess = difference(piece, pieces + (size_t)k * PIECE_SIZE);
        Point gradient = gradient_at(&excess, centre);

        cells->excesses[k] =
            (Excess){excess_at(&excess, centre) + (k < own ? cells->tie : -clear_lead),
                     {dot(gradient, first), dot(gradient, second)},
                     dot(bend(&excess, first), first),
                     dot(bend(&excess, first), second),
                     dot(bend(&excess, second), second)};
        cells->others[k] = k;
        host_work(cells->host, 1);
    }
    /* The floor takes the piece's own place among the others. */
    cells->excesses[own] = (Excess){.constant = -depth, .xx = depth, .yy = depth};
    cells->splits_left = MOST_SPLITS;

    const double t = 0.4143; /* just above the tangent of 22.5 degrees */
    Polygon octagon = {8, {{1, t}, {t, 1}, {-t, 1}, {-1, t}, {-1, -t}, {-t, -1}, {t, -1}, {1, -t}}};

    return may_win_in(cells, &octagon, 0, count);
}
