// Boost.Iostreams, under another namespace. Its templates leave weak symbols in our library, and the linker would merge
// those with the ones of a host that uses another version of Boost. Boost also builds paths from the word "boost", so
// the build makes a link of the other name to its headers. No unit may hold this and any other part of Boost.
#pragma once

#define boost nitfkit_private  // NOLINT(readability-identifier-naming)
#include <boost/iostreams/filter/symmetric.hpp>
#include <boost/iostreams/stream_buffer.hpp>
#undef boost

namespace nitf {
namespace io = nitfkit_private::iostreams;
}
