#pragma once
// Every option, once. The tools, Python, the C API and the GDAL driver all take theirs from here.

#include "options/arguments.hpp"

namespace nitf::options {

using Table = std::vector<Option>;

/// Those of every job: threads, limits, and how remote inputs are read.
Table common_options();
Table decode_options();
Table encode_options();
Table repack_options();
Table validate_options();

/// The options of the job "decode", "encode", "repack", "validate" or "open", with the common ones.
Table options_of(std::string_view job);

/// How a caller writes an option's name.
enum class Spelling {
  flag,     ///< --dem-heights
  keyword,  ///< dem_heights, in Python, where bands and images count from 0 too.
  name,     ///< dem-heights, in C.
  capitals  ///< DEM_HEIGHTS, in GDAL.
};

/// The library's messages name flags. This gives one in the caller's own words.
std::string respell(std::string_view message, Spelling spelling);

}  // namespace nitf::options
