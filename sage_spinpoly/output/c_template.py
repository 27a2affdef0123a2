"""The C of an exported file. It does step by step what ``fortran_template.py`` does."""

from string import Template

STANDARD = "C99"
COMMENT = "//"
NO_ROOM = "b is NULL though A is not, or the count does not fit into an int."

USAGE = Template("""\
  int spinpoly_constraints(int N, int two_S, int d, const double *w, double *A, double *b);

  int n = spinpoly_constraints(N, two_S, d, w, NULL, NULL);      // only counts; stop if n < 0
  double *A = malloc(sizeof(double) * n * d), *b = malloc(sizeof(double) * n);
  spinpoly_constraints(N, two_S, d, w, A, b);

w has R = $r entries, and may be NULL for a count. A gets n rows of d entries, one after the
other. The constraints are A x <= b.""")

CODE = Template("""\
#include <limits.h>
#include <stddef.h>

int spinpoly_constraints(int N, int two_S, int d, const double *w, double *A, double *b);

enum { R = $r, REACH = $reach, WIDTH = 2 * REACH + 1 };
enum { NO_SECTOR = -1, FEW_STATES = -2, BAD_WEIGHTS = -3, NO_ROOM = -4 };

struct entry {
    int two_S;          // R - 1 stands for all higher spins too
    int near_K[WIDTH];  // drop(K - REACH), ..., drop(K + REACH)
    int near_J[WIDTH];  // drop(J - REACH), ..., drop(J + REACH)
    int cost[R];
};

static const struct entry table[] = {
$table
};

// Sums of these numbers can pass the range of an int.
struct sector {
    long long K, J, d;
};

static long long binomial(long long n, long long k)
{
    long long value = 1;
    for (long long i = 1; i <= k; i++)
        value = value * (n - k + i) / i;
    return value;
}

// If all orbitals are filled alike, there is one state. Otherwise there are at least d, so
// Weyl's formula for their number is needed only where it is small.
static int has_R_states(struct sector s)
{
    long long states;
    if (s.K == s.d || s.J - s.K == s.d || s.J == 0)
        states = 1;
    else if (s.d >= R)
        return 1;
    else
        states = (s.J - s.K + 1) * binomial(s.d + 1, s.K) * binomial(s.d + 1, s.J + 1) / (s.d + 1);
    return states >= R;
}

// Copy the weights with their sum made 1, or return 0 if they are bad. A NaN fails each test.
static int read_weights(const double *w, double *weights)
{
    double sum = 0;
    for (int j = 0; j < R; j++) {
        double next = j + 1 < R ? w[j + 1] : 0;
        if (!(w[j] >= next - 1e-12))
            return 0;
        sum += w[j];
    }
    if (!(sum >= 1 - 1e-6 && sum <= 1 + 1e-6))
        return 0;
    for (int j = 0; j < R; j++)
        weights[j] = w[j] / sum;
    return 1;
}

// Add drop * (x_1 + ... + x_i) to a left side, and drop * top(i) to its right side.
static void add_sum(struct sector s, long long i, int drop, double *row, double *bound)
{
    long long top = (i < s.K ? i : s.K) + (i < s.J ? i : s.J);
    for (long long k = 0; k < i; k++)
        row[k] += drop;
    *bound += (double)(drop * top);
}

// Return whether an entry has a term in this sector. Unless row is NULL, add its terms there.
static int add_terms(struct sector s, const struct entry *e, double *row, double *bound)
{
    int found = 0;
    for (int k = 0; k < WIDTH; k++) {
        const long long place[2] = {s.K - REACH + k, s.J - REACH + k};
        const int drop[2] = {e->near_K[k], e->near_J[k]};
        for (int side = 0; side < 2; side++) {
            if (drop[side] == 0 || place[side] <= 0 || place[side] >= s.d)
                continue;
            found = 1;
            if (row != NULL)
                add_sum(s, place[side], drop[side], row, bound);
        }
    }
    return found;
}

int spinpoly_constraints(int N, int two_S, int d, const double *w, double *A, double *b)
{
    if (d < 1 || two_S < 0 || N < two_S || (N - two_S) % 2 != 0)
        return NO_SECTOR;
    const struct sector s = {(N - two_S) / 2, (N - two_S) / 2 + two_S, d};
    if (s.J > s.d)
        return NO_SECTOR;
    if (!has_R_states(s))
        return FEW_STATES;
    double weights[R] = {0};
    if (w == NULL ? A != NULL : !read_weights(w, weights))
        return BAD_WEIGHTS;

    const int list = two_S < R - 1 ? two_S : R - 1;
    long long count = two_S > 1 ? two_S + 1LL : 2;  // Pauli's constraints
    for (const struct entry *e = table; e->two_S >= 0; e++)
        if (e->two_S == list && add_terms(s, e, NULL, NULL))
            count++;
    if (count > INT_MAX || (A != NULL && b == NULL))
        return NO_ROOM;
    if (A == NULL)
        return (int)count;

    for (long long k = 0; k < count * d; k++)
        A[k] = 0;
    for (long long k = 0; k < count; k++)
        b[k] = 0;
    A[0] = 1;  // x_1 <= 2
    b[0] = 2;
    long long n = 1;
    for (long long i = s.K + 1; i < s.J; i++, n++)
        add_sum(s, i, 1, &A[n * d], &b[n]);
    A[n * d + d - 1] = -1;  // -x_d <= 0
    n++;
    for (const struct entry *e = table; e->two_S >= 0; e++) {
        if (e->two_S != list || !add_terms(s, e, NULL, NULL))
            continue;
        add_terms(s, e, &A[n * d], &b[n]);
        double cost = 0;
        for (int j = 0; j < R; j++)
            cost += e->cost[j] * weights[j];
        b[n] -= cost;
        n++;
    }
    return (int)count;
}
""")
