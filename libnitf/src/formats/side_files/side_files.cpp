#include "formats/side_files/side_files.hpp"

#include <filesystem>
#include <functional>

#include "formats/item_xml.hpp"
#include "formats/lists/text_file.hpp"
#include "formats/side_files/parsers.hpp"
#include "geo/crs.hpp"
#include "support/checked.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

class Finder {
 public:
  explicit Finder(SideFiles& found) : found_(found) {}

  /// Gives `parse` the text of `start` + `ending`, with the ending in either case. False if there is no such file.
  bool read(const std::string& start, const std::string& ending, const std::function<void(std::string_view)>& parse) {
    for (const std::string& path :
         {start + ending, start + support::to_lower(ending), start + support::to_upper(ending)}) {
      std::error_code ignored;
      if (!std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) continue;
      try {
        parse(text_of(path));
      } catch (const j2k::Error& error) {
        support::fail(error.kind(), "the side file {} cannot be read: {}; mend it or move it away", path, error.what());
      }
      found_.paths.push_back(path);
      return true;
    }
    return false;
  }

 private:
  static std::string text_of(const std::string& path) {
    constexpr uint64_t kLargest = uint64_t{256} << 20;
    const j2k::SourcePtr source = j2k::open_file(path);
    if (source->size() > kLargest) support::fail(j2k::ErrorKind::limit, "it has {} bytes", source->size());
    j2k::Bytes bytes(source->size());
    source->read(0, bytes);
    return decode_text(bytes, "it");
  }

  SideFiles& found_;
};

/// IMG_NAME_R1C2.JP2 is a tile of the product whose model is RPC_NAME.XML.
std::optional<Rpc> read_dimap(Finder& finder, const std::string& folder, const std::string& stem) {
  if (!stem.starts_with("IMG_")) return std::nullopt;
  std::string name = stem.substr(4);
  std::string_view tile = std::string_view(stem).substr(stem.rfind('_') + 1);
  const auto take = [&](char letter) {
    if (!tile.starts_with(letter)) return 0;
    tile.remove_prefix(1);
    return support::take_number<int>(tile).value_or(0);
  };
  const int row = take('R'), column = take('C');
  if (row > 0 && column > 0) name.resize(std::min(name.rfind('_'), name.size()));
  std::optional<Rpc> rpc;
  const auto parse = [&](std::string_view xml) { rpc = parse_dimap_rpc(xml); };
  // Pleiades Neo adds the bands of each file to its name.
  if (!finder.read(folder + "RPC_" + name, ".XML", parse)) {
    name.resize(std::min(name.rfind('_'), name.size()));
    finder.read(folder + "RPC_" + name, ".XML", parse);
  }
  if (!rpc || (row <= 1 && column <= 1)) return rpc;
  Point origin;
  if (!finder.read(folder + "DIM_" + name, ".XML",
                   [&](std::string_view xml) { origin = parse_dimap_tile_origin(xml, row, column); })) {
    support::fail(j2k::ErrorKind::io,
                  "the side file {}DIM_{}.XML is missing; without it, the RPCs cannot be moved to this tile", folder,
                  name);
  }
  rpc->sample_offset -= origin.x;
  rpc->line_offset -= origin.y;
  return rpc;
}

void require_system(const System& system) {
  if (system.is_known() && !geo::Crs::find(system.wkt))
    support::fail(j2k::ErrorKind::malformed, "PROJ knows no such coordinate system");
}

}  // namespace

SideFiles read_side_files(const std::string& image_path) {
  const std::string extension = support::extension_of(image_path);
  const std::string base = image_path.substr(0, image_path.size() - extension.size());
  const std::string folder = base.substr(0, base.rfind('/') + 1);
  SideFiles found;
  Finder finder(found);

  finder.read(image_path, ".aux.xml", [&](std::string_view xml) {
    found.items = from_aux_xml(xml);
    found.overruling = parse_aux_location(xml);
    require_system(found.overruling.system);
  });
  std::optional<Rpc>& rpc = found.overruling.rpc;
  for (const char* ending : {".RPB", "_RPC.TXT", "_RPC.txt", ".RPC"}) {
    if (!rpc) finder.read(base, ending, [&](std::string_view text) { rpc = parse_rpc_text(text); });
  }
  if (!rpc) rpc = read_dimap(finder, folder, base.substr(folder.size()));

  std::vector<std::string> endings{".wld"};
  if (extension.size() >= 3)
    endings.insert(endings.begin(), {std::string{'.', extension[1], extension.back(), 'w'}, extension + 'w'});
  std::optional<Affine>& affine = found.fallback.affine;
  for (const std::string& ending : endings) {
    if (!affine) finder.read(base, ending, [&](std::string_view text) { affine = parse_world_file(text); });
  }
  // Alone, a .prj more likely belongs to a shapefile of the same name.
  if (affine) {
    finder.read(base, ".prj", [&](std::string_view wkt) {
      found.fallback.system.wkt = support::trim(wkt);
      require_system(found.fallback.system);
    });
  }
  return found;
}

}  // namespace nitf::formats
