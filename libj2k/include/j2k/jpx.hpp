// What JPEG 2000 Part 2 adds to a file of boxes (T.801 Annex M), and the names of its extensions.
#pragma once

#include <string_view>

#include "j2k/jp2.hpp"

namespace j2k {

/// The extensions that a codestream's Rsiz names; none for Part 1. The names are static.
std::vector<std::string_view> extension_names(uint16_t rsiz);

struct Jpx {
  /// A `jp2c` box, or a fragment table.
  struct Codestream {
    std::vector<ByteRange> fragments;    ///< Those in this file, in order.
    std::vector<std::string> elsewhere;  ///< The files or URLs that hold the others. They are never opened.
  };

  std::vector<uint16_t> features;  ///< The standard features of the reader requirements (Table M.14).
  std::vector<Bytes> vendor_features;
  std::vector<Codestream> codestreams;
  std::vector<std::string> references;  ///< All of the data reference box.
  size_t layers = 0;                    ///< Compositing layer headers.
  std::optional<uint8_t> opacity;       ///< The first `opct` box: 0 a last channel, 1 premultiplied, 2 a chroma key.
  std::vector<std::string> labels;
  std::vector<ByteRange> xml;  ///< The content of each XML box, however deep.
  Warnings warnings;
};

/// `file` is `read_jp2` of the same source. It serves for a plain JP2 too. Neither is kept. Errors and warnings are
/// as there. Composition and animation boxes are not read.
Jpx read_jpx(const Source& source, const Jp2& file);

/// One of `Jpx::codestreams` as a source that `Image` opens. It shares `source`. Throws `unsupported` if the
/// codestream lies elsewhere, and `malformed` if its fragments overlap.
SourcePtr open_codestream(SourcePtr source, const Jpx::Codestream& codestream);

}  // namespace j2k
