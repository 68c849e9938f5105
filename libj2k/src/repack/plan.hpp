// What a repack will write, worked out from headers alone.
#pragma once

#include <map>

#include "j2k/repack.hpp"
#include "layout/selection.hpp"
#include "packet/codestream.hpp"
#include "packet/codestream_writer.hpp"
#include "packet/tile_index.hpp"

namespace j2k {

struct TilePlan {
  enum class Method : uint8_t {
    copy,     ///< Its packets are copied.
    rebuild,  ///< Its blocks go into new packets.
    cut,      ///< The same, and those along the window's edges are coded again.
    recode,   ///< It is decoded to samples, and they are coded again.
    fill,     ///< It is coded with one value.
  };

  uint32_t source = 0;  ///< The input's tile.
  Area area;            ///< What is kept of it, on the input's reference grid.
  uint32_t layers = 0;  ///< The most it keeps; 0 empties it.
  Method method = Method::copy;

  bool is_recoded() const { return method == Method::cut || method == Method::recode; }
};

struct RepackPlan {
  /// Throws `ErrorKind::request` if packets cannot make what is asked.
  RepackPlan(const Codestream& input, const RepackOptions& options);

  /// Keeps no more than this many layers.
  void limit_layers(uint32_t layers);
  /// An input header as the output has it.
  HeaderSegments converted(const HeaderSegments& input) const;
  /// The same for a tile whose packets are made anew, and so are all there.
  HeaderSegments for_new_packets(const HeaderSegments& input) const;
  /// Whether a tile of the input is written with no packets.
  bool stays_empty(const TileIndex& index) const;

  const Codestream& input;
  Selection selection;
  Grid grid = Grid::keep;
  std::optional<Progression> progression;  ///< Set if packets are put in a new order.
  std::optional<BlockCoder> coder;         ///< Set if blocks are coded again with it, into one layer.
  Packaging packaging;
  bool checks_packets = false;
  std::optional<int64_t> fill;  ///< Set if every tile must have packets: the value of those that are emptied.
  MainHeader header;
  StreamForm form;
  std::vector<TilePlan> tiles;                      ///< For each tile of the output.
  std::map<uint32_t, HeaderSegments> tile_headers;  ///< By the output's tile; only those that have any segment.
};

}  // namespace j2k
