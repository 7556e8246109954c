// Trees from condensed distances that NumPy computed, for any metric.
#include <algorithm>
#include <cmath>

#include "draws.hpp"
#include "linkage.hpp"

namespace {

// Both routes start from the same bits, so only the rounding of the updates differs: a few units in the last place.
constexpr Margin OF_THE_UPDATES = {0, 64 * std::numeric_limits<double>::epsilon(), false};

bool is_finite(const double *distances, Index n_pairs) {
    Index n_finite = 0;
    for (Index pair = 0; pair < n_pairs; ++pair) {
        n_finite += distances[pair] < INFINITE<double> ? 1 : 0;
    }
    return n_finite == n_pairs;
}

void fill(Square<double> square, const double *distances, bool on_squares) {
    for (Index row = 0; row < square.n_objects; ++row) {
        double *later = square[row] + row + 1;
        const Index n_later = square.n_objects - row - 1;
        for (Index i = 0; i < n_later; ++i) {
            later[i] = on_squares ? distances[i] * distances[i] : distances[i];
        }
        distances += n_later;
    }
    square.mirror();
}

// Tied data nearly always shows it at once. Where it does not, Python looks at all the distances.
bool shows_a_tie(const double *distances, Index n_pairs) {
    constexpr Index GLANCE = 256;
    double first[GLANCE];
    for (Index count = 32; count <= GLANCE; count *= 8) {
        double *end = std::copy_n(distances, lesser(count, n_pairs), first);
        std::sort(first, end);
        if (std::adjacent_find(first, end) != end) {
            return true;
        }
    }
    return false;
}

} // namespace

// Raises the distances to the floor, and by their jitters if there is a stream. An undefined replicate is left alone.
ENTRY_POINT Index prepare_distances(double *distances, Index n_replicates, Index n_pairs, double floor,
                                    const std::uint64_t *ties, std::uint8_t *is_defined) {
    const Index width = lesser(n_pairs, MOST_JITTERS);
    const Array<std::int32_t> jitters(2 * width);
    if (jitters.failed()) {
        return OUT_OF_MEMORY;
    }
    const std::uint64_t no_stream[4] = {};
    Stream stream(ties != nullptr ? ties : no_stream);
    for (Index replicate = 0; replicate < n_replicates; ++replicate, distances += n_pairs) {
        if (ties != nullptr) { // each replicate owns its stretch of the stream, even if it is void
            draw_jitters(stream, width, jitters);
        }
        is_defined[replicate] = is_finite(distances, n_pairs) ? 1 : 0;
        if (is_defined[replicate] == 0) {
            continue;
        }
        for (Index pair = 0; pair < n_pairs; ++pair) {
            distances[pair] = greater(distances[pair], floor);
        }
        if (ties != nullptr) {
            break_ties(distances, n_pairs, jitters, width);
        }
    }
    return 0;
}

// ``is_sure`` says for each tree whether it is the one that the other route builds.
ENTRY_POINT Index link_distances(const double *distances, Index n_replicates, Index n_objects, Index method,
                                 Index on_squares, Index first_tie, Index order_matters, double *cells, Index stride,
                                 double *trees, std::uint8_t *is_sure) {
    Linker<double> linker(n_objects);
    if (linker.failed()) {
        return OUT_OF_MEMORY;
    }
    const Square<double> square = {cells, n_objects, stride};
    const Rules rules = {static_cast<Method>(method), first_tie != 0, order_matters != 0};
    const Index n_pairs = n_objects * (n_objects - 1) / 2;
    for (Index replicate = 0; replicate < n_replicates; ++replicate, distances += n_pairs) {
        double *tree = trees + replicate * (n_objects - 1) * 4;
        fill(square, distances, on_squares != 0);
        bool sure = linker.link(square, rules, OF_THE_UPDATES, tree);
        // With ties, the other route follows the rule of the first pair too, and in the same arithmetic.
        sure = sure || (rules.first_tie && shows_a_tie(distances, n_pairs));
        for (Index step = 0; sure && step < n_objects - 1; ++step) {
            double &height = tree[4 * step + 2];
            sure = height < INFINITE<double>;
            height = on_squares != 0 ? std::sqrt(greater(height, 0.0)) : height;
        }
        is_sure[replicate] = sure ? 1 : 0;
    }
    return 0;
}
