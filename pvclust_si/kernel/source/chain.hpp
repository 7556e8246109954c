// The nearest-neighbour chain: go from a cluster to its nearest, until two are each other's nearest, and merge those.
// It holds for every method but centroid and median linkage, and gives the merges in no order of height.
//
// Writing a union's distances down its column would miss the cache at every cell. So only its row is written, and
// another row fetches what it has missed when the chain comes to it.
#pragma once

#include "clusters.hpp"

template <class Real> class Chain {
  public:
    explicit Chain(Index n_objects)
        : n_objects(n_objects), links(n_objects + 1), unions(n_objects), made_at(n_objects), fresh_at(n_objects) {}

    [[nodiscard]] bool failed() const { return any_failed(links, unions, made_at, fresh_at); }

    // Stops at the first merge that is not sure, and returns whether there was none.
    bool link(Clusters<Real> &clusters, Square<Real> square, double *tree) {
        n_unions = 0;
        for (Index slot = 0; slot < n_objects; ++slot) {
            made_at[slot] = fresh_at[slot] = 0;
        }
        Index length = 0;
        for (Index step = 0; step < n_objects - 1;) {
            if (length == 0) {
                links[length++] = 0; // the first slot is always open
            }
            const Index last = links[length - 1];
            refresh(square, last, step);
            const Least<Real> nearest = clusters.least_in(square[last], 0);
            if (!(nearest.value < INFINITE<Real>) || length > n_objects) { // overflow, or a circle by rounding
                return false;
            }
            if (length == 1 || nearest.value < square[last][links[length - 2]]) {
                links[length++] = nearest.place;
                continue;
            }
            const Index before = links[length - 2];
            length -= 2;
            refresh(square, before, step);
            const Index first = lesser(last, before);
            const Index second = greater(last, before);
            if (!clusters.merge(first, second, step, tree + 4 * step)) {
                return false;
            }
            note_the_union(first, second, ++step);
        }
        return true;
    }

  private:
    void refresh(Square<Real> square, Index slot, Index now) {
        Real *row = square[slot];
        const Index since = fresh_at[slot];
        for (Index i = n_unions - 1; i >= 0 && made_at[unions[i]] > since; --i) {
            row[unions[i]] = square[unions[i]][slot];
        }
        fresh_at[slot] = now;
    }

    void note_the_union(Index first, Index second, Index now) {
        if (made_at[first] > 0 || made_at[second] > 0) {
            Index *slots = unions;
            Index n_kept = 0;
            for (Index i = 0, count = n_unions; i < count; ++i) {
                const Index slot = slots[i];
                slots[n_kept] = slot;
                n_kept += slot != first && slot != second ? 1 : 0;
            }
            n_unions = n_kept;
        }
        unions[n_unions++] = first;
        made_at[first] = fresh_at[first] = now;
    }

    Index n_objects;
    Array<Index> links;
    Array<Index> unions;   // the slots of the open ones, oldest first
    Array<Index> made_at;  // for each slot, the number of merges when its union was made, or 0
    Array<Index> fresh_at; // and when its row was last brought up to date
    Index n_unions = 0;
};
