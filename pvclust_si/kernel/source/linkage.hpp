// One tree from a square of distances, and whether rounding could have made it another.
//
// Each open cluster lives in the slot of its first member, and knows its nearest later slot, as in
// ``trees/lockstep.py``. A merge is *sure* if no other distance of either cluster comes within the margin of their gap.
// Then they are each other's nearest on every route, and every route builds the same tree.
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

template <class Real> class Linker {
  public:
    explicit Linker(Index n_objects)
        : n_objects(n_objects), sizes(n_objects + ROW_STEP), gaps(n_objects + ROW_STEP), nearest(n_objects),
          nodes(n_objects), open(n_objects), height_of_size(n_objects + 1) {}

    [[nodiscard]] bool failed() const { return any_failed(sizes, gaps, nearest, nodes, open, height_of_size); }

    // Writes SciPy's linkage matrix, and overwrites the distances. Returns whether every merge was sure.
    // If not, the tree is whole only under ``first_tie``, where that rule itself may be what is wanted.
    bool link(Square<Real> distances, Rules given, Margin margin, double *tree) {
        start(distances, given);
        bool is_sure = true;
        for (Index step = 0; step < n_objects - 1 && (is_sure || rules.first_tie); ++step) {
            is_sure &= merge_the_closest(step, margin, tree + 4 * step);
        }
        return is_sure;
    }

  private:
    using V = Vector<Real>;
    struct Least {
        Real value;
        Index place;
    };

    // A union can be nearer to a third cluster than both of its parts were.
    [[nodiscard]] bool can_invert() const { return rules.method == Method::centroid || rules.method == Method::median; }

    // Otherwise a slot's gap may go stale, since it stays a lower bound, and is renewed only if it comes out least.
    [[nodiscard]] bool renews_at_once() const { return rules.first_tie || can_invert(); }

    void start(Square<Real> distances, Rules given) {
        square = distances;
        rules = given;
        n_open = n_objects;
        for (Index slot = 0; slot < square.width(); ++slot) {
            sizes[slot] = slot < n_objects ? 1 : 0; // 0 marks a slot that is closed, or only padding
            gaps[slot] = INFINITE<Real>;
        }
        for (Index slot = 0; slot < n_objects; ++slot) {
            square[slot][slot] = INFINITE<Real>;
            nodes[slot] = open[slot] = slot;
            height_of_size[slot + 1] = -INFINITE<Real>;
        }
        for (Index slot = 0; slot < n_objects - 1; ++slot) {
            find_nearest(slot);
        }
    }

    // The first of the least among the open slots after ``before``.
    Least least_after(const Real *row, Index before) const {
        const Index from = (before + 1) / LANES<Real> * LANES<Real>;
        const V none = all(INFINITE<Real>);
        V places = lane_numbers<Real>() + static_cast<Real>(from);
        V least = none;
        V where = places;
        for (Index at = from; at < square.width(); at += LANES<Real>) {
            V values = load<Real>(sizes + at) > 0 ? load(row + at) : none;
            values = places > static_cast<Real>(before) ? values : none;
            where = values < least ? places : where;
            least = lesser(values, least);
            places += static_cast<Real>(LANES<Real>);
        }
        const Real value = least_lane<Real>(least);
        return {value, static_cast<Index>(least_lane<Real>(least == value ? where : none))};
    }

    void find_nearest(Index slot) {
        const Least found = least_after(square[slot], slot);
        gaps[slot] = found.value;
        nearest[slot] = found.place;
    }

    Index slot_of_the_closest_pair() {
        while (true) {
            const Index slot = least_after(gaps, -1).place;
            const bool is_fresh = sizes[nearest[slot]] > 0 && square[slot][nearest[slot]] == gaps[slot];
            if (is_fresh || !(gaps[slot] < INFINITE<Real>)) {
                return slot;
            }
            find_nearest(slot);
        }
    }

    bool merge_the_closest(Index step, Margin margin, double *row) {
        const Index first = slot_of_the_closest_pair();
        const Index second = nearest[first];
        const Real gap = gaps[first];
        if (!(gap < INFINITE<Real>)) { // the distances overflowed
            rules.first_tie = false;
            row[2] = gap;
            return false;
        }
        const Real m = sizes[first];
        const Real n = sizes[second];
        row[0] = static_cast<double>(lesser(nodes[first], nodes[second]));
        row[1] = static_cast<double>(greater(nodes[first], nodes[second]));
        row[2] = gap;
        row[3] = m + n;

        sizes[first] = sizes[second] = 0;
        Real next = can_invert() ? least_after(gaps, -1).value : INFINITE<Real>;
        next = lesser(next, update_the_row(first, second, gap, m, n));
        sizes[first] = m + n;
        gaps[second] = INFINITE<Real>;
        nodes[first] = n_objects + step;
        update_the_others(first, second);

        const double growth = margin.grows_under_ward && rules.method == Method::ward ? m + n : 1;
        const double needed = growth * (margin.absolute + margin.relative * greater(gap, -gap));
        Real &earlier = height_of_size[static_cast<Index>(m + n)];
        const bool is_in_order = !rules.order_matters || can_invert() || gap - earlier > needed;
        earlier = gap;
        return next - gap > needed && is_in_order;
    }

    // Lance and Williams's updates, from the distances ``a`` and ``b`` of a third cluster of ``k`` members.
    Real update_the_row(Index first, Index second, Real gap, Real m, Real n) {
        switch (rules.method) {
        case Method::average:
            if (!rules.first_tie) { // which may round otherwise, and so can spare the division
                return update(first, second, [of_a = m / (m + n), of_b = n / (m + n)](V a, V b, V) {
                    return of_a * a + of_b * b;
                });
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

    void update_the_others(Index first, Index second) {
        const Real *to_the_union = square[first];
        Real *column = square.cells + first;
        const Index stride = square.stride;
        Index *slots = open;
        Index n_kept = 0;
        for (Index i = 0, count = n_open; i < count; ++i) {
            const Index slot = slots[i];
            column[slot * stride] = to_the_union[slot];
            slots[n_kept] = slot;
            n_kept += slot != second ? 1 : 0;
        }
        n_open = n_kept;

        find_nearest(first);
        for (Index i = 0; renews_at_once() && i < n_open && slots[i] < second; ++i) {
            const Index slot = slots[i];
            const bool lost_its_nearest = nearest[slot] == first || nearest[slot] == second;
            if (slot != first && (lost_its_nearest || (slot < first && to_the_union[slot] < gaps[slot]))) {
                find_nearest(slot);
            }
        }
    }

    Index n_objects;
    Array<Real> sizes;
    Array<Real> gaps; // from each slot to its nearest later one
    Array<Index> nearest;
    Array<Index> nodes; // each slot's number in the linkage matrix
    Array<Index> open;  // the slots, in order
    Array<Real> height_of_size;
    Index n_open = 0;
    Square<Real> square{};
    Rules rules{};
};
