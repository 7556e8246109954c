// How near each target comes to being a cluster, as in ``trees/matching.py``. A lane is a target.
#include "vectors.hpp"

namespace {

using Sum = std::int16_t; // of signs, which never passes the number of objects
using Sums = Vector<Sum>;
constexpr Index TARGETS = LANES<Sum>;

struct Merge {
    std::int32_t left;
    std::int32_t right;
    std::int32_t size;
};

// Compares a few targets at a time with one tree after another.
class Matcher {
  public:
    explicit Matcher(Index n_objects) : p(n_objects), sums(2 * p * TARGETS), starts(2 * p) {}

    [[nodiscard]] bool failed() const { return any_failed(sums, starts); }

    // ``signs`` is (objects, targets). The objects are the first nodes, and their sums are their signs.
    void take_targets(const std::int8_t *signs, Index n_targets, Index first, Index count) {
        for (Index object = 0; object < p; ++object) {
            Sum *row = sums + object * TARGETS;
            for (Index lane = 0; lane < TARGETS; ++lane) {
                row[lane] = lane < count && signs[object * n_targets + first + lane] < 0 ? -1 : 1;
            }
        }
    }

    // The least sum of signs over the clusters, of which the root is none.
    Sums least_sums(const Merge *merges) {
        Sum *nodes = sums;
        Sums least = all(std::numeric_limits<Sum>::max());
        for (Index step = 0; step < p - 2; ++step) {
            const Sums sum = load(nodes + merges[step].left * TARGETS) + load(nodes + merges[step].right * TARGETS);
            store(nodes + (p + step) * TARGETS, sum);
            least = lesser(least, sum);
        }
        return least;
    }

    // After ``least_sums``: adds 1 for each object that is in just one of a target and its best match.
    void add_the_moved(const Merge *merges, Sums least, Sum *moved) {
        find_starts(merges);
        // The best match is the largest of the nearest, and of those the last.
        Sums size = {};
        Sums start = {};
        for (Index step = 0; step < p - 2; ++step) {
            const Sums own_size = all(static_cast<Sum>(merges[step].size));
            const auto is_better = (load<Sum>(sums + (p + step) * TARGETS) == least) & (own_size >= size);
            size = is_better ? own_size : size;
            start = is_better ? all(starts[p + step]) : start;
        }
        // One whose signs are all +1 shares no member with the target, and is no match.
        const Sums stop = size == least ? start : start + size;
        for (Index object = 0; object < p; ++object) {
            const auto is_in_the_match = (start <= starts[object]) & (stop > starts[object]);
            const auto is_a_member = load<Sum>(sums + object * TARGETS) < 0;
            // True is −1 in a vector.
            store(moved + object * TARGETS, load(moved + object * TARGETS) - (is_in_the_match ^ is_a_member));
        }
    }

  private:
    // Each node's first position in the order of the leaves.
    void find_starts(const Merge *merges) {
        starts[2 * p - 2] = 0;
        for (Index step = p - 2; step >= 0; --step) {
            const Merge merge = merges[step];
            const Index on_the_left = merge.left < p ? 1 : merges[merge.left - p].size;
            starts[merge.left] = starts[p + step];
            starts[merge.right] = static_cast<Sum>(starts[p + step] + on_the_left);
        }
    }

    Index p;
    Array<Sum> sums;
    Array<Sum> starts;
};

} // namespace

// Adds to ``held`` (slacks, targets) and ``moves`` (targets), and to ``moved`` (targets, objects) unless that is null.
// There are at most 32,767 trees, and as many objects.
ENTRY_POINT Index match_trees(const double *trees, Index n_trees, Index n_objects, const std::int8_t *signs,
                              const Index *sizes, const Index *allowances, Index n_targets, Index n_slacks, Index *held,
                              Index *moves, Sum *moved) {
    const Index n_merges = n_objects - 1;
    Matcher matcher(n_objects);
    const Array<Merge> merges(n_trees * n_merges);
    const Array<Sum> moved_in_lanes(n_objects * TARGETS);
    const Array<Sum> least(n_trees * TARGETS);
    if (any_failed(matcher, merges, moved_in_lanes, least)) {
        return OUT_OF_MEMORY;
    }
    for (Index i = 0; i < n_trees * n_merges; ++i) {
        const double *row = trees + 4 * i;
        merges[i] = {static_cast<std::int32_t>(row[0]), static_cast<std::int32_t>(row[1]),
                     static_cast<std::int32_t>(row[3])};
    }

    for (Index first = 0; first < n_targets; first += TARGETS) {
        const Index count = lesser(TARGETS, n_targets - first);
        matcher.take_targets(signs, n_targets, first, count);
        for (Index tree = 0; tree < n_trees; ++tree) {
            const Sums found = matcher.least_sums(merges + tree * n_merges);
            store<Sum>(least + tree * TARGETS, found);
            if (moved != nullptr) {
                matcher.add_the_moved(merges + tree * n_merges, found, moved_in_lanes);
            }
        }
        for (Index target = first; target < first + count; ++target) {
            const Index lane = target - first;
            for (Index tree = 0; tree < n_trees; ++tree) {
                const Index n_moves = sizes[target] + least[tree * TARGETS + lane];
                moves[target] += n_moves;
                for (Index at = target; at < n_slacks * n_targets; at += n_targets) {
                    held[at] += n_moves <= allowances[at] ? 1 : 0;
                }
            }
            for (Index object = 0; moved != nullptr && object < n_objects; ++object) {
                Sum &times = moved_in_lanes[object * TARGETS + lane];
                moved[target * n_objects + object] = times;
                times = 0;
            }
        }
    }
    return 0;
}
