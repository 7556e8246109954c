// The closest of all pairs merges, and of tied ones the first, just as in ``trees/lockstep.py``.
// Each cluster knows its nearest later slot, which spares a search of all pairs at each step.
#pragma once

#include "clusters.hpp"

template <class Real> class ClosestFirst {
  public:
    explicit ClosestFirst(Index n_objects)
        : n_objects(n_objects), gaps(n_objects + ROW_STEP), nearest(n_objects), open(n_objects) {}

    [[nodiscard]] bool failed() const { return any_failed(gaps, nearest, open); }

    // Returns whether every merge was sure. It goes on if one is not, since the rule for ties may be what is wanted.
    // Where the distances overflow, it leaves an infinite height.
    bool link(Clusters<Real> &clusters, Square<Real> square, double *tree) {
        for (Index slot = 0; slot < n_objects; ++slot) {
            open[slot] = slot;
            find_nearest(clusters, square, slot);
        }
        bool is_sure = true;
        for (Index step = 0; step < n_objects - 1; ++step) {
            double *row = tree + 4 * step;
            const Least<Real> closest = clusters.least_in(gaps, 0);
            if (!(closest.value < INFINITE<Real>)) {
                row[2] = INFINITE<double>;
                return false;
            }
            const Index first = closest.place;
            const Index second = nearest[first];
            is_sure &= clusters.merge(first, second, step, row);
            // The order counts too: under centroid linkage, a union can come between two others.
            gaps[first] = INFINITE<Real>;
            is_sure = is_sure && clusters.is_surely_above(clusters.least_in(gaps, 0).value, row);
            update_the_others(clusters, square, first, second, n_objects - step);
        }
        return is_sure;
    }

  private:
    void find_nearest(const Clusters<Real> &clusters, Square<Real> square, Index slot) {
        const Least<Real> none = {INFINITE<Real>, slot};
        const Least<Real> found = slot + 1 < n_objects ? clusters.least_in(square[slot], slot + 1) : none;
        gaps[slot] = found.value;
        nearest[slot] = found.place;
    }

    void update_the_others(const Clusters<Real> &clusters, Square<Real> square, Index first, Index second,
                           Index n_open) {
        const Real *to_the_union = square[first];
        Index *slots = open;
        Index n_kept = 0;
        for (Index i = 0; i < n_open; ++i) {
            const Index slot = slots[i];
            square[slot][first] = to_the_union[slot];
            slots[n_kept] = slot;
            n_kept += slot != second ? 1 : 0;
        }
        for (Index i = 0; i < n_kept && slots[i] < second; ++i) {
            const Index slot = slots[i];
            const bool lost_its_nearest = nearest[slot] == first || nearest[slot] == second;
            if (lost_its_nearest || (slot < first && to_the_union[slot] < gaps[slot])) {
                find_nearest(clusters, square, slot);
            }
        }
    }

    Index n_objects;
    Array<Real> gaps; // from each slot to its nearest later one
    Array<Index> nearest;
    Array<Index> open; // the slots, in order
};
