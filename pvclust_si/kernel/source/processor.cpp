#include "vectors.hpp"

// The widest vectors that this processor and its system can run, in bytes. Python asks the baseline's library.
ENTRY_POINT Index widest_vectors() {
#if defined(__x86_64__)
    __builtin_cpu_init();
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    if (has_avx2) {
        return has_avx512 ? 64 : 32;
    }
#endif
    return 16;
}
