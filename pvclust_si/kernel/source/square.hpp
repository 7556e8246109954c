// A symmetric matrix that is held whole, so that every object's distances are one row of vectors.
#pragma once

#include "vectors.hpp"

template <class Real> struct Square {
    Real *cells;
    Index n_objects;
    Index stride;

    Real *operator[](Index row) const { return cells + row * stride; }

    // The cells of a row that vectors may touch.
    [[nodiscard]] Index width() const { return rounded_up(n_objects, LANES<Real>); }

    // Copies the upper triangle to the lower, in tiles that stay in the cache.
    void mirror() const {
        constexpr Index TILE = 16;
        for (Index top = 0; top < n_objects; top += TILE) {
            const Index bottom = lesser(top + TILE, n_objects);
            for (Index column = top + 1; column < n_objects; ++column) {
                const Real *from = cells + column;
                Real *to = (*this)[column];
                for (Index row = top; row < lesser(bottom, column); ++row) {
                    to[row] = from[row * stride];
                }
            }
        }
    }
};
