/* Binary formats are full of offsets, which an insertion breaks all at once: most mutations keep the length.
 */
#include "base/macros.h"

enum { WINDOW = 32, ONE_FREE_IN = 8 };

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed) {
    if (size <= WINDOW || size > max_size || seed % ONE_FREE_IN == 0)
        return LLVMFuzzerMutate(data, size, max_size);
    LLVMFuzzerMutate(data + seed / ONE_FREE_IN % (size - WINDOW + 1), WINDOW, WINDOW);
    return size;
}
