#include "core/fourier.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"

typedef struct Signal {
    int size; /* a power of two, from 4 */
    double *real;
    double *imaginary;
    /* At [half + k], the k-th of `half` steps around half a circle. */
    double *cosines;
    double *sines;
} Signal;

static void fill_turns(Signal *signal)
{
    signal->cosines[1] = 1;
    signal->sines[1] = 0;
    for (int half = 2; half < signal->size; half *= 2) {
        double cosine = cos(M_PI / half);
        double sine = sin(M_PI / half);

        for (int k = half / 2; k < half; k++) {
            signal->cosines[2 * k] = signal->cosines[k];
            signal->sines[2 * k] = signal->sines[k];
            signal->cosines[2 * k + 1] = signal->cosines[k] * cosine - signal->sines[k] * sine;
            signal->sines[2 * k + 1] = signal->sines[k] * cosine + signal->cosines[k] * sine;
        }
    }
}

/* The pointers are parameters so that the compiler knows them apart, and uses vectors. */
static void split_halves(double *restrict real, double *restrict imaginary, double *restrict real_2,
                         double *restrict imaginary_2, const double *cosines, const double *sines,
                         int half)
{
    for (int k = 0; k < half; k++) {
        double x = real[k] - real_2[k];
        double y = imaginary[k] - imaginary_2[k];

        real[k] += real_2[k];
        imaginary[k] += imaginary_2[k];
        real_2[k] = x * cosines[k] + y * sines[k];
        imaginary_2[k] = y * cosines[k] - x * sines[k];
    }
}

static void join_halves(double *restrict real, double *restrict imaginary, double *restrict real_2,
                        double *restrict imaginary_2, const double *cosines, const double *sines,
                        int half)
{
    for (int k = 0; k < half; k++) {
        double x = real_2[k] * cosines[k] - imaginary_2[k] * sines[k];
        double y = imaginary_2[k] * cosines[k] + real_2[k] * sines[k];

        real_2[k] = real[k] - x;
        imaginary_2[k] = imaginary[k] - y;
        real[k] += x;
        imaginary[k] += y;
    }
}

static inline void sum_and_difference(double *a, double *b)
{
    double difference = *a - *b;

    *a += *b;
    *b = difference;
}

/* The last two splits turn by right angles, which takes no product. */
static void split_four(double *restrict real, double *restrict imaginary)
{
    double x = real[1] - real[3];
    double y = imaginary[1] - imaginary[3];

    sum_and_difference(real, real + 2);
    sum_and_difference(imaginary, imaginary + 2);
    real[1] += real[3];
    imaginary[1] += imaginary[3];
    real[3] = y;
    imaginary[3] = -x;
    for (int k = 0; k < 4; k += 2) {
        sum_and_difference(real + k, real + k + 1);
        sum_and_difference(imaginary + k, imaginary + k + 1);
    }
}

static void join_four(double *restrict real, double *restrict imaginary)
{
    for (int k = 0; k < 4; k += 2) {
        sum_and_difference(real + k, real + k + 1);
        sum_and_difference(imaginary + k, imaginary + k + 1);
    }

    double x = -imaginary[3];

    imaginary[3] = real[3];
    real[3] = x;
    for (int k = 0; k < 2; k++) {
        sum_and_difference(real + k, real + k + 2);
        sum_and_difference(imaginary + k, imaginary + k + 2);
    }
}

/* Leaves the frequencies in bit-reversed order, which is how transform_back() wants them. */
static void transform(Host *host, Signal signal)
{
    for (int half = signal.size / 2; half >= 4; half /= 2) {
        for (int i = 0; i < signal.size; i += 2 * half)
            split_halves(signal.real + i, signal.imaginary + i, signal.real + i + half,
                         signal.imaginary + i + half, signal.cosines + half, signal.sines + half,
                         half);
        host_work(host, signal.size);
    }
    for (int i = 0; i < signal.size; i += 4)
        split_four(signal.real + i, signal.imaginary + i);
}

static void transform_back(Host *host, Signal signal)
{
    for (int i = 0; i < signal.size; i += 4)
        join_four(signal.real + i, signal.imaginary + i);
    for (int half = 4; half < signal.size; half *= 2) {
        for (int i = 0; i < signal.size; i += 2 * half)
            join_halves(signal.real + i, signal.imaginary + i, signal.real + i + half,
                        signal.imaginary + i + half, signal.cosines + half, signal.sines + half,
                        half);
        host_work(host, signal.size);
    }
}

/* The two series' powers at a frequency, from it and its negative. */
static void split_powers(const Signal *signal, int i, int j)
{
    double *real = signal->real;
    double *imaginary = signal->imaginary;
    double first = square(real[i] + real[j]) + square(imaginary[i] - imaginary[j]);
    double second = square(real[i] - real[j]) + square(imaginary[i] + imaginary[j]);

    real[i] = real[j] = first * (0.25 / signal->size);
    imaginary[i] = imaginary[j] = second * (0.25 / signal->size);
}

void autocorrelate_both(Host *host, double *a, double *b, int n, int n_lags)
{
    int size = 4;

    while (size < n + n_lags)
        size *= 2;

    /* A gap between the arrays keeps them out of each other's cache sets. */
    size_t stride = size + 8;
    double *memory = HOST_NEW_ZEROED(host, double, 4 * stride);
    Signal signal = {size, memory, memory + stride, memory + 2 * stride, memory + 3 * stride};

    memcpy(signal.real, a, n * sizeof(double));
    memcpy(signal.imaginary, b, n * sizeof(double));
    fill_turns(&signal);
    transform(host, signal);
    /* In bit-reversed order, negatives mirror each other within each power of two. */
    split_powers(&signal, 0, 0);
    for (int start = 1; start < size; start *= 2)
        for (int i = start, j = 2 * start - 1; i <= j; i++, j--)
            split_powers(&signal, i, j);
    transform_back(host, signal);
    memcpy(a, signal.real, n_lags * sizeof(double));
    memcpy(b, signal.imaginary, n_lags * sizeof(double));
    host_free(host, memory);
}
