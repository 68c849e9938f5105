// The general-purpose compressions that an input may come in.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "j2k/io.hpp"

namespace nitf::packing {

/// Expands one member: a file may hold several, end to end.
class Expander {
 public:
  Expander() = default;
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;
  virtual ~Expander() = default;
  /// Takes from the start of `in` and fills the start of `out`, leaving the rest of each. It sets `ended` or `damage`
  /// rather than throw, so that all before the damage is kept.
  virtual void step(std::span<const uint8_t>& in, std::span<uint8_t>& out) = 0;

  bool ended = false;
  std::string damage;
};

struct Format {
  const char* name;
  bool (*starts)(std::string_view bytes);
  /// A member that needs more than `memory` bytes makes `step` throw `limit`.
  std::unique_ptr<Expander> (*open)(uint64_t memory);
};

/// The format of the member that starts at `offset`, or null.
const Format* format_at(const j2k::Source& source, uint64_t offset);

}  // namespace nitf::packing
