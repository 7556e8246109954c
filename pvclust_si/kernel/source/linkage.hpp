// One tree from a square of distances, and whether rounding could have made it another.
#pragma once

#include <algorithm>

#include "chain.hpp"
#include "closest.hpp"

template <class Real> class Linker {
  public:
    explicit Linker(Index n_objects)
        : n_objects(n_objects), clusters(n_objects), chain(n_objects), closest_first(n_objects), order(n_objects),
          numbers(2 * n_objects), unsorted(4 * n_objects), last_of_size(n_objects + 1) {}

    [[nodiscard]] bool failed() const {
        return any_failed(clusters, chain, closest_first, order, numbers, unsorted, last_of_size);
    }

    // Writes SciPy's linkage matrix, and overwrites the distances. Returns whether every merge was sure.
    // Unless ``order_matters``, a merge need only come after those of its parts.
    bool link(Square<Real> square, Rules rules, Margin margin, double *tree) {
        clusters.start(square, rules, margin);
        if (rules.first_tie || rules.method == Method::centroid || rules.method == Method::median) {
            return closest_first.link(clusters, square, tree);
        }
        if (!rules.order_matters) {
            return chain.link(clusters, square, tree);
        }
        if (!chain.link(clusters, square, unsorted)) {
            return false;
        }
        sort_by_height(tree);
        return is_order_sure(tree);
    }

  private:
    // A sure merge is higher than those of its parts, so they stay before it.
    void sort_by_height(double *tree) {
        const double *rows = unsorted;
        Index *steps = order;
        for (Index step = 0; step < n_objects - 1; ++step) {
            steps[step] = step;
        }
        std::sort(steps, steps + n_objects - 1, [=](Index a, Index b) { return rows[4 * a + 2] < rows[4 * b + 2]; });
        for (Index i = 0; i < n_objects; ++i) {
            numbers[i] = i;
        }
        for (Index step = 0; step < n_objects - 1; ++step) {
            numbers[n_objects + steps[step]] = n_objects + step;
        }
        for (Index step = 0; step < n_objects - 1; ++step) {
            const double *from = rows + 4 * steps[step];
            const Index left = numbers[static_cast<Index>(from[0])];
            const Index right = numbers[static_cast<Index>(from[1])];
            tree[4 * step] = static_cast<double>(lesser(left, right));
            tree[4 * step + 1] = static_cast<double>(greater(left, right));
            tree[4 * step + 2] = from[2];
            tree[4 * step + 3] = from[3];
        }
    }

    bool is_order_sure(const double *tree) {
        std::fill_n(static_cast<const double **>(last_of_size), n_objects + 1, nullptr);
        bool is_sure = true;
        for (Index step = 0; step < n_objects - 1; ++step) {
            const double *row = tree + 4 * step;
            const double *&earlier = last_of_size[static_cast<Index>(row[3])];
            is_sure &= earlier == nullptr || clusters.is_surely_above(row[2], earlier);
            is_sure &= greater(row[0], row[1]) < static_cast<double>(n_objects + step);
            earlier = row;
        }
        return is_sure;
    }

    Index n_objects;
    Clusters<Real> clusters;
    Chain<Real> chain;
    ClosestFirst<Real> closest_first;
    Array<Index> order;
    Array<Index> numbers; // of each node, once the merges are sorted
    Array<double> unsorted;
    Array<const double *> last_of_size;
};
