// The weighted sums over a replicate's drawn features.
#pragma once

#include "square.hpp"

// Sums are taken over so many features, and then added up. That bounds their error, and keeps the block in the cache.
constexpr Index BLOCK = 64;

// A row of ``width`` cells for each feature, with 0 for a missing cell and in the padding.
template <class Real> struct ByFeature {
    const Real *cells;
    Index width;

    const Real *operator[](Index feature) const { return cells + feature * width; }
};

// Features, each with how often it was drawn.
struct Drawn {
    const std::int32_t *features;
    const std::int32_t *weights; // of all features, by their number
    Index count;
};

// Σ w·x·y for each pair, in the upper triangle of ``products`` or the whole of it, and Σ w·x for each object.
// ``packed`` has room for a block of rows.
template <class Real>
void add_up_products(ByFeature<Real> values, Drawn drawn, Real *packed, bool whole, Square<Real> products, Real *sums);

// Σ w, Σ w·x and Σ w·x² over the cells that each object has, in three rows of ``width``.
template <class Real> void add_up_moments(ByFeature<Real> values, ByFeature<Real> present, Drawn drawn, Real *moments);
