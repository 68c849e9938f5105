// The steps that every new NITF goes through, whatever its images come from.
#pragma once

#include "product/generate/compress.hpp"

namespace nitf::product {

/// Call `finish_image` for each new or changed image, then `write`.
class Assembly {
 public:
  /// A file with one image segment, which has the picture's marking and no data yet.
  Assembly(const Description& picture, const GenerateOptions& options, const j2k::Execution& execution);
  /// A file with all that `input` holds.
  Assembly(const File& input, const GenerateOptions& options, const j2k::Execution& execution);

  /// Gives the only image, whose data is described already, all that `picture` says, and tells of what it cannot hold.
  void describe(const Description& picture, bool keeps_boxes = false);
  /// Gives an image the user's TREs and fields.
  void finish_image(size_t index);
  /// Adds texts and DESs, sets the remaining fields and writes the file.
  GenerateResult write(j2k::Sink& sink);

  j2k::Warnings& warnings() { return workshop.result.warnings; }

  File file;
  Workshop workshop;
  bool comrat_may_be_set = false;  ///< Only the maker of a wrapped codestream knows whether it lost anything.

 private:
  enum class Stage { file, image, rest };
  Stage stage_of(const FieldValue& value) const;
  void set_fields(Stage stage, size_t image);
  /// A marking that fields cannot hold must not be replaced by "unclassified", so the user has to restate it.
  void inherit(const Marking& marking, Header& header);

  const GenerateOptions& options_;
};

}  // namespace nitf::product
