// Vectors as wide as the instruction set that this is compiled for, and memory that suits them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>

#if defined(__AVX512F__)
constexpr int VECTOR_BYTES = 64;
#elif defined(__AVX2__)
constexpr int VECTOR_BYTES = 32;
#else
constexpr int VECTOR_BYTES = 16;
#endif

using Index = std::int64_t;

template <class T, int Bytes> struct VectorOf {
    typedef T Type __attribute__((vector_size(Bytes))); // NOLINT(modernize-use-using): GCC ignores it on an alias
};
template <class T, int Bytes = VECTOR_BYTES> using Vector = typename VectorOf<T, Bytes>::Type;

template <class T> constexpr Index LANES = VECTOR_BYTES / sizeof(T);
template <class T> constexpr T INFINITE = std::numeric_limits<T>::infinity();

// Every row is padded to this many cells, so that any instruction set reads whole vectors of floats or doubles.
constexpr Index ROW_STEP = 16;

constexpr Index rounded_up(Index count, Index step) { return (count + step - 1) / step * step; }

template <class T> Vector<T> load(const T *from) {
    Vector<T> vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

template <class T> void store(T *to, Vector<T> vector) { std::memcpy(to, &vector, sizeof vector); }

// The same value in every lane. Subtracting zero is exact even for −0, so the compiler makes this one broadcast.
template <class T> Vector<T> all(T value) { return value - Vector<T>{}; }

template <class T> Vector<T> lane_numbers() {
    Vector<T> numbers{};
    for (int lane = 0; lane < LANES<T>; ++lane) {
        numbers[lane] = static_cast<T>(lane);
    }
    return numbers;
}

// Of two numbers, or lane by lane of two vectors.
template <class V> V lesser(V a, V b) { return a < b ? a : b; }
template <class V> V greater(V a, V b) { return a > b ? a : b; }

// By halving, which takes as many steps as the lanes' logarithm.
template <class T, int Bytes = VECTOR_BYTES> T least_lane(Vector<T, Bytes> vector) {
    if constexpr (Bytes == 2 * sizeof(T)) {
        return lesser<T>(vector[0], vector[1]);
    } else {
        Vector<T, Bytes / 2> halves[2];
        std::memcpy(halves, &vector, sizeof vector);
        return least_lane<T, Bytes / 2>(lesser(halves[0], halves[1]));
    }
}

// Zeroed and aligned cells. The kernel has no exceptions, so whoever makes one asks ``failed`` before using it.
template <class T> class Array {
  public:
    explicit Array(Index count) : block(std::calloc(count * sizeof(T) + CACHE_LINE, 1)) {}
    Array(const Array &) = delete;
    Array &operator=(const Array &) = delete;
    ~Array() { std::free(block); }

    [[nodiscard]] bool failed() const { return block == nullptr; }
    operator T *() const { return cells; }

  private:
    static constexpr std::size_t CACHE_LINE = 64;

    static T *aligned(void *block) {
        const std::size_t to_the_line = -reinterpret_cast<std::uintptr_t>(block) % CACHE_LINE;
        return block == nullptr ? nullptr : reinterpret_cast<T *>(static_cast<char *>(block) + to_the_line);
    }

    void *block;
    T *cells = aligned(block);
};

template <class... Arrays> bool any_failed(const Arrays &...arrays) { return (arrays.failed() || ...); }

// What an entry point returns in place of a count.
constexpr Index OUT_OF_MEMORY = -1;

#define ENTRY_POINT extern "C" __attribute__((visibility("default")))
