// Turning a piece of the input into an image segment of the output. The data is made when the file is written.
#pragma once

#include "product/piece.hpp"

namespace nitf::product {

/// One image's share of a repack. What it refers to must outlive the writing.
struct Job {
  const Input& input;
  Piece piece;
  RepackOptions options;  ///< Its window is the piece's.
  const j2k::Execution& execution;
  RepackResult& result;  ///< Counts and warnings are added to it.
  Header& file_header;   ///< The output's. A location may need TREs there.
  bool chosen = true;    ///< Not an image that only follows the chosen one.

  const Image& image() const { return input.image(piece.index()); }
  bool is_chip() const;
  /// The value of the image's pad pixels, if it has any.
  std::optional<double> pad_value() const;
  /// The subheader of the piece, and that of the output apart from how its data is stored.
  std::pair<Header, Header> subheaders(const Sampling& sampling) const;
  /// HISTOA comments for the window, the reduction and the bands.
  std::vector<std::string> comments() const;
};

/// By copying packets.
Segment rewrite_codestream(const Job& job);
/// The same without a NITF around it.
void rewrite_bare(const Job& job, j2k::Sink& sink);
/// Whether `keep` touches any tile of the window.
bool keeps_any_tile(const Job& job, const KeepArea& keep);
/// By decoding, into IC = NC or NM.
Segment rewrite_pixels(const Job& job);

}  // namespace nitf::product
