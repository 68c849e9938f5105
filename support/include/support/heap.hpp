// Huge pages for malloc. In a virtual machine a page fault can cost 10 microseconds, and the block coders' many
// middling buffers would spend a fifth of a short run on them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace support {

constexpr size_t kHugePage = size_t{2} << 20;

/// Touches `size` unused bytes of a `Buffer` that goes on for `reserved`. A virtual machine may give its free huge
/// pages back to its host, and then each costs more than small pages do. After a slow one the rest of the buffer gets
/// small pages, and with `use_huge_heap` so does the whole process.
void fault_in_huge_pages(uint8_t* fresh, size_t size, size_t reserved);

/// It changes malloc for the whole process, so a program may call it and a library must not.
void use_huge_heap();

/// Extends that to the calling thread's own heap. It does nothing the second time, or without `use_huge_heap`.
void prepare_thread_heap();

}  // namespace support
