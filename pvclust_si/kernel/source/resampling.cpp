// Whole replicates: draws → products → distances → tree.
//
// A replicate is tried in single precision. If its tree is not sure, it is done again in double precision. If even that
// is not sure, it has a tie or an undefined distance, and goes back to Python.
#include "distances.hpp"
#include "draws.hpp"
#include "linkage.hpp"

// ``kernel/resampling.py`` has the same fields, and says what they hold.
struct Data {
    Index n_objects;
    Index n_features;
    Index width;
    Index metric;
    const float *values_single;
    const double *values_double;
    const float *present_single;
    const double *present_double;
    const std::int32_t *gap_starts;
    const std::int32_t *gap_features;
    const std::int32_t *blocks;
    Index n_units;
    Index method;
    Index half_powers;
    double floor;
};

namespace {

// The other route raises each distance by up to 2⁻³² of itself to break ties, and may then square it.
constexpr double OF_THE_JITTER = 0x1p-30;
constexpr Index TRIES_TO_JUDGE_BY = 4;

// What one precision needs for its attempts.
template <class Real> class Attempts {
  public:
    Attempts(const Data &data, const Real *values, const Real *present, Square<Real> square)
        : data(data), square(square), linker(data.n_objects),
          measurer(static_cast<Metric>(data.metric), {values, data.width}, {present, data.width},
                   {data.gap_starts, data.gap_features}, data.n_objects, data.n_features) {}

    [[nodiscard]] bool failed() const { return any_failed(linker, measurer); }

    bool is_sure(Drawn drawn, Index size, Rules rules, double *tree) {
        const double error = to_what_is_linked(measurer.measure(drawn, size, square) + data.floor);
        // Either of two distances may be off, and each update rounds once more.
        const Margin margin = {2 * error, OF_THE_JITTER + 4 * std::numeric_limits<Real>::epsilon(), true};
        return error < INFINITE<double> && linker.link(square, rules, margin, tree);
    }

  private:
    // The linkage takes the measure itself, its root or its square. Returns the error of that.
    double to_what_is_linked(double error) {
        if (data.half_powers == 2 || !(error < INFINITE<double>)) {
            return error;
        }
        Vector<Real> least = all(INFINITE<Real>);
        Vector<Real> negated_largest = {};
        for (Index i = 0; i < data.n_objects; ++i) {
            Real *row = square[i];
            // The diagonal and the padding are no distances, so they copy one that is.
            row[i] = row[i == 0 ? 1 : 0];
            for (Index j = data.n_objects; j < square.width(); ++j) {
                row[j] = row[i];
            }
            for (Index at = 0; at < square.width(); at += LANES<Real>) {
                least = lesser(least, load(row + at));
                negated_largest = lesser(negated_largest, -load(row + at));
            }
            raise(row, square.width());
        }
        if (data.half_powers == 4) {
            return error * (error - 2 * least_lane<Real>(negated_largest));
        }
        const Real smallest = least_lane<Real>(least);
        return smallest > error ? error / (std::sqrt(smallest) + std::sqrt(smallest - error)) : INFINITE<double>;
    }

    void raise(Real *row, Index count) const {
        if (data.half_powers == 4) {
            for (Index j = 0; j < count; ++j) {
                row[j] *= row[j];
            }
        } else {
            for (Index j = 0; j < count; ++j) {
                row[j] = std::sqrt(row[j]);
            }
        }
    }

    const Data &data;
    Square<Real> square;
    Linker<Real> linker;
    Measurer<Real> measurer;
};

class Drawer {
  public:
    Drawer(const Data &data, const std::uint64_t *words)
        : data(data), stream(words), of_blocks(data.blocks != nullptr ? data.n_units : 0), weights(data.n_features),
          features(data.n_features) {}

    [[nodiscard]] bool failed() const { return any_failed(of_blocks, weights, features); }

    // ``total`` becomes the sum of the features' weights, which is the size unless blocks are drawn.
    Drawn next(Index size, Index &total) {
        draw_weights(stream, size, data.n_units, data.blocks != nullptr ? of_blocks : weights);
        std::int32_t *times = weights;
        std::int32_t *drawn = features;
        const Index n_features = data.n_features;
        for (Index feature = 0; data.blocks != nullptr && feature < n_features; ++feature) {
            times[feature] = of_blocks[data.blocks[feature]];
        }
        Index count = 0;
        Index sum = 0;
        for (Index feature = 0; feature < n_features; ++feature) {
            const std::int32_t weight = times[feature];
            drawn[count] = static_cast<std::int32_t>(feature);
            count += weight > 0 ? 1 : 0;
            sum += weight;
        }
        total = sum;
        return {drawn, times, count};
    }

  private:
    const Data &data;
    Stream stream;
    Array<std::int32_t> of_blocks;
    Array<std::int32_t> weights;
    Array<std::int32_t> features;
};

// Adding 2⁵² leaves no bit for a fraction.
double nearest_whole(double value) { return (value + 0x1.8p52) - 0x1.8p52; }

void write_exactly(const double *products, double length, const double *lengths, Index count, bool as_binary,
                   double *__restrict out) {
    for (Index j = 0; j < count; ++j) {
        const double of_both = nearest_whole(products[j]);
        const double of_either = nearest_whole(length + lengths[j]) - of_both;
        out[j] = of_either - of_both;
    }
    for (Index j = 0; as_binary && j < count; ++j) {
        out[j] /= greater(out[j] + nearest_whole(products[j]), 1.0);
    }
}

} // namespace

// Writes the trees of consecutive replicates, up to the first that is not sure, and returns their number.
// The heights are in units of their own. ``record`` counts the tries in single precision, and those that failed.
ENTRY_POINT Index resample(const Data *data, const std::uint64_t *words, Index size, Index n_replicates,
                           Index order_matters, double *cells, Index stride, Index *record, double *trees) {
    const Index p = data->n_objects;
    const bool has_single = data->values_single != nullptr;
    const Array<float> single_cells(has_single ? rounded_up(p, ROW_STEP) * (data->width + ROW_STEP) : 0);
    const Index single_stride = data->width + (data->width % 64 == 0 ? ROW_STEP : 0); // rows must not share cache sets
    Attempts<float> in_single(*data, data->values_single, data->present_single, {single_cells, p, single_stride});
    Attempts<double> in_double(*data, data->values_double, data->present_double, {cells, p, stride});
    Drawer drawer(*data, words);
    if (any_failed(single_cells, in_single, in_double, drawer)) {
        return OUT_OF_MEMORY;
    }

    const Rules rules = {static_cast<Method>(data->method), false, order_matters != 0};
    Index &n_tried = record[0];
    Index &n_failed = record[1];
    for (Index replicate = 0; replicate < n_replicates; ++replicate) {
        double *tree = trees + replicate * (p - 1) * 4;
        Index total = 0;
        const Drawn drawn = drawer.next(size, total);
        // Single precision takes half the time, so it pays unless it often fails. It counts exactly up to 2²⁴.
        if (has_single && total < (1 << 24) && 3 * n_failed < n_tried + 2 * TRIES_TO_JUDGE_BY) {
            ++n_tried;
            if (in_single.is_sure(drawn, total, rules, tree)) {
                continue;
            }
            ++n_failed;
        }
        if (!in_double.is_sure(drawn, total, rules, tree)) {
            return replicate;
        }
    }
    return n_replicates;
}

// For whole numbers, whose squared distances are whole too: rounding takes the products' error away, and leaves just
// the bits that NumPy has. Writes those condensed, or with ``as_binary`` the share of the features that are on in just
// one of two objects, among those that are on in either. Returns how many replicates it made before one was too large.
ENTRY_POINT Index exact_distances(const Data *data, const std::uint64_t *words, Index size, Index n_replicates,
                                  Index as_binary, double *cells, Index stride, double *distances) {
    const Index p = data->n_objects;
    Measurer<double> measurer(Metric::squared_euclidean, {data->values_double, data->width}, {}, {}, p, 0);
    Drawer drawer(*data, words);
    if (any_failed(measurer, drawer)) {
        return OUT_OF_MEMORY;
    }
    const Square<double> square = {cells, p, stride};
    for (Index replicate = 0; replicate < n_replicates; ++replicate) {
        Index total = 0;
        const Drawn drawn = drawer.next(size, total);
        if (!(measurer.multiply(drawn, square) < 0.25)) {
            return replicate;
        }
        const double *lengths = measurer.squared_lengths();
        for (Index i = 0; i < p; ++i) {
            write_exactly(square[i] + i + 1, lengths[i], lengths + i + 1, p - i - 1, as_binary != 0, distances);
            distances += p - i - 1;
        }
    }
    return n_replicates;
}
