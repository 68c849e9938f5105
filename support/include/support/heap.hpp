// Huge pages for malloc. In a virtual machine a page fault can cost 10 microseconds, and the block coders' many
// middling buffers would spend a fifth of a short run on them.
#pragma once

#include <cstddef>

namespace support {

constexpr size_t kHugePage = size_t{2} << 20;

/// It changes malloc for the whole process, so a program may call it and a library must not.
void use_huge_heap();

/// Extends that to the calling thread's own heap. It does nothing the second time, or without `use_huge_heap`.
void prepare_thread_heap();

}  // namespace support
