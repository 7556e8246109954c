// This file alone is compiled with fused multiply-adds, which would change the last bit of the linkage's updates.
#include "products.hpp"

#include <cmath>

namespace {

// A tile's sums stay in the registers, of which AVX-512 has 32 and the others 16.
constexpr int TILE_ROWS = VECTOR_BYTES == 64 ? 8 : 4;
constexpr int TILE_VECTORS = 3;

template <class Real, int Vectors, int Rows = TILE_ROWS>
void add_a_tile(const Real *packed, Index width, Index count, Index row, Index column, bool is_first,
                Square<Real> products) {
    Vector<Real> sums[Rows][Vectors];
#pragma GCC unroll 16
    for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v) {
            sums[r][v] = Vector<Real>{};
        }
    }
    for (const Real *feature = packed; feature < packed + count * width; feature += width) {
        Vector<Real> columns[Vectors];
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v) {
            columns[v] = load(feature + column + v * LANES<Real>);
        }
#pragma GCC unroll 16
        for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 8
            for (int v = 0; v < Vectors; ++v) {
                sums[r][v] += feature[row + r] * columns[v];
            }
        }
    }
#pragma GCC unroll 16
    for (int r = 0; r < Rows; ++r) {
#pragma GCC unroll 8
        for (int v = 0; v < Vectors; ++v) {
            Real *cells = products[row + r] + column + v * LANES<Real>;
            store(cells, is_first ? sums[r][v] : sums[r][v] + load(cells));
        }
    }
}

template <class Real>
void add_a_block(const Real *packed, Index width, Index count, bool whole, bool is_first, Square<Real> products) {
    if (products.width() == LANES<Real> && products.n_objects > TILE_ROWS && products.n_objects <= 12) {
        add_a_tile<Real, 1, 12>(packed, width, count, 0, 0, is_first, products); // the usual small study, in one go
        return;
    }
    for (Index row = 0; row < products.n_objects; row += TILE_ROWS) {
        Index column = whole ? 0 : row / LANES<Real> * LANES<Real>;
        while (column < products.width()) {
            const Index left = (products.width() - column) / LANES<Real>;
            // Four vectors are two tiles of two: a tile of one does too little for each value that it loads.
            const Index taken = left == TILE_VECTORS + 1 ? 2 : lesser<Index>(left, TILE_VECTORS);
            if (taken == 3) {
                add_a_tile<Real, 3>(packed, width, count, row, column, is_first, products);
            } else if (taken == 2) {
                add_a_tile<Real, 2>(packed, width, count, row, column, is_first, products);
            } else {
                add_a_tile<Real, 1>(packed, width, count, row, column, is_first, products);
            }
            column += taken * LANES<Real>;
        }
    }
}

// Each row is scaled by the root of its weight, so that the products need no weights.
template <class Real> void pack(ByFeature<Real> values, Drawn block, Real *packed, Real *sums) {
    Real roots[BLOCK];
    const Real *rows[BLOCK];
    for (Index i = 0; i < block.count; ++i) {
        roots[i] = static_cast<Real>(block.weights[block.features[i]]);
        rows[i] = values[block.features[i]];
    }
    for (Index i = 0; i < block.count; ++i) {
        roots[i] = std::sqrt(roots[i]);
    }
    for (Index at = 0; at < values.width; at += LANES<Real>) {
        const auto packed_and_weighted = [&](Index i) {
            const Vector<Real> scaled = roots[i] * load(rows[i] + at);
            store(packed + i * values.width + at, scaled);
            return roots[i] * scaled;
        };
        // Two sums, so that an addition need not wait for the one before it.
        Vector<Real> of_the_even = {};
        Vector<Real> of_the_odd = {};
        Index i = 0;
        for (; i + 1 < block.count; i += 2) {
            of_the_even += packed_and_weighted(i);
            of_the_odd += packed_and_weighted(i + 1);
        }
        if (i < block.count) {
            of_the_even += packed_and_weighted(i);
        }
        store(sums + at, load(sums + at) + (of_the_even + of_the_odd));
    }
}

Drawn block_of(Drawn drawn, Index start) {
    return {drawn.features + start, drawn.weights, lesser(BLOCK, drawn.count - start)};
}

} // namespace

template <class Real>
void add_up_products(ByFeature<Real> values, Drawn drawn, Real *packed, bool whole, Square<Real> products, Real *sums) {
    std::memset(sums, 0, values.width * sizeof *sums);
    for (Index start = 0; start < drawn.count; start += BLOCK) {
        const Drawn block = block_of(drawn, start);
        pack(values, block, packed, sums);
        add_a_block(packed, values.width, block.count, whole, start == 0, products);
    }
}

template <class Real> void add_up_moments(ByFeature<Real> values, ByFeature<Real> present, Drawn drawn, Real *moments) {
    const Index width = values.width;
    std::memset(moments, 0, 3 * width * sizeof *moments);
    for (Index start = 0; start < drawn.count; start += BLOCK) {
        const Drawn block = block_of(drawn, start);
        Real weights[BLOCK];
        Index offsets[BLOCK];
        for (Index i = 0; i < block.count; ++i) {
            weights[i] = static_cast<Real>(block.weights[block.features[i]]);
            offsets[i] = block.features[i] * width;
        }
        for (Index at = 0; at < width; at += LANES<Real>) {
            Vector<Real> sums[3] = {};
            for (Index i = 0; i < block.count; ++i) {
                const Vector<Real> x = load(values.cells + offsets[i] + at);
                const Vector<Real> weighted = weights[i] * x;
                sums[0] += weights[i] * load(present.cells + offsets[i] + at);
                sums[1] += weighted;
                sums[2] += weighted * x;
            }
            for (Index power = 0; power < 3; ++power) {
                store(moments + power * width + at, load(moments + power * width + at) + sums[power]);
            }
        }
    }
}

template void add_up_products(ByFeature<float>, Drawn, float *, bool, Square<float>, float *);
template void add_up_products(ByFeature<double>, Drawn, double *, bool, Square<double>, double *);
template void add_up_moments(ByFeature<float>, ByFeature<float>, Drawn, float *);
template void add_up_moments(ByFeature<double>, ByFeature<double>, Drawn, double *);
