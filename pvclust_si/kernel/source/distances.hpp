// One replicate's distances from its products, with a bound on their error. The formulas are in ``distances/``.
#pragma once

#include <cmath>

#include "products.hpp"

// As ``kernel/resampling.py`` numbers them.
enum class Metric : std::uint8_t { correlation, absolute_correlation, cosine, squared_euclidean };

// For each object, the features that it lacks: those from ``starts[object]`` up to ``starts[object + 1]``.
struct Gaps {
    const std::int32_t *starts;
    const std::int32_t *features;
};

template <class Real> class Measurer {
  public:
    // ``present`` has no cells if the data is complete.
    Measurer(Metric metric, ByFeature<Real> values, ByFeature<Real> present, Gaps gaps, Index n_objects,
             Index n_features)
        : metric(metric), values(values), present(present), gaps(gaps), n_objects(n_objects), width(values.width),
          packed(BLOCK * width), own(3 * width), lost(3 * width), lacking(has_gaps() ? n_features : 0),
          shifts(has_gaps() ? n_objects * width : width), scales(has_gaps() ? n_objects * width : width) {}

    [[nodiscard]] bool failed() const { return any_failed(packed, own, lost, lacking, shifts, scales); }

    // Returns the most by which a distance may be wrong: infinite if one is undefined, or has lost too many digits.
    double measure(Drawn drawn, Index size, Square<Real> square) {
        // With few features, both triangles cost less than one and its mirror image.
        const bool whole = drawn.count < BLOCK / 2 && !has_gaps();
        add_up_products(values, drawn, static_cast<Real *>(packed), whole, square, own + width);
        for (Index i = 0; i < n_objects; ++i) {
            own[2 * width + i] = square[i][i];
        }
        double magnified = 0;
        if (metric == Metric::squared_euclidean) {
            magnified = to_squared_lengths(square, whole);
        } else {
            magnified =
                has_gaps() ? to_pairwise_correlations(drawn, size, square) : to_correlations(size, square, whole);
        }
        if (!whole && !has_gaps()) {
            square.mirror();
        }
        return magnified * error_of_a_sum(drawn.count);
    }

    // Only the upper triangle of the products. Returns the most by which one of those may be wrong, or two lengths.
    double multiply(Drawn drawn, Square<Real> square) {
        add_up_products(values, drawn, static_cast<Real *>(packed), false, square, own + width);
        Real longest = 0;
        for (Index i = 0; i < n_objects; ++i) {
            own[2 * width + i] = square[i][i];
            longest = greater(longest, square[i][i]);
        }
        return 2 * longest * error_of_a_sum(drawn.count);
    }

    [[nodiscard]] const Real *squared_lengths() const { return own + 2 * width; }

  private:
    using V = Vector<Real>;
    static constexpr Real LEAST_SQUARES = 1e-20F; // the values are scaled to about 1, and less could have underflowed
    static constexpr Real MOST_CANCELLED = 1e6F;

    [[nodiscard]] bool has_gaps() const { return present.cells != nullptr; }

    // As a share of the sum's size. Within a block, the roundings of equal terms can all go one way, and add up to a
    // quarter of a unit each. Those of the blocks are independent. Random errors stay under an eighth of this.
    static double error_of_a_sum(Index count) {
        const double unit = std::numeric_limits<Real>::epsilon() / 2;
        const auto n_blocks = static_cast<double>(count) / BLOCK;
        const double in_units = 4 + static_cast<double>(lesser(count, BLOCK)) / 4 + 2 * std::sqrt(n_blocks);
        // In double precision the bound must also cover the other route, whose sums have no blocks.
        return unit * in_units * (sizeof(Real) == sizeof(double) ? 4 + n_blocks / 8 : 1);
    }

    // From n, Σx and Σx² to Σx/√n and 1/√(Σx² − (Σx)²/n). Returns how much the subtraction magnifies the error of
    // ``whole_squares``, from which those sums came.
    Real standardise(const Real *moments, const Real *whole_squares, Real *shift, Real *scale) const {
        const Real centring = metric == Metric::cosine ? 0 : 1;
        const Real *counts = moments;
        const Real *sums = moments + width;
        const Real *squares = moments + 2 * width;
        Real *__restrict shift_out = shift;
        Real *__restrict scale_out = scale;
        for (Index i = 0; i < width; ++i) {
            shift_out[i] = centring * sums[i] / std::sqrt(counts[i]);
            scale_out[i] = 1 / std::sqrt(squares[i] - shift_out[i] * shift_out[i]);
        }
        V negated_worst = {};
        for (Index at = 0; at < n_objects; at += LANES<Real>) {
            const V whole = load(whole_squares + at);
            V magnified = whole * load(scale + at) * load(scale + at);
            magnified = magnified < MOST_CANCELLED ? magnified : all(INFINITE<Real>); // NaN too
            magnified = whole > LEAST_SQUARES ? magnified : all(INFINITE<Real>);
            const V places = lane_numbers<Real>() + static_cast<Real>(at);
            negated_worst = places < static_cast<Real>(n_objects) ? lesser(negated_worst, -magnified) : negated_worst;
        }
        return -least_lane<Real>(negated_worst);
    }

    template <class T> [[nodiscard]] T from_one(T r) const {
        return 1 - (metric == Metric::absolute_correlation ? greater(r, -r) : r);
    }

    double to_correlations(Index size, Square<Real> square, bool whole) {
        for (Index i = 0; i < width; ++i) {
            own[i] = static_cast<Real>(size);
        }
        const Real magnified = standardise(own, own + 2 * width, shifts, scales);
        const Real *shift = shifts;
        const Real *scale = scales;
        for (Index i = 0; i < n_objects; ++i) {
            Real *row = square[i];
            for (Index at = whole ? 0 : i / LANES<Real> * LANES<Real>; at < square.width(); at += LANES<Real>) {
                const V covariances = load(row + at) - shift[i] * load(shift + at);
                store(row + at, from_one(covariances * (scale[i] * load(scale + at))));
            }
        }
        return magnified;
    }

    // A pair's sums are each object's own, less those over the features that the other lacks.
    double to_pairwise_correlations(Drawn drawn, Index size, Square<Real> square) {
        Real *moments = own;
        for (Index i = 0; i < n_objects; ++i) {
            moments[i] = static_cast<Real>(size);
            for (Index at = gaps.starts[i]; at < gaps.starts[i + 1]; ++at) {
                moments[i] -= static_cast<Real>(drawn.weights[gaps.features[at]]);
            }
        }
        Real magnified = 0;
        for (Index j = 0; j < n_objects; ++j) {
            add_up_moments(values, present, lacked_by(j, drawn), static_cast<Real *>(lost));
            for (Index at = 0; at < 3 * width; at += LANES<Real>) {
                store<Real>(lost + at, load(moments + at) - load<Real>(lost + at));
            }
            magnified = greater(magnified, standardise(lost, own + 2 * width, shifts + j * width, scales + j * width));
        }
        const Real *shift = shifts;
        const Real *scale = scales;
        for (Index i = 0; i < n_objects; ++i) {
            for (Index j = i + 1; j < n_objects; ++j) {
                const Index ij = i * width + j;
                const Index ji = j * width + i;
                square[j][i] = square[i][j] =
                    from_one((square[i][j] - shift[ij] * shift[ji]) * (scale[ij] * scale[ji]));
            }
        }
        return magnified;
    }

    Drawn lacked_by(Index object, Drawn drawn) {
        std::int32_t *features = lacking;
        Index count = 0;
        for (Index at = gaps.starts[object]; at < gaps.starts[object + 1]; ++at) {
            features[count] = gaps.features[at];
            count += drawn.weights[gaps.features[at]] > 0 ? 1 : 0;
        }
        return {features, drawn.weights, count};
    }

    // |x − y|² = |x|² + |y|² − 2x·y, whose error goes with the lengths, however near the two are.
    double to_squared_lengths(Square<Real> square, bool whole) {
        const Real *lengths = own + 2 * width;
        Real longest = 0;
        for (Index i = 0; i < n_objects; ++i) {
            Real *row = square[i];
            for (Index at = whole ? 0 : i / LANES<Real> * LANES<Real>; at < square.width(); at += LANES<Real>) {
                store(row + at, (lengths[i] + load(lengths + at)) - 2 * load(row + at));
            }
            longest = greater(longest, lengths[i]);
        }
        return longest > LEAST_SQUARES ? 2 * longest : INFINITE<double>;
    }

    Metric metric;
    ByFeature<Real> values;
    ByFeature<Real> present;
    Gaps gaps;
    Index n_objects;
    Index width;
    Array<Real> packed;
    Array<Real> own;  // n, Σx and Σx² of each object
    Array<Real> lost; // the same, for the features that one object lacks
    Array<std::int32_t> lacking;
    Array<Real> shifts; // with gaps, a row for each partner
    Array<Real> scales;
};
