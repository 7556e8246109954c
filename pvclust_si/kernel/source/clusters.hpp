// The clusters that are not yet merged, and one merge. Each lives in the slot of its first member.
//
// A merge is *sure* if no other distance of either cluster comes within the margin of their gap. Then they are each
// other's nearest on every route, and every route builds the same tree.
#pragma once

#include "square.hpp"

// In the order of ``UPDATES``.
enum class Method : std::uint8_t { average, single, complete, weighted, ward, centroid, median };

struct Rules {
    Method method;
    bool first_tie;     // whether ties go to the first pair, with just the arithmetic of ``trees/lockstep.py``
    bool order_matters; // among clusters of one size, which decides the best match of a target
};

// How far apart two distances must be for their order to be sure.
struct Margin {
    double absolute;
    double relative;
    bool grows_under_ward; // whose update scales the errors of the data up with the clusters' sizes
};

template <class Real> struct Least {
    Real value;
    Index place;
};

template <class Real> class Clusters {
  public:
    explicit Clusters(Index n_objects) : n_objects(n_objects), sizes(n_objects + ROW_STEP), nodes(n_objects) {}

    [[nodiscard]] bool failed() const { return any_failed(sizes, nodes); }

    void start(Square<Real> distances, Rules given_rules, Margin given_margin) {
        square = distances;
        rules = given_rules;
        margin = given_margin;
        for (Index slot = 0; slot < square.width(); ++slot) {
            sizes[slot] = slot < n_objects ? 1 : 0; // 0 marks a slot that is closed, or only padding
        }
        for (Index slot = 0; slot < n_objects; ++slot) {
            square[slot][slot] = INFINITE<Real>;
            nodes[slot] = slot;
        }
    }

    // The first of the least in a row, among the open slots from ``from`` on.
    Least<Real> least_in(const Real *row, Index from) const {
        const Real *members = sizes;
        const Index width = square.width();
        const V none = all(INFINITE<Real>);
        Index at = from / LANES<Real> * LANES<Real>;
        V places = lane_numbers<Real>() + static_cast<Real>(at);
        V where = places;
        V least = load(members + at) > 0 ? load(row + at) : none;
        least = places >= static_cast<Real>(from) ? least : none;
        for (at += LANES<Real>; at < width; at += LANES<Real>) {
            places += static_cast<Real>(LANES<Real>);
            const V values = load(members + at) > 0 ? load(row + at) : none;
            where = values < least ? places : where;
            least = lesser(least, values);
        }
        const Real value = least_lane<Real>(least);
        return {value, static_cast<Index>(least_lane<Real>(least == value ? where : none))};
    }

    // Writes the merge's row of the linkage matrix, and the union's distances into the row of ``first``.
    // Returns whether it is sure.
    bool merge(Index first, Index second, Index step, double *row) {
        const Real gap = square[first][second];
        const Real m = sizes[first];
        const Real n = sizes[second];
        row[0] = static_cast<double>(lesser(nodes[first], nodes[second]));
        row[1] = static_cast<double>(greater(nodes[first], nodes[second]));
        row[2] = gap;
        row[3] = m + n;

        sizes[first] = sizes[second] = 0;
        const Real next = update_the_row(first, second, gap, m, n);
        sizes[first] = m + n;
        nodes[first] = n_objects + step;
        return is_surely_above(next, row);
    }

    // Whether a distance is beyond the margin of this merge.
    [[nodiscard]] bool is_surely_above(double distance, const double *row) const {
        const double growth = margin.grows_under_ward && rules.method == Method::ward ? row[3] : 1;
        return distance - row[2] > growth * (margin.absolute + margin.relative * greater(row[2], -row[2]));
    }

  private:
    using V = Vector<Real>;

    // Lance and Williams's updates, from the distances ``a`` and ``b`` of a third cluster of ``k`` members.
    Real update_the_row(Index first, Index second, Real gap, Real m, Real n) {
        switch (rules.method) {
        case Method::average:
            if (!rules.first_tie) { // which may round otherwise, and so can spare the division
                return update(first, second,
                              [of_a = m / (m + n), of_b = n / (m + n)](V a, V b, V) { return of_a * a + of_b * b; });
            }
            return update(first, second, [=](V a, V b, V) { return (m * a + n * b) / (m + n); });
        case Method::single:
            return update(first, second, [](V a, V b, V) { return lesser(a, b); });
        case Method::complete:
            return update(first, second, [](V a, V b, V) { return greater(a, b); });
        case Method::weighted:
            return update(first, second, [](V a, V b, V) { return (a + b) / 2; });
        case Method::ward:
            return update(first, second,
                          [=](V a, V b, V k) { return ((m + k) * a + (n + k) * b - k * gap) / (m + n + k); });
        case Method::centroid:
            return update(first, second,
                          [=](V a, V b, V) { return (m * a + n * b - m * n * gap / (m + n)) / (m + n); });
        default:
            return update(first, second, [=](V a, V b, V) { return ((a + b) - gap / 2) / 2; });
        }
    }

    // The union takes the first row. Returns the least distance that either part had to any other cluster.
    template <class Formula> Real update(Index first, Index second, Formula to_the_union) {
        Real *of_first = square[first];
        const Real *of_second = square[second];
        const Real *members = sizes;
        const Index width = square.width();
        const V none = all(INFINITE<Real>);
        V least = none;
        for (Index at = 0; at < width; at += LANES<Real>) {
            const V k = load(members + at);
            const V a = load(of_first + at);
            const V b = load(of_second + at);
            least = k > 0 ? lesser(least, lesser(a, b)) : least;
            store(of_first + at, k > 0 ? to_the_union(a, b, k) : none);
        }
        return least_lane<Real>(least);
    }

    Index n_objects;
    Array<Real> sizes;
    Array<Index> nodes; // each slot's number in the linkage matrix
    Square<Real> square{};
    Rules rules{};
    Margin margin{};
};
