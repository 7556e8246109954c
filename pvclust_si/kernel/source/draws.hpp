// The draws of ``bootstrap/draws.py``, word for word.
#pragma once

#include "vectors.hpp"

// NumPy's PCG64. Python seeds it and moves it to the first replicate, and hands over its state and its increment.
class Stream {
  public:
    explicit Stream(const std::uint64_t *words) : state(joined(words)), increment(joined(words + 2)) {}

    std::uint64_t word() {
        state = state * MULTIPLIER + increment;
        const auto folded = static_cast<std::uint64_t>(state >> 64) ^ static_cast<std::uint64_t>(state);
        const auto turn = static_cast<unsigned>(state >> 122);
        return (folded >> turn) | (folded << (-turn & 63));
    }

    // Calls ``use(number, bits)`` for so many numbers of 32 bits: two from each word, the low half first.
    template <class Use> void half_words(Index count, Use use) {
        Stream local = *this; // which can stay in registers, whatever ``use`` writes to
        Index number = 0;
        for (; number + 1 < count; number += 2) {
            const std::uint64_t both = local.word();
            use(number, both & 0xFFFFFFFF);
            use(number + 1, both >> 32);
        }
        if (number < count) {
            use(number, local.word() & 0xFFFFFFFF);
        }
        *this = local;
    }

  private:
    __extension__ using Wide = unsigned __int128;
    static constexpr Wide MULTIPLIER = (static_cast<Wide>(0x2360ED051FC65DA4) << 64) | 0x4385DF649FCCF645;

    static Wide joined(const std::uint64_t *high_then_low) {
        return (static_cast<Wide>(high_then_low[0]) << 64) | high_then_low[1];
    }

    Wide state;
    Wide increment;
};

// How often each of ``n`` things comes up in ``size`` draws.
inline void draw_weights(Stream &stream, Index size, Index n, std::int32_t *weights) {
    std::memset(weights, 0, n * sizeof *weights);
    stream.half_words(size, [=](Index, std::uint64_t bits) { ++weights[(bits * n) >> 32]; });
}

constexpr Index MOST_JITTERS = 1 << 15;
constexpr int JITTER_BITS = 20;

// One replicate's jitters, twice over, so that any cyclic shift of them is a slice.
inline void draw_jitters(Stream &stream, Index width, std::int32_t *twice) {
    stream.half_words(width, [=](Index number, std::uint64_t bits) {
        twice[number] = static_cast<std::int32_t>(bits >> (32 - JITTER_BITS));
    });
    std::memcpy(twice + width, twice, width * sizeof *twice);
}

// Adding 1 to a positive double's bits gives the next double.
inline void raise_by(double *distances, const std::int32_t *jitters, std::int32_t mask, Index count) {
    for (Index pair = 0; pair < count; ++pair) {
        std::int64_t bits = 0;
        std::memcpy(&bits, distances + pair, sizeof bits);
        bits += jitters[pair] ^ mask;
        std::memcpy(distances + pair, &bits, sizeof bits);
    }
}

// Each further stretch of pairs takes the same jitters, under a shift and a mask that they supply themselves.
inline void break_ties(double *distances, Index n_pairs, const std::int32_t *twice, Index width) {
    raise_by(distances, twice, 0, width);
    for (Index number = 0, start = width; start < n_pairs; ++number, start += width) {
        const Index at = 2 * number % width;
        const Index shift = (width - twice[at] % width) % width;
        raise_by(distances + start, twice + shift, twice[at + 1], lesser(width, n_pairs - start));
    }
}
