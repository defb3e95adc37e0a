#include "core/fourier.h"

#include <math.h>
#include <string.h>

#include "core/numbers.h"

typedef struct Signal {
    int size; /* a power of two */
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

/* Leaves the frequencies in bit-reversed order, which is how transform_back() wants them. */
static void transform(Host *host, const Signal *signal)
{
    double *restrict real = signal->real;
    double *restrict imaginary = signal->imaginary;

    for (int half = signal->size / 2; half > 0; half /= 2) {
        for (int start = 0; start < signal->size; start += 2 * half)
            for (int k = 0, i = start, j = start + half; k < half; k++, i++, j++) {
                double x = real[i] - real[j];
                double y = imaginary[i] - imaginary[j];

                real[i] += real[j];
                imaginary[i] += imaginary[j];
                real[j] = x * signal->cosines[half + k] + y * signal->sines[half + k];
                imaginary[j] = y * signal->cosines[half + k] - x * signal->sines[half + k];
            }
        host_work(host, signal->size);
    }
}

static void transform_back(Host *host, const Signal *signal)
{
    double *restrict real = signal->real;
    double *restrict imaginary = signal->imaginary;

    for (int half = 1; half < signal->size; half *= 2) {
        for (int start = 0; start < signal->size; start += 2 * half)
            for (int k = 0, i = start, j = start + half; k < half; k++, i++, j++) {
                double x =
                    real[j] * signal->cosines[half + k] - imaginary[j] * signal->sines[half + k];
                double y =
                    imaginary[j] * signal->cosines[half + k] + real[j] * signal->sines[half + k];

                real[j] = real[i] - x;
                imaginary[j] = imaginary[i] - y;
                real[i] += x;
                imaginary[i] += y;
            }
        host_work(host, signal->size);
    }
}

/* The two series' powers at a frequency, from it and its negative. */
static void split_powers(const Signal *signal, int i, int j)
{
    double *real = signal->real;
    double *imaginary = signal->imaginary;
    double first = square(real[i] + real[j]) + square(imaginary[i] - imaginary[j]);
    double second = square(real[i] - real[j]) + square(imaginary[i] + imaginary[j]);

    real[i] = real[j] = first / 4 / signal->size;
    imaginary[i] = imaginary[j] = second / 4 / signal->size;
}

void autocorrelate_both(Host *host, double *a, double *b, int n, int n_lags)
{
    int size = 2;

    while (size < n + n_lags)
        size *= 2;

    /* A gap between the arrays keeps them out of each other's cache sets. */
    size_t stride = size + 8;
    double *memory = HOST_NEW_ZEROED(host, double, 4 * stride);
    Signal signal = {size, memory, memory + stride, memory + 2 * stride, memory + 3 * stride};

    memcpy(signal.real, a, n * sizeof(double));
    memcpy(signal.imaginary, b, n * sizeof(double));
    fill_turns(&signal);
    transform(host, &signal);
    /* In bit-reversed order, negatives mirror each other within each power of two. */
    split_powers(&signal, 0, 0);
    for (int start = 1; start < size; start *= 2)
        for (int i = start, j = 2 * start - 1; i <= j; i++, j--)
            split_powers(&signal, i, j);
    transform_back(host, &signal);
    memcpy(a, signal.real, n_lags * sizeof(double));
    memcpy(b, signal.imaginary, n_lags * sizeof(double));
    host_free(host, memory);
}
